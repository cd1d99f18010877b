//! Where the core's findings go.

use crate::budget::{Meter, Work};
use crate::portfolio::case::Credit;
use crate::portfolio::stage::Stage;
use crate::search::{Scoreboard, Sighting};
use crate::witness::ModelRun;

pub trait Book {
    /// As [`Scoreboard::wanted`].
    fn wanted(&self, goal: usize) -> Option<i128>;

    fn record(&self, stage: &Stage, run: &ModelRun, sightings: &[Sighting], credit: &Credit, meter: &Meter)
    -> Work<()>;

    /// No marking of the stage has a greater value. For a condition that is never met, the ceiling is -1.
    fn cap(&self, goal: usize, ceiling: i128, stage: &Stage, credit: &Credit);
}

/// Some of a book's goals, as one engine on one stage sees them.
pub struct Page<'a> {
    pub book: &'a dyn Book,
    pub goals: &'a [usize],
    pub stage: &'a Stage,
    pub credit: Credit,
    pub meter: &'a Meter,
    /// The work at which the engine started, and until which any closed goal is worth a new start.
    eager_until: u64,
}

impl<'a> Page<'a> {
    pub fn new(book: &'a dyn Book, goals: &'a [usize], stage: &'a Stage, credit: Credit, meter: &'a Meter) -> Self {
        Self { book, goals, stage, credit, meter, eager_until: meter.spent() + 20_000_000 }
    }

    /// After a search that was complete.
    pub fn close(&self) {
        for &goal in self.goals {
            if let Some(wanted) = self.book.wanted(goal) {
                self.book.cap(goal, wanted - 1, self.stage, &self.credit);
            }
        }
    }
}

impl Scoreboard for Page<'_> {
    fn wanted(&self, goal: usize) -> Option<i128> {
        self.book.wanted(self.goals[goal])
    }

    fn report(&mut self, run: &ModelRun, sightings: &[Sighting]) -> Work<()> {
        let sightings: Vec<_> =
            sightings.iter().map(|&sighting| Sighting { goal: self.goals[sighting.goal], ..sighting }).collect();
        self.book.record(self.stage, run, &sightings, &self.credit, self.meter)
    }

    fn is_stale(&self) -> bool {
        let open = self.goals.iter().filter(|&&goal| self.book.wanted(goal).is_some()).count();
        2 * open <= self.goals.len() || (8 * open <= 7 * self.goals.len() && self.meter.spent() < self.eager_until)
    }
}
