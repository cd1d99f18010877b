//! Runs many jobs on a few cores, in growing slices, the one with the least time for its weight first.
//!
//! A job has a thread for its stack, but runs only while it holds one of a fixed number of turns. It offers its
//! turn whenever it ticks its meter, so a job is ordinary code that resumes where it stopped.

mod job;
mod memory;
mod queue;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use parking_lot::Mutex;

pub use self::job::Job;
use self::job::Slot;
use self::queue::Queue;
use crate::budget::Work;

/// Cancels the jobs that were started under it, or under its children.
#[derive(Clone, Default)]
pub struct Token {
    is_cancelled: Arc<AtomicBool>,
    parent: Option<Arc<Token>>,
}

impl Token {
    pub fn child(&self) -> Self {
        Self { is_cancelled: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    /// False if that had been done already.
    pub fn cancel(&self) -> bool {
        !self.is_cancelled.swap(true, Ordering::AcqRel)
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_cancelled())
    }
}

/// A job's claim on the cores.
#[derive(Clone, Copy)]
pub struct Share {
    pub weight: f64,
    /// The job starts as if it had had this many seconds for its weight.
    pub handicap: f64,
}

#[derive(Clone)]
pub struct Scheduler(Arc<Inner>);

struct Inner {
    queue: Mutex<Queue>,
    memory_limit: usize,
    threads: usize,
    spare_cores: AtomicUsize,
    /// Each job that helps another holds a clone.
    helper_badge: Arc<()>,
}

impl Scheduler {
    pub fn new(threads: usize, memory_limit: usize) -> Self {
        let (queue, (spare_cores, helper_badge)) = (Mutex::new(Queue::new(threads.max(1))), Default::default());
        Self(Arc::new(Inner { queue, memory_limit, threads, spare_cores, helper_badge }))
    }

    /// The cores beyond one for each open property may help searches.
    pub fn set_open_properties(&self, count: usize) {
        self.0.spare_cores.store(self.0.threads.saturating_sub(count), Ordering::Relaxed);
    }

    pub fn memory_limit(&self) -> usize {
        self.0.memory_limit
    }

    /// A job that is dropped for lack of memory is called again later, unless it had the memory to itself.
    pub fn spawn(
        &self,
        name: String,
        token: &Token,
        share: Share,
        body: impl FnMut(&Job) -> Work<()> + Send + 'static,
    ) {
        let mut queue = self.0.queue.lock();
        queue.add(Arc::new(Slot::new(name, token.clone(), self.clone())), share, Box::new(body));
        queue.dispatch();
    }

    /// Must be called every few milliseconds. Returns why no more work can be done, if that is so.
    pub fn watch(&self) -> Option<&'static str> {
        let is_in_bounds = self.relieve_memory();
        let mut queue = self.0.queue.lock();
        queue.dispatch();
        (!is_in_bounds || (queue.is_empty() && queue.has_run_out))
            .then_some("the memory limit was reached")
            .or(queue.is_empty().then_some("no arm of this strategy could decide it"))
    }
}
