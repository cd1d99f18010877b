//! Keeps a reduction's work and memory proportional to its net.

use std::cell::Cell;

use super::{Place, Shape};
use crate::budget::{Holding, Meter, Work};
use crate::net::Net;

/// The work after which no further rule starts, for each node and arc.
const WORK_PER_ELEMENT: u64 = 600;
/// A rewrite that copies no more arcs than this is always affordable.
const FEW_ARCS: usize = 48;
const BYTES_PER_ARC: usize = 48;
const BYTES_PER_TRANSITION: usize = size_of::<Shape>() + 100;

pub struct Effort<'a> {
    pub meter: &'a Meter,
    unreported: Cell<usize>,
    end: u64,
    /// The arcs that wide rewrites may still copy. Repeated on one hub, they would take quadratic time.
    copies: usize,
    _holding: Holding,
}

impl<'a> Effort<'a> {
    pub fn new(net: &Net, meter: &'a Meter) -> Work<Self> {
        // Fused transitions about double what the given ones take.
        let bytes = size_of::<Place>() * net.place_count()
            + 2 * BYTES_PER_TRANSITION * net.transition_count()
            + BYTES_PER_ARC * net.arc_count();
        let mut holding = meter.holding();
        holding.make_room(bytes)?;
        holding.set(bytes);
        let end = meter.spent() + WORK_PER_ELEMENT * net.size() as u64 + 20_000_000;
        Ok(Self { meter, unreported: Cell::new(0), end, copies: 4 * net.size() + 200_000, _holding: holding })
    }

    /// Notes work, to be reported by the next tick.
    pub fn add(&self, work: usize) {
        self.unreported.set(self.unreported.get() + work);
    }

    pub fn tick(&self, work: usize) -> Work<()> {
        self.meter.tick(work + self.unreported.take())
    }

    pub fn is_exhausted(&self) -> bool {
        self.meter.spent() > self.end
    }

    pub fn affords(&mut self, arcs: usize) -> bool {
        if arcs <= FEW_ARCS {
            return true;
        }
        self.copies.checked_sub(arcs).map(|left| self.copies = left).is_some()
    }
}
