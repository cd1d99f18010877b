//! The core's techniques, and one round of all of them on one goal.

use std::sync::Arc;

use super::book::{Book, Page};
use crate::budget::{Meter, Work};
use crate::formula::{Comparison, Condition};
use crate::linear::Feasibility;
use crate::net::{PerPlace, PlaceId, TransitionId};
use crate::portfolio::case::Credit;
use crate::portfolio::stage::Stage;
use crate::portfolio::{Options, Strategy, Technique};
use crate::reduce::Preserves;
use crate::search::{Goal, Order, Pruning, Tactic, survey, walk};

pub type Hint = Vec<(TransitionId, u64)>;

pub struct Pursuit<'a> {
    pub book: &'a dyn Book,
    pub options: &'a Options,
    pub meter: &'a Meter,
}

/// The most that the sum can be, by the places' bounds.
fn ceiling(terms: impl IntoIterator<Item = (PlaceId, i64)>, bounds: &PerPlace<Option<u64>>) -> Option<i128> {
    terms
        .into_iter()
        .filter(|term| term.1 > 0)
        .map(|(place, factor)| Some(i128::from(factor) * i128::from(bounds[place]?)))
        .sum()
}

fn within_bounds(condition: &Condition, bounds: &PerPlace<Option<u64>>) -> Condition {
    let always = |comparison: &Comparison| {
        ceiling(comparison.terms.iter().copied(), bounds).is_some_and(|most| most <= comparison.bound)
    };
    condition.map_comparisons(&mut |comparison| match () {
        () if always(comparison) => Condition::Const(true),
        () if always(&comparison.negated()) => Condition::Const(false),
        () => Condition::AtMost(comparison.clone()),
    })
}

