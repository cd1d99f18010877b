//! The core as knowledge's oracle. Answers are kept with the net, so they serve all its properties.

use std::cell::Cell;
use std::sync::Arc;

use super::book::Book;
use super::pursuit::Pursuit;
use crate::budget::{Meter, Work};
use crate::formula::{Atom, Condition, Formula};
use crate::knowledge::Oracle;
use crate::linear::Feasibility;
use crate::portfolio::case::Credit;
use crate::portfolio::race::Race;
use crate::portfolio::stage::Stage;
use crate::search::{Goal, Sighting};
use crate::witness::ModelRun;

pub struct CoreOracle<'a> {
    race: &'a Race,
    stage: &'a Arc<Stage>,
    effort: u64,
    meter: &'a Meter,
    /// Whether more effort could change an answer.
    pub has_doubts: bool,
}

/// Whether the one goal can be met. A sighting needs no check, since it only ends the search for a proof.
#[derive(Default)]
struct Answer(Cell<Option<bool>>);

impl Book for Answer {
    fn wanted(&self, _: usize) -> Option<i128> {
        self.0.get().is_none().then_some(0)
    }

    fn record(&self, _: &Stage, _: &ModelRun, _: &[Sighting], _: &Credit, _: &Meter) -> Work<()> {
        self.0.set(Some(true));
        Ok(())
    }

    fn cap(&self, _: usize, ceiling: i128, _: &Stage, _: &Credit) {
        self.0.set(self.0.get().or((ceiling < 0).then_some(false)));
    }
}

impl<'a> CoreOracle<'a> {
    pub fn new(race: &'a Race, stage: &'a Arc<Stage>, effort: u64, meter: &'a Meter) -> Self {
        Self { race, stage, effort, meter, has_doubts: false }
    }

    fn rules_out_on(&mut self, stage: &Arc<Stage>, condition: &Condition) -> Work<bool> {
        let net = &stage.ground.net;
        self.meter.tick(10 * condition.size() + if condition.reads_deadlock() { net.size() } else { 0 })?;
        let known = stage.facts.lock().get(condition).copied();
        let answer = match known {
            _ if *condition == Condition::Const(false) => Ok(false),
            _ if condition.holds(net, net.initial()) => Ok(true),
            Some(known) if known.err().is_none_or(|tried| tried >= self.effort) => known,
            _ => {
                let answer = Answer::default();
                Pursuit { book: &answer, options: &self.race.options, meter: self.meter }.round(
                    stage,
                    0,
                    Goal::Reach(condition.clone()),
                    self.effort,
                )?;
                let (answer, mut facts) = (answer.0.get().ok_or(self.effort), stage.facts.lock());
                *facts.entry(condition.clone()).and_modify(|known| *known = known.or(answer)).or_insert(answer)
            }
        };
        self.has_doubts |= answer.is_err();
        Ok(answer == Ok(false))
    }
}

impl Oracle for CoreOracle<'_> {
    fn rules_out(&mut self, condition: &Condition) -> Work<bool> {
        if !self.stage.is_direct() {
            return self.rules_out_on(self.stage, condition);
        }
        let Some(skeleton) = self.race.skeleton.get() else {
            self.has_doubts = true;
            return Ok(false);
        };
        // The totals are the skeleton's places, and a transition's flag is weakened to what they say of it.
        let weaker = condition.map_comparisons(&mut |comparison| match self.stage.ground.flagged(comparison) {
            None => Condition::AtMost(comparison.clone()),
            Some((transition, is_set)) => {
                let fireable = Formula::Atom(Atom::Fireable(vec![transition]));
                skeleton
                    .condition(&if is_set { fireable } else { fireable.negated() })
                    .unwrap_or(Condition::Const(true))
            }
        });
        self.rules_out_on(skeleton, &weaker)
    }

    fn rules_out_step(&mut self, before: &Condition, after: &Condition) -> Work<bool> {
        if self.stage.is_direct() {
            return Ok(false);
        }
        let key = (before.clone(), after.clone());
        if let Some(&known) = self.stage.impossible_steps.lock().get(&key) {
            return Ok(known);
        }
        let answer = self.stage.with_equation(self.effort, self.meter, |equation| {
            equation.step_is_impossible(before, after, self.meter)
        })?;
        self.stage.impossible_steps.lock().extend(answer.map(|answer| (key, answer)));
        self.has_doubts |= answer.is_none();
        Ok(answer == Some(true))
    }

    fn rules_out_quickly(&mut self, condition: &Condition) -> Work<bool> {
        let answer =
            self.stage.with_equation(self.effort, self.meter, |equation| equation.solve(condition, self.meter))?;
        self.has_doubts |= answer.is_none();
        Ok(matches!(answer, Some(Feasibility::Impossible)))
    }
}
