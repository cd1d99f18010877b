//! The one place where what an engine saw becomes a verdict.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::outcome::{Evidence, Verdict};
use super::stage::Stage;
use crate::budget::{Meter, Work};
use crate::length::Closedness;
use crate::model::Model;
use crate::property::Requirement;
use crate::reduce::{Order, Preserves};
use crate::search::Census;
use crate::witness::{self, Finding, ModelRun};

/// Whether a search of a reduced net says the same of the original. `closedness` is that of the violations.
pub fn trusts(preserves: Preserves, closedness: Closedness, found_run: bool) -> bool {
    match preserves {
        Preserves::Words => true,
        // Each run of the original is a lengthening of one of the reduced net, and each of those has one there.
        Preserves::Shortening if found_run => closedness.lengthening,
        Preserves::Shortening => closedness.shortening,
        Preserves::StutterClasses => closedness == Closedness::BOTH,
        Preserves::Reachability | Preserves::Deadlock => false,
    }
}

/// A verdict that may be printed. Only this module can build one.
pub(super) struct Proof {
    verdict: Verdict,
    evidence: Evidence,
    run: Option<(Requirement, ModelRun)>,
}

/// No run of the model is among the words of one automaton.
pub(super) struct Excluded(());

impl Excluded {
    pub fn by_empty_product(stage: &Stage, closedness: Closedness) -> Option<Self> {
        trusts(stage.preserves(), closedness, false).then_some(Self(()))
    }

    /// The union of two excluded languages.
    pub fn and(self, _: Option<Self>) -> Self {
        self
    }
}

/// A run of a stage, mapped back to the model and put to the checker.
pub(super) struct Judged(Option<(Finding, Requirement, ModelRun)>);

impl Judged {
    pub fn new(
        model: &Model,
        requirement: &Requirement,
        stage: &Stage,
        run: &ModelRun,
        order: Order,
        meter: &Meter,
    ) -> Work<Self> {
        let Some(run) = stage.lift(run, order, meter)? else { return Ok(Self(None)) };
        let finding = meter.bounded(u64::MAX, || witness::check(model, requirement, &run, meter))?;
        Ok(Self(finding.map(|finding| (finding, requirement.clone(), run))))
    }

    /// Whether it fires on the model, and the formula as it was read depends on what follows.
    pub fn is_open_prefix(&self) -> bool {
        matches!(&self.0, Some((Finding::Undecided, _, run)) if run.ending == crate::net::Ending::Prefix)
    }

    pub fn satisfies(&self) -> bool {
        matches!(self.0, Some((Finding::Satisfies, ..)))
    }

    /// The judgement of a continuation, if that is definite.
    pub fn or(self, continued: Self) -> Self {
        if matches!(continued.0, Some((Finding::Violates | Finding::Satisfies, ..))) { continued } else { self }
    }

    /// With a `closedness`, an automaton that is closed in that way has accepted the run whatever follows. An open
    /// prefix is then an argument, where the stage is trusted.
    pub fn into_proof(self, stage: &Stage, closedness: Option<Closedness>) -> Option<Proof> {
        if self.is_open_prefix() {
            return closedness
                .is_some_and(|closedness| trusts(stage.preserves(), closedness, true))
                .then(|| Proof::argued(Verdict::False));
        }
        let (_, requirement, run) = self.0.filter(|judged| judged.0 == Finding::Violates)?;
        Some(Proof { verdict: Verdict::False, evidence: Evidence::Trace, run: Some((requirement, run)) })
    }
}

/// What is known of one goal of the reachability core. The lower side rests on checked runs.
#[derive(Clone, Default)]
pub(super) struct Bracket {
    reached: Option<i128>,
    ceiling: Option<i128>,
    is_unbounded: bool,
    run: Option<(Requirement, ModelRun)>,
}

impl Bracket {
    pub fn wanted(&self) -> Option<i128> {
        let wanted = self.reached.map_or(i128::MIN >> 8, |reached| reached + 1);
        (!self.is_unbounded && self.ceiling.is_none_or(|ceiling| wanted <= ceiling)).then_some(wanted)
    }

    /// A condition counts as a value of 0 where it holds, and of -1 elsewhere.
    pub fn of_condition() -> Self {
        Self { reached: Some(-1), ceiling: Some(0), ..Self::default() }
    }

    pub fn is_met(&self) -> bool {
        self.reached == Some(0)
    }

    pub fn raise(&mut self, sighted: Sighted, run: Option<(Requirement, ModelRun)>) {
        if self.wanted().is_some_and(|wanted| sighted.0.is_none_or(|value| value >= wanted)) {
            (self.reached, self.is_unbounded, self.run) = (sighted.0, sighted.0.is_none(), run);
        }
    }

