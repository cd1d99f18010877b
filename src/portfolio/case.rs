//! One property while it is open.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::outcome::{Evidence, Outcome, Size, Verdict};
use super::race::Race;
use super::scheduler::{Job, Share, Token};
use super::stage::{Root, Stage};
use super::trust::Proof;
use super::{Options, Strategy};
use crate::budget::{Meter, Work};
use crate::property::Property;
use crate::witness::{Trace, shortened};

pub struct Case {
    pub race: Arc<Race>,
    pub index: usize,
    pub property: Property,
    pub token: Token,
    /// What is known before the verdict.
    pub notes: Mutex<Outcome>,
}

/// Who found a verdict, and how.
#[derive(Clone)]
pub struct Credit {
    pub arm: Strategy,
    pub step: Option<&'static str>,
    pub techniques: Vec<&'static str>,
    pub reason: &'static str,
}

impl Credit {
    pub fn new(arm: Strategy, techniques: &[&'static str], reason: &'static str) -> Self {
        Self { arm, step: None, techniques: techniques.to_vec(), reason }
    }

    pub fn at(self, step: &'static str) -> Self {
        Self { step: Some(step), ..self }
    }

    pub fn with(mut self, technique: &'static str, was_used: bool) -> Self {
        self.techniques.extend(Some(technique).filter(|technique| was_used && !self.techniques.contains(technique)));
        self
    }
}

impl Case {
    pub fn new(race: &Arc<Race>, index: usize, property: &Property) -> Arc<Self> {
        let net = Some(Size { places: race.model.place_count(), transitions: race.model.transition_count() });
        let notes = Mutex::new(Outcome { id: property.id.clone(), net, ..Outcome::default() });
        Arc::new(Self { race: race.clone(), index, property: property.clone(), token: race.token.child(), notes })
    }

    pub fn options(&self) -> &Options {
        &self.race.options
    }

    pub fn is_open(&self) -> bool {
        !self.token.is_cancelled()
    }

    pub fn spawn(&self, name: &str, token: &Token, share: Share, body: impl FnMut(&Job) -> Work<()> + Send + 'static) {
        self.race.scheduler.spawn(
            format!("{name} for `{}`", crate::error::one_line(&self.property.id)),
            token,
            share,
            body,
        );
    }

    pub fn note_net(&self, stage: &Stage) {
        let mut notes = self.notes.lock();
        (notes.net, notes.reduced) = (Some(stage.root_size), stage.reduction());
    }

    pub fn note_unconfirmed(&self, holds: bool) {
        let mut notes = self.notes.lock();
        (notes.unconfirmed, notes.seconds) = (Some(holds.into()), self.race.start.elapsed().as_secs_f64());
    }

    /// The first proof wins, and cancels the property's other jobs.
    pub fn settle(&self, proof: Proof, stage: &Stage, credit: Credit) {
        if !self.token.cancel() {
            return;
        }
        let (verdict, evidence, run) = proof.into_parts();
        let credit = credit
            .with("STRUCTURAL_REDUCTION", stage.reduction().is_some())
            .with("UNFOLDING_TO_PT", matches!(*stage.root, Root::Unfolded(_)))
            .with("SKELETON", stage.is_skeleton());
        let notes = self.notes.lock().clone();
        let mut outcome = Outcome {
            verdict: Some(verdict),
            strategy: Some(credit.arm),
            step: credit.step,
            techniques: credit.techniques,
            seconds: self.race.start.elapsed().as_secs_f64(),
            reason: credit.reason.to_owned(),
            evidence: Some(evidence),
            net: if stage.is_direct() { notes.net } else { Some(stage.root_size) },
            reduced: stage.reduction().or(notes.reduced.filter(|_| !stage.is_direct() && !stage.is_skeleton())),
            state_space: if let Verdict::StateSpace(census) = verdict { Some(census) } else { None },
            ..notes
        };
        if stage.is_skeleton() && evidence == Evidence::Argument {
            outcome.reason += "; this was shown on the skeleton, which has every run of the coloured net";
        }
        // Should time run out while the trace is written, the verdict stands without it.
        self.race.hold(self.index, &outcome);
        let (model, meter) = (&self.race.model, Meter::with_timeout(Some(Duration::from_secs(10))));
        if let Some((requirement, run)) = run.filter(|_| self.options().traces) {
            let keeps_loop = verdict == Verdict::Unbounded;
            let run = if keeps_loop { run } else { shortened(model, &requirement, run, &meter) };
            outcome.trace = Trace::new(model, &self.property.id, &requirement, &run, &meter).ok();
        }
        if outcome.class.is_none() && self.race.explains {
            outcome.class = super::ltl::class_of(&self.property, &meter);
        }
        self.race.announce(self.index, outcome);
    }
}
