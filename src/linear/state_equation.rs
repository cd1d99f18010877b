//! Questions about the reachable markings, answered from the state equation.

use std::sync::Arc;

use super::bounds::tighten;
use super::simplex::TOLERANCE;
use super::solver::{Answer, Effort, Solver};
use super::system::System;
use crate::budget::{Meter, Stop, Work};
use crate::formula::{Comparison, Condition};
use crate::net::{Net, PlaceId, TransitionId, weight_on};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Feasibility {
    /// No reachable marking satisfies the goal.
    Impossible,
    /// Firing counts, rounded up, that might lead to the goal. One transition stands for all those of its effect.
    Possible(Vec<(TransitionId, u64)>),
    Unknown,
}

/// It keeps what it learns, and a call that was stopped goes on from there when it is repeated.
#[derive(Clone)]
pub struct StateEquation {
    net: Arc<Net>,
    system: Arc<System>,
    solver: Option<Box<Solver>>,
}

impl StateEquation {
    pub fn new(net: Arc<Net>, meter: &Meter) -> Work<Self> {
        Ok(Self { system: System::new(&net, |_| true, meter)?.into(), net, solver: None })
    }

    fn solver(&mut self, meter: &Meter) -> Work<&mut Solver> {
        let is_clogged = |solver: &Solver| solver.load() > (4 << 20) + 8 * self.net.size();
        if self.solver.as_deref().is_none_or(is_clogged) {
            self.solver = None;
            meter.tick(10 * self.system.links.len())?;
        }
        Ok(self.solver.get_or_insert_with(|| Solver::new(self.net.clone(), self.system.clone()).into()))
    }

    pub fn solve(&mut self, goal: &Condition, meter: &Meter) -> Work<Feasibility> {
        let system = self.system.clone();
        let solver = self.solver(meter)?;
        let goal = solver.encode(goal, meter)?;
        Ok(match solver.search(goal, Effort::Refined, meter)? {
            Answer::Refuted => Feasibility::Impossible,
            Answer::Unknown => Feasibility::Unknown,
            Answer::Solved => {
                let count = |column| (system.members[column][0], (solver.value(column) - TOLERANCE).ceil() as u64);
                Feasibility::Possible(system.columns().map(count).filter(|firing| firing.1 > 0).collect())
            }
        })
    }

    /// A value that the sum exceeds in no reachable marking. If the work runs out after some bound was proved, that
    /// bound is the result, and a further call may improve on it.
    pub fn upper_bound(&mut self, terms: &[(PlaceId, i64)], meter: &Meter) -> Work<Option<i128>> {
        let sum = Comparison::new(terms.iter().copied(), 0);
        if sum.terms.is_empty() {
            return Ok(Some(0));
        }
        let initial = sum.sum(self.net.initial());
        let solver = self.solver(meter)?;
        let Some((side, scale)) = solver.sum(&sum.terms, meter)? else { return Ok(None) };
        let Ok(initial) = i64::try_from(initial / i128::from(scale)) else { return Ok(None) };
        let outcome = [Effort::Relaxed, Effort::Refined]
            .into_iter()
            .try_for_each(|effort| tighten(solver, side, initial, effort, meter));
        match (outcome, solver.proved_bound(side)) {
            (Ok(()), bound) | (Err(Stop::Spent), bound @ Some(_)) => {
                Ok(bound.map(|bound| i128::from(bound) * i128::from(scale)))
            }
            (Err(stop), _) => Err(stop),
        }
    }

    /// Whether it is proved that no firing leads from a reachable marking with `before` to one with `after`. The
    /// stuttering of a deadlock is not a firing.
    pub fn step_is_impossible(&mut self, before: &Condition, after: &Condition, meter: &Meter) -> Work<bool> {
        let support = Condition::support(std::slice::from_ref(after));
        let mut groups = indexmap::IndexMap::<Vec<_>, Vec<_>>::new();
        for transition in self.net.transitions() {
            meter.tick(50 + 20 * self.net.inputs(transition).len())?;
            let seen = self.net.effect(transition).iter().filter(|change| support.binary_search(&change.0).is_ok());
            groups.entry(seen.copied().collect()).or_default().push(Condition::enabled(&self.net, transition));
        }
        let mut steps = Vec::new();
        for (effect, enabled) in groups {
            meter.tick(30 * after.size())?;
            steps.push(Condition::All(vec![Condition::Any(enabled), before_effect(after, &effect)]));
        }
        Ok(self.solve(&Condition::All(vec![before.clone(), Condition::Any(steps)]), meter)? == Feasibility::Impossible)
    }
}

/// Holds of a marking if `condition` holds once `effect` is added to it.
fn before_effect(condition: &Condition, effect: &[(PlaceId, i64)]) -> Condition {
    match condition {
        Condition::Const(_) => condition.clone(),
        Condition::Dead(_) => Condition::Const(true),
        Condition::AtMost(comparison) => {
            let bound = effect.iter().try_fold(comparison.bound, |bound, &(place, change)| {
                bound.checked_sub(i128::from(change) * i128::from(weight_on(&comparison.terms, place)))
            });
            bound.map_or(Condition::Const(true), |bound| Condition::compare(Comparison { bound, ..comparison.clone() }))
        }
        Condition::All(parts) => Condition::all(parts.iter().map(|part| before_effect(part, effect))),
        Condition::Any(parts) => Condition::any(parts.iter().map(|part| before_effect(part, effect))),
    }
}