    /// Every stage has all the values of the model, for the goals that it was reduced for.
    pub fn cap(&mut self, ceiling: i128) {
        self.ceiling = Some(self.ceiling.map_or(ceiling, |known| known.min(ceiling)));
    }
}

/// A value that the checker has seen, or `None` for a loop that passes all.
pub(super) struct Sighted(Option<i128>);

impl Sighted {
    /// Each claim is a position, a state formula, and the value that this stands for.
    pub fn along(
        model: &Model,
        run: &ModelRun,
        claims: &[(usize, crate::formula::Formula, i128)],
        meter: &Meter,
    ) -> Work<Vec<Option<Self>>> {
        let sightings: Vec<_> = claims.iter().map(|claim| (claim.0, &claim.1)).collect();
        let holds = witness::check_sightings(model, &run.firings, &sightings, meter)?;
        Ok(holds.into_iter().zip(claims).map(|(holds, claim)| holds.then_some(Self(Some(claim.2)))).collect())
    }

    pub fn unbounded(
        model: &Model,
        sum: &crate::formula::Comparison,
        run: &ModelRun,
        meter: &Meter,
    ) -> Work<Option<Self>> {
        Ok(witness::check_unbounded(model, sum, run, meter)?.then_some(Self(None)))
    }
}

impl Proof {
    fn argued(verdict: Verdict) -> Self {
        Self { verdict, evidence: Evidence::Argument, run: None }
    }

    /// The excluded languages must together cover the violations.
    pub fn holds(_: Excluded) -> Self {
        Self::argued(Verdict::True)
    }

    /// No run satisfies the property, and every net has a run. A skeleton's property is a stronger one.
    pub fn fails_on_all_runs(stage: &Stage) -> Option<Self> {
        (stage.preserves() == Preserves::Words && !stage.is_skeleton()).then(|| Self::argued(Verdict::False))
    }

    pub fn on_backends_word(stage: &Stage, closedness: Closedness, holds: bool) -> Option<Self> {
        (trusts(stage.preserves(), closedness, !holds) && !stage.is_skeleton())
            .then(|| Self { evidence: Evidence::Backend, ..Self::argued(holds.into()) })
    }

    pub fn counted(stage: &Stage, census: Census) -> Option<Self> {
        (stage.reduction().is_none() && !stage.is_skeleton()).then(|| Self::argued(Verdict::StateSpace(census)))
    }

    /// The bound of a sum whose two sides have met.
    pub fn bounded(bracket: &Bracket) -> Option<Self> {
        let verdict = if bracket.is_unbounded { Verdict::Unbounded } else { Verdict::Bound(bracket.reached?) };
        let evidence = if bracket.is_unbounded { Evidence::Trace } else { Evidence::Argument };
        bracket.wanted().is_none().then(|| Self { verdict, evidence, run: bracket.run.clone() })
    }

    /// A property that one goal decides, by being met or by not being met. If none does, the last one to close
    /// gives the opposite verdict. A goal that decides is never counted off, so no other can then be the last.
    pub fn by_goal(bracket: &Bracket, decides_if_met: bool, verdict: bool, open_goals: &AtomicUsize) -> Option<Self> {
        let decides = bracket.is_met() == decides_if_met;
        if bracket.wanted().is_some() || (!decides && open_goals.fetch_sub(1, Ordering::AcqRel) > 1) {
            return None;
        }
        let evidence = if bracket.is_met() { Evidence::Trace } else { Evidence::Argument };
        Some(Self { verdict: (verdict == decides).into(), evidence, run: bracket.run.clone().filter(|_| decides) })
    }

    /// The same property with no goal at all.
    pub fn by_no_goal(verdict: bool) -> Self {
        Self::argued((!verdict).into())
    }

    pub fn into_parts(self) -> (Verdict, Evidence, Option<(Requirement, ModelRun)>) {
        (self.verdict, self.evidence, self.run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_goal_is_the_last_while_a_deciding_one_waits_to_be_announced() {
        let (mut met, mut refuted, open_goals) =
            (Bracket::of_condition(), Bracket::of_condition(), AtomicUsize::new(2));
        met.raise(Sighted(Some(0)), None);
        refuted.cap(-1);
        let verdict = |bracket| Proof::by_goal(bracket, true, false, &open_goals).map(|proof| proof.verdict);
        assert_eq!([verdict(&met), verdict(&refuted)], [Some(Verdict::False), None]);
    }
}
