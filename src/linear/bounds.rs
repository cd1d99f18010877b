//! Upper bounds, found by asking the solver for ever larger values until it refutes one.

use std::sync::Arc;

use super::domains::{Literal, Side};
use super::solver::{Answer, Effort, Solver};
use super::system::System;
use crate::budget::{Meter, Work};
use crate::net::{Net, PerPlace};

/// Beyond this, floats no longer tell one token from the next with room to spare.
const HORIZON: i64 = 1 << 42;

/// Lowers the solver's proved bound on `side` as far as `effort` allows. The value `reached` is known to occur.
pub fn tighten(solver: &mut Solver, side: Side, mut reached: i64, effort: Effort, meter: &Meter) -> Work<()> {
    let (mut stride, mut tries_top) = (1i64, true);
    loop {
        solver.settle(meter)?;
        let target = match solver.proved_bound(side) {
            _ if reached.unsigned_abs() >= HORIZON as u64 => return Ok(()),
            Some(bound) if bound <= reached => return Ok(()),
            // A proved bound is most often the best one, but may be far from it.
            Some(bound) if tries_top => bound,
            Some(bound) => reached + (bound - reached + 1) / 2,
            None => reached + stride,
        };
        tries_top = !tries_top || solver.proved_bound(side).is_none();
        stride = stride.saturating_mul(1024).min(HORIZON);
        match solver.search(!Literal { side, bound: target - 1 }, effort, meter)? {
            Answer::Refuted => {}
            Answer::Solved => reached = target,
            Answer::Unknown => return Ok(()),
        }
    }
}

/// For each place, a number of tokens that it never exceeds, if one is found with work linear in the net's size.
pub fn place_bounds(net: &Net, meter: &Meter) -> Work<PerPlace<Option<u64>>> {
    let system = Arc::new(System::new(net, |_| true, meter)?);
    let share = 200_000 + 200 * system.size() as u64;
    let mut solver = Solver::new(Arc::new(net.clone()), system);
    let side = |place: crate::net::PlaceId| Side::new(place.index(), true);
    meter.bounded(share, || solver.add_invariants(meter))?;
    meter.bounded(share, || solver.settle(meter))?;
    meter.bounded(share, || {
        net.places().try_for_each(|place| {
            tighten(&mut solver, side(place), net.initial()[place].max(1) as i64, Effort::Relaxed, meter)
        })
    })?;
    Ok(net.places().map(|place| solver.proved_bound(side(place)).map(|bound| bound as u64)).collect())
}
