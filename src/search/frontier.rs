//! The states that wait to be expanded.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::store::Id;
use crate::budget::Meter;

/// Estimating a distance visits the whole circuit, so larger ones go without.
pub const MAX_GUIDING_CIRCUIT: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Breadth,
    /// Least distance first, and among equals the latest.
    Nearest,
}

pub enum Frontier {
    Queue(VecDeque<Id>),
    Heap(BinaryHeap<(Reverse<u32>, Id)>),
}

impl Frontier {
    pub fn new(order: Order) -> Self {
        match order {
            Order::Breadth => Self::Queue(VecDeque::new()),
            Order::Nearest => Self::Heap(BinaryHeap::new()),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Queue(queue) => queue.len(),
            Self::Heap(heap) => heap.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A breadth-first search is promising when its queue is short beside what it has done. Deeper in an endless
    /// or huge space, the queue keeps pace.
    #[inline]
    pub fn report_progress(&self, stored: usize, reported: &mut usize, meter: &Meter) {
        if let Self::Queue(queue) = self
            && stored > *reported + *reported / 4 + 4096
        {
            *reported = stored;
            meter.promise((0.3 * stored as f64 / queue.len().max(1) as f64).clamp(0.5, 3.0));
        }
    }

    /// How many successors to gather before they are looked up together.
    pub fn batch(&self) -> usize {
        if matches!(self, Self::Queue(_)) { 64 } else { 1 }
    }

    #[inline]
    pub fn push(&mut self, state: Id, distance: u32) {
        match self {
            Self::Queue(queue) => queue.push_back(state),
            Self::Heap(heap) => heap.push((Reverse(distance), state)),
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Id> {
        match self {
            Self::Queue(queue) => queue.pop_front(),
            Self::Heap(heap) => heap.pop().map(|entry| entry.1),
        }
    }
}