impl Pursuit<'_> {
    fn may(&self, technique: Technique) -> bool {
        !self.options.without.contains(&technique)
    }

    /// Simplifies the goal by the places' bounds, and caps it if they do.
    pub fn bound(&self, stage: &Stage, number: usize, goal: &mut Goal) -> Work<()> {
        if stage.is_direct() || !self.may(Technique::Knowledge) {
            return Ok(());
        }
        let bounds = stage.ground.bounds(self.meter)?;
        let most = match goal {
            Goal::Reach(condition) => {
                self.meter.tick(30 * condition.size())?;
                *condition = within_bounds(condition, bounds);
                (*condition == Condition::Const(false)).then_some(-1)
            }
            Goal::Raise(terms, constant) => ceiling(terms.iter().copied(), bounds).map(|most| most + *constant),
        };
        let credit = Credit::new(Strategy::Knowledge, &["TOPOLOGICAL"], "proved bounds of the places allow no more");
        most.into_iter().for_each(|most| self.book.cap(number, most, stage, &credit));
        Ok(())
    }

    /// Caps the goal by the state equation, or returns firings that would meet it.
    pub fn solve(&self, stage: &Stage, number: usize, goal: &Goal, effort: u64) -> Work<Option<Hint>> {
        let Some(wanted) = self.book.wanted(number).filter(|_| self.may(Technique::Knowledge)) else { return Ok(None) };
        let (meter, credit) = (
            self.meter,
            Credit::new(
                Strategy::Knowledge,
                &["TOPOLOGICAL", "SAT_SMT"],
                "the state equation allows no more, by an exact certificate",
            ),
        );
        let (condition, wanted) = match goal {
            Goal::Reach(condition) => (condition.clone(), wanted),
            Goal::Raise(terms, constant) => {
                let most = stage
                    .with_equation(effort, meter, |equation| equation.upper_bound(terms, meter))?
                    .flatten()
                    .map(|most| most + constant);
                most.into_iter().for_each(|most| self.book.cap(number, most, stage, &credit));
                let Some(aim) = self.book.wanted(number).map(|wanted| most.unwrap_or(wanted.max(0))) else {
                    return Ok(None);
                };
                (Condition::compare(Comparison::new(terms.iter().copied(), aim - constant - 1).negated()), aim)
            }
        };
        Ok(match stage.with_equation(effort, meter, |equation| equation.solve(&condition, meter))? {
            Some(Feasibility::Possible(hint)) => Some(hint),
            Some(Feasibility::Impossible) => {
                self.book.cap(number, wanted - 1, stage, &credit);
                None
            }
            Some(Feasibility::Unknown) | None => None,
        })
    }

    pub fn walk(&self, stage: &Stage, numbers: &[usize], goals: &[Goal], hint: &[(TransitionId, u64)]) -> Work<()> {
        let credit = Credit::new(Strategy::Walk, &["EXPLICIT", "RANDOM_WALK"], "a walk reached such a marking")
            .with("PARIKH_WALK", !hint.is_empty());
        let seed = self.options.seed ^ self.meter.spent();
        walk::seek(
            &stage.ground,
            goals,
            hint,
            &mut Page::new(self.book, numbers, stage, credit, self.meter),
            seed,
            self.meter,
        )
    }

    /// True if the search was complete.
    pub fn search(
        &self,
        stage: &Stage,
        numbers: &[usize],
        goals: &[Goal],
        order: Order,
        is_stubborn: bool,
    ) -> Work<bool> {
        let arm = match (stage.preserves(), is_stubborn) {
            (Preserves::Words, true) => Strategy::Stubborn,
            (Preserves::Words, false) if stage.reduction().is_none() => Strategy::Plain,
            (Preserves::Words, false) => Strategy::Full,
            _ => Strategy::Reduced,
        };
        let credit = Credit::new(
            arm,
            &["EXPLICIT", "STATE_COMPRESSION"],
            "the search was of a net that reaches the same values",
        );
        let mut page = Page::new(self.book, numbers, stage, credit.with("STUBBORN_SETS", is_stubborn), self.meter);
        let tactic = Tactic { order, pruning: if is_stubborn { Pruning::Stubborn(Vec::new()) } else { Pruning::None } };
        let is_complete = survey(&stage.ground, goals, &mut page, &tactic, self.meter)?;
        if is_complete {
            page.close();
        }
        Ok(is_complete)
    }

    pub fn reduce(&self, root: &Arc<Stage>, goals: &mut [Goal]) -> Work<Arc<Stage>> {
        let allowed = match goals {
            _ if !self.may(Technique::Reductions) => return Ok(root.clone()),
            _ if self.options.strategy == Strategy::Full => Preserves::Words,
            [Goal::Reach(Condition::Dead(true))] => Preserves::Deadlock,
            _ => Preserves::Reachability,
        };
        root.reduced_for(goals, allowed, self.meter)
    }

    /// Gives each technique about this effort, the cheaper ones first.
    pub fn round(&self, root: &Arc<Stage>, number: usize, mut goal: Goal, effort: u64) -> Work<()> {
        let (meter, numbers) = (self.meter, &[number]);
        let is_open = || self.book.wanted(number).is_some();
        let walk = |stage: &Stage, goal: &Goal, hint: &[_], work: u64| {
            let walks = self.may(Technique::Walks) && is_open();
            meter
                .bounded(
                    work,
                    || if walks { self.walk(stage, numbers, std::slice::from_ref(goal), hint) } else { Ok(()) },
                )
                .map(drop)
        };
        walk(root, &goal, &[], effort / 4)?;
        if !is_open() {
            return Ok(());
        }
        self.bound(root, number, &mut goal)?;
        let mut stage = root.clone();
        if is_open() && effort >= 30 * root.ground.net.size() as u64 {
            stage = self.reduce(root, std::slice::from_mut(&mut goal))?;
            self.bound(&stage, number, &mut goal)?;
        }
        let search = |work| {
            meter.bounded(work, || {
                self.search(&stage, numbers, std::slice::from_ref(&goal), Order::Nearest, self.may(Technique::Stubborn))
            })
        };
        if is_open() {
            search(effort / 8)?;
        }
        if let Some(hint) = self.solve(&stage, number, &goal, effort)? {
            walk(&stage, &goal, &hint, effort / 4)?;
        }
        walk(&stage, &goal, &[], effort / 2)?;
        if is_open() {
            search(effort)?;
        }
        Ok(())
    }
}
