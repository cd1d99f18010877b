//! A deadlock of the reduced net may be some firings short of one of the given net: delayed feeders, and parts that
//! were cut off. The rules that keep deadlocks leave only finitely many, all invisible, so any order will do.

use super::Expansion;
use crate::budget::Work;
use crate::net::{Firing, Marking, Net, PlaceId, TransitionId, weight_on};

impl Expansion<'_> {
    /// Fires what is still enabled. False if that would be seen.
    pub(super) fn finish(&mut self, net: &Net, observed: &[PlaceId]) -> Work<bool> {
        let mut marking = net.initial().clone();
        for piece in &self.pieces {
            self.meter.tick(4 + net.effect(piece.firing.transition).len())?;
            apply(net, &piece.firing, &mut marking);
        }
        let mut pending: Vec<_> = net.transitions().rev().collect();
        let mut is_pending = vec![true; net.transition_count()];
        while let Some(transition) = pending.pop() {
            self.meter.tick(4 + net.inputs(transition).len())?;
            is_pending[transition.index()] = false;
            if !net.is_enabled(transition, &marking) {
                continue;
            }
            let is_visible = net.effect(transition).iter().any(|change| observed.binary_search(&change.0).is_ok());
            let Some(repeat) = most_firings(net, transition, &marking).filter(|_| !is_visible) else {
                return Ok(false);
            };
            let firing = Firing { transition, repeat };
            apply(net, &firing, &mut marking);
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

fn apply(net: &Net, firing: &Firing, marking: &mut Marking) {
    for &(place, change) in net.effect(firing.transition) {
        marking[place] = marking[place].wrapping_add((change as u64).wrapping_mul(firing.repeat));
    }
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
