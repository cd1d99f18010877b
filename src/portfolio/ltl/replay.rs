//! Replay: a run of the reduced net suggests runs of the original, and the checker decides, whatever the class.

use super::problem::{Problem, Setting};
use crate::budget::{Meter, Work};
use crate::net::NetBuilder;
use crate::portfolio::Strategy;
use crate::portfolio::case::Credit;
use crate::reduce;
use crate::search::{Ground, Order, Pruning, Tactic, accepted_run};
use crate::witness::ModelRun;

const NEARBY_WORK: u64 = 30_000_000;

fn credit() -> Credit {
    Credit::new(
        Strategy::Replay,
        &["EXPLICIT", "REPLAY"],
        "a run of the reduced net led to one of the original that violates the property",
    )
    .at("replay")
}

pub fn in_each_order(problem: &Problem, setting: &Setting, run: &ModelRun, meter: &Meter) -> Work<bool> {
    use reduce::Order::{Eager, Lazy, Shuffled, Together};
    let seed = problem.case.options().seed;
    let orders = [Together, Lazy, Eager, Shuffled(seed), Shuffled(seed ^ 1)];
    let count = if setting.stage.preserves() == reduce::Preserves::Words { 1 } else { orders.len() };
    for &order in &orders[..count] {
        if problem.conclude_run(&setting.stage, run, None, order, &credit(), meter)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Searches all orders of the transitions that the run stands for.
pub fn nearby(problem: &Problem, setting: &Setting, run: &ModelRun, meter: &Meter) -> Work<bool> {
    let Some(expanded) = setting.stage.expand_to(&problem.stage, run, meter)?.filter(|_| !problem.stage.is_skeleton())
    else {
        return Ok(false);
    };
    let mut used: Vec<_> = expanded.firings.iter().map(|firing| firing.transition).collect();
    used.sort_unstable();
    used.dedup();
    let (net, mut part) = (&problem.stage.ground.net, NetBuilder::default());
    net.initial().iter().for_each(|&tokens| _ = part.add_place(tokens));
    used.iter().for_each(|&t| _ = part.add_transition(net.inputs(t), net.outputs(t), net.inhibitors(t)));
    let (ground, tactic) =
        (Ground::plain(part.finish().into()), Tactic { order: Order::Nearest, pruning: Pruning::None });
    let found =
        meter.bounded(NEARBY_WORK, || accepted_run(&ground, &problem.automaton, &problem.atoms, &tactic, meter))?;
    let Some(found) = found.flatten() else { return Ok(false) };
    let run = found.map(|event| used[event.transition.index()].into());
    problem.conclude_run(&problem.stage, &run, None, reduce::Order::Together, &credit(), meter)
}
