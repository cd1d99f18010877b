//! Keeps the process under its memory limit, by dropping the job that holds the most.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Scheduler;
use super::job::Slot;
use crate::portfolio::machine::resident_bytes;

fn bytes_of(slot: &Slot) -> usize {
    slot.bytes.load(Relaxed).max(0) as usize
}

impl Scheduler {
    fn used(&self) -> usize {
        resident_bytes().unwrap_or_else(|| self.0.queue.lock().started().map(|(slot, _)| bytes_of(slot)).sum())
    }

    /// The rest of the limit covers what jobs allocate between two looks.
    fn allowed(&self) -> usize {
        self.0.memory_limit - (self.0.memory_limit / 5).min(1 << 30)
    }

    pub(super) fn has_room(&self, bytes: usize) -> bool {
        bytes < 1 << 20 || self.used().saturating_add(bytes) <= self.allowed()
    }

    /// Picks a job to drop, unless one is on its way out. `None` if the job that asks would be the largest.
    pub(super) fn evict(&self, asking: Option<(&Slot, usize)>) -> Option<Arc<Slot>> {
        let queue = self.0.queue.lock();
        // What is running grows, also where it keeps no account.
        let claim = |&(slot, is_running): &(&Arc<Slot>, bool)| {
            (slot.is_evicted.load(Relaxed), bytes_of(slot) + usize::from(is_running) * (self.0.memory_limit / 50))
        };
        let others = queue.started().filter(|(slot, _)| asking.is_none_or(|asking| !std::ptr::eq(asking.0, &***slot)));
        let (victim, _) = others.max_by_key(claim)?;
        if !victim.is_evicted.load(Relaxed)
            && asking.is_some_and(|(slot, more)| bytes_of(victim) < bytes_of(slot) + more)
        {
            return None;
        }
        victim.is_evicted.store(true, Relaxed);
        queue.started().filter(|job| job.1).for_each(|(slot, _)| *slot.slice_end.lock() = std::time::Instant::now());
        Some(victim.clone())
    }

    /// False if the limit is about to be passed all the same.
    pub(super) fn relieve_memory(&self) -> bool {
        let used = self.used();
        if used > self.allowed() {
            self.evict(None);
        }
        used < self.0.memory_limit - (self.0.memory_limit - self.allowed()) / 4
    }
}
