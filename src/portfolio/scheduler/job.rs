//! A job as it sees itself: its thread, and the meter through which it gives up its turn.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

use super::{Scheduler, Share, Token};
use crate::budget::{Errand, Meter, Pacer, Readiness, Stop, Work};

pub type Body = Box<dyn FnMut(&Job) -> Work<()> + Send>;

pub struct Slot {
    pub name: String,
    pub token: Token,
    pub scheduler: Scheduler,
    pub bytes: AtomicIsize,
    /// Set when the job must give its memory back.
    pub is_evicted: AtomicBool,
    pub slice_end: Mutex<Instant>,
    pub turn: Condvar,
}

pub struct Job {
    pub meter: Meter,
    slot: Arc<Slot>,
}

impl Job {
    pub fn set_weight(&self, weight: f64) {
        self.slot.scheduler.0.queue.lock().set_weight(&self.slot, weight);
    }
}

impl Slot {
    pub fn new(name: String, token: Token, scheduler: Scheduler) -> Self {
        let (bytes, is_evicted, turn) = Default::default();
        Self { name, token, scheduler, bytes, is_evicted, slice_end: Mutex::new(Instant::now()), turn }
    }

    pub fn check(&self) -> Work<()> {
        match () {
            () if self.token.is_cancelled() => Err(Stop::Cancelled),
            () if self.is_evicted.load(Relaxed) => Err(Stop::OutOfMemory),
            () => Ok(()),
        }
    }

    fn pass_turn(&self, until: Option<Readiness>) -> Work<()> {
        let mut queue = self.scheduler.0.queue.lock();
        queue.pause(self, until);
        while !queue.is_running(self) {
            self.turn.wait(&mut queue);
        }
        self.check()
    }

    pub fn run(self: Arc<Self>, mut body: Body) {
        let job = Job { meter: Meter::new(self.clone()), slot: self.clone() };
        let result = catch_unwind(AssertUnwindSafe(|| body(&job)));
        match &result {
            Err(_) => log::error!("internal error in {}; the other jobs go on, and their verdicts hold", self.name),
            Ok(Err(Stop::Cancelled)) => {}
            Ok(Err(stop)) => log::info!("{} stopped: {stop}", self.name),
            Ok(Ok(())) => log::trace!("{} ended", self.name),
        }
        let again = matches!(result, Ok(Err(Stop::OutOfMemory))).then_some(body);
        if again.is_some() {
            crate::portfolio::machine::return_free_memory();
        }
        self.scheduler.0.queue.lock().finish(&self, again);
    }
}

impl Pacer for Slot {
    fn pace(&self) -> Work<()> {
        self.check()?;
        let is_over = Instant::now() >= *self.slice_end.lock();
        if is_over { self.pass_turn(None) } else { Ok(()) }
    }

    fn running_time(&self) -> std::time::Duration {
        self.scheduler.0.queue.lock().running_time(self)
    }

    fn promise(&self, factor: f64) {
        self.scheduler.0.queue.lock().set_promise(self, factor);
    }

    fn account(&self, change: isize) {
        self.bytes.fetch_add(change, Relaxed);
    }

    fn make_room(&self, bytes: usize) -> Work<()> {
        while !self.scheduler.has_room(bytes) {
            let Some(victim) = self.scheduler.evict(Some((self, bytes))) else { return Err(Stop::OutOfMemory) };
            self.pass_turn(Some(Box::new(move || !victim.is_evicted.load(Relaxed))))?;
        }
        Ok(())
    }

    fn has_spare_core(&self) -> bool {
        let scheduler = &self.scheduler.0;
        Arc::strong_count(&scheduler.helper_badge) - 1 < scheduler.spare_cores.load(Relaxed)
    }

    fn hire(&self, errand: Errand) {
        let mut hired = Some((errand, self.scheduler.0.helper_badge.clone()));
        let share = Share { weight: 1.0, handicap: 0.0 };
        self.scheduler.spawn(format!("help with {}", self.name), &self.token, share, move |job| {
            if let Some((errand, _badge)) = hired.take() {
                errand(&job.meter);
            }
            Ok(())
        });
    }

    fn wait(&self, ready: Readiness) -> Work<()> {
        self.pass_turn(Some(ready))
    }
}
