//! The walk that serves all properties on a root, and walks on one property's reduced net.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::problem::{Problem, Setting};
use super::replay;
use crate::budget::{Meter, Work};
use crate::length::Closedness;
use crate::net::Ending;
use crate::portfolio::Strategy;
use crate::portfolio::case::Credit;
use crate::portfolio::race::Race;
use crate::portfolio::scheduler::{Job, Share};
use crate::portfolio::stage::Stage;
use crate::reduce::{Order, Preserves};
use crate::search::walk::{Quarry, Verifier, hunt};
use crate::witness::ModelRun;

/// At most this many properties listen to one walk.
const MAX_LISTENERS: usize = 32;

/// The problems on one root. It keeps them alive only through the job that walks for them.
pub struct Roster {
    inbox: Weak<Mutex<Vec<Arc<Problem>>>>,
    expected: AtomicUsize,
}

/// A problem that is still being posed.
pub struct Expected(Arc<Roster>);

impl Expected {
    pub fn roster(&self) -> &Arc<Roster> {
        &self.0
    }
}

impl Drop for Expected {
    fn drop(&mut self) {
        self.0.expected.fetch_sub(1, Ordering::AcqRel);
    }
}

pub type Inbox = Arc<Mutex<Vec<Arc<Problem>>>>;

impl Roster {
    pub fn new(inbox: &Inbox) -> Arc<Self> {
        Arc::new(Self { inbox: Arc::downgrade(inbox), expected: AtomicUsize::new(0) })
    }

    pub fn expect_one(self: &Arc<Self>) -> Expected {
        self.expected.fetch_add(1, Ordering::AcqRel);
        Expected(self.clone())
    }

    pub fn enrol(&self, problem: &Arc<Problem>) {
        if let Some(inbox) = self.inbox.upgrade() {
            inbox.lock().push(problem.clone());
        }
    }
}

fn credit() -> Credit {
    Credit::new(Strategy::Walk, &["EXPLICIT", "RANDOM_WALK"], "a walk found a run that violates the property")
}

/// A walk follows its automata exactly, but for batches and for the loops that it guesses.
fn is_exact(run: &ModelRun) -> bool {
    run.ending == Ending::Prefix && run.firings.iter().all(|firing| firing.repeat == 1)
}

struct Listening<'a> {
    problems: &'a [Arc<Problem>],
    inbox: &'a Inbox,
    meter: &'a Meter,
}

impl Verifier for Listening<'_> {
    fn is_open(&self, quarry: usize) -> bool {
        !self.problems[quarry].token.is_cancelled()
    }

    fn is_stale(&self) -> bool {
        !self.inbox.lock().is_empty()
    }

    fn offer(&mut self, quarry: usize, run: ModelRun) -> Work<()> {
        let problem = &self.problems[quarry];
        // On a skeleton a wrong guess only ends the search for a proof there.
        let closedness = (is_exact(&run) || problem.stage.is_skeleton()).then_some(Closedness::UNKNOWN);
        problem.conclude_run(&problem.stage, &run, closedness, Order::Together, &credit(), self.meter).map(drop)
    }
}

pub fn spawn_shared(race: &Arc<Race>, stage: &Arc<Stage>, roster: Arc<Roster>, inbox: Inbox) {
    let (stage, mut seed, mut problems) = (stage.clone(), race.options.seed, Vec::new());
    race.scheduler.spawn(
        "the shared walk".to_owned(),
        &race.token,
        Share { weight: 8.0, handicap: 0.0005 },
        move |job| {
            for round in 0.. {
                let (own_roster, own_inbox) = (roster.clone(), inbox.clone());
                problems.retain(|problem: &Arc<Problem>| !problem.token.is_cancelled());
                if problems.is_empty() {
                    job.meter.wait(move || {
                        own_roster.expected.load(Ordering::Acquire) == 0 || !own_inbox.lock().is_empty()
                    })?;
                }
                problems.append(&mut inbox.lock());
                if problems.is_empty() {
                    break;
                }
                let listeners = problems.len().min(MAX_LISTENERS);
                problems.rotate_left(listeners);
                job.set_weight(if stage.is_skeleton() { 0.1 } else { 1.0 } * (1.0 + listeners as f64));
                let quarries: Vec<_> = problems[..listeners]
                    .iter()
                    .map(|problem| Quarry { automaton: &problem.automaton, atoms: &problem.atoms })
                    .collect();
                let mut listening = Listening { problems: &problems, inbox: &inbox, meter: &job.meter };
                let work = if listeners < problems.len() { 1_000_000 * (1 + round) } else { u64::MAX };
                seed = seed.wrapping_add(1);
                job.meter.bounded(work, || hunt(&stage.ground, &quarries, &mut listening, seed, &job.meter))?;
                job.meter.tick(1000)?;
            }
            Ok(())
        },
    );
}

struct Replaying<'a> {
    problem: &'a Problem,
    setting: &'a Setting,
    closedness: Closedness,
    meter: &'a Meter,
}

impl Verifier for Replaying<'_> {
    fn is_open(&self, _: usize) -> bool {
        !self.problem.token.is_cancelled()
    }

    fn is_stale(&self) -> bool {
        false
    }

    fn offer(&mut self, _: usize, run: ModelRun) -> Work<()> {
        let Self { problem, setting, closedness, meter } = *self;
        if closedness.lengthening {
            problem
                .conclude_run(
                    &setting.stage,
                    &run,
                    is_exact(&run).then_some(closedness),
                    Order::Together,
                    &credit(),
                    meter,
                )
                .map(drop)
        } else {
            replay::in_each_order(problem, setting, &run, meter).map(drop)
        }
    }
}

pub fn on_reduced(problem: &Arc<Problem>, job: &Job) -> Work<()> {
    if problem.stage.is_skeleton() {
        return Ok(());
    }
    let (meter, closedness) = (&job.meter, problem.quick_closedness(&job.meter)?);
    let setting = problem.reduced_for(closedness, meter)?;
    if setting.stage.preserves() == Preserves::Words {
        job.set_weight(0.3);
    }
    let quarry = Quarry { automaton: &problem.automaton, atoms: &setting.atoms };
    hunt(
        &setting.stage.ground,
        &[quarry],
        &mut Replaying { problem, setting: &setting, closedness, meter },
        !problem.case.options().seed,
        meter,
    )
}
