//! Limits how many other tools run at once, since the scheduler cannot pause them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::budget::{Meter, Work};

pub struct Seats {
    pub count: usize,
    free: Arc<AtomicUsize>,
}

pub struct Seat(Arc<AtomicUsize>);

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.fetch_add(1, Ordering::AcqRel);
    }
}

impl Seats {
    pub fn new(count: usize) -> Self {
        Self { count, free: Arc::new(count.into()) }
    }

    pub fn take(&self, meter: &Meter) -> Work<Seat> {
        while self.free.fetch_update(Ordering::AcqRel, Ordering::Acquire, |free| free.checked_sub(1)).is_err() {
            let free = self.free.clone();
            meter.wait(move || free.load(Ordering::Acquire) > 0)?;
        }
        Ok(Seat(self.free.clone()))
    }

    pub fn are_all_free(&self) -> bool {
        self.free.load(Ordering::Acquire) == self.count
    }
}
