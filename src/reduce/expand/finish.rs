//! A deadlock of the reduced net may be some firings short of one of the given net: delayed feeders, and parts that
//! were cut off. The rules that keep deadlocks leave only finitely many, all invisible, so any order will do.

use super::Expansion;
use crate::budget::Work;
use crate::net::{Firing, MAX_TOKENS, Marking, Net, PlaceId, TransitionId, weight_on};

impl Expansion<'_> {
    /// Fires what is still enabled. False if that would not end, or would overflow a place.
    pub(super) fn finish(&mut self, net: &Net) -> Work<bool> {
        let mut marking = net.initial().clone();
        for piece in &self.pieces {
            self.meter.tick(4 + net.effect(piece.firing.transition).len())?;
            if !apply(net, &piece.firing, &mut marking) {
                return Ok(false);
            }
        }
        let mut pending: Vec<_> = net.transitions().rev().collect();
        let mut is_pending = vec![true; net.transition_count()];
        while let Some(transition) = pending.pop() {
            self.meter.tick(4 + net.inputs(transition).len())?;
            is_pending[transition.index()] = false;
            if !net.is_enabled(transition, &marking) {
                continue;
            }
            let firing = most_firings(net, transition, &marking).map(|repeat| Firing { transition, repeat });
            let Some(firing) = firing.filter(|firing| apply(net, firing, &mut marking)) else { return Ok(false) };
            self.emit(firing, false)?;
            for &(place, change) in net.effect(transition) {
                let helped = if change > 0 { net.consumers(place) } else { net.inhibited_by(place) };
                self.meter.tick(1 + helped.len())?;
                let helped = helped.iter().map(|link| link.0);
                pending.extend(helped.filter(|t| !std::mem::replace(&mut is_pending[t.index()], true)));
            }
        }
        Ok(true)
    }
}

fn apply(net: &Net, firing: &Firing, marking: &mut Marking) -> bool {
    net.effect(firing.transition).iter().all(|&(place, change)| {
        let tokens = i128::from(marking[place]) + i128::from(change) * i128::from(firing.repeat);
        marking[place] = tokens as u64;
        (0..=MAX_TOKENS.into()).contains(&tokens)
    })
}

/// How often an enabled transition can fire in a row. `None` if for ever.
fn most_firings(net: &Net, transition: TransitionId, marking: &Marking) -> Option<u64> {
    let until_disabled = |&(place, change): &(PlaceId, i64)| {
        let room = if change < 0 {
            marking[place] - weight_on(net.inputs(transition), place)
        } else {
            weight_on(net.inhibitors(transition), place).checked_sub(marking[place].saturating_add(1))?
        };
        Some((room / change.unsigned_abs()).saturating_add(1))
    };
    net.effect(transition).iter().filter_map(until_disabled).min()
}
