//! A clause-learning search over the state equation.
//!
//! Everything stored holds of the tokens and firing counts of every run, given suitable values for the gates. A goal
//! is only ever assumed, at level 1, so it is refuted when its negation reaches level 0. The simplex explains each
//! failure by a sum that no firing lowers, which is kept and from then on propagates bounds without the simplex.

mod clauses;
mod encode;
mod facts;
mod inequality;
mod search;
mod split;

use std::sync::Arc;

use hashbrown::HashMap;

use self::clauses::Constraints;
use self::facts::Progress;
use self::search::{Query, Relaxation};
use super::domains::{Literal, Side, UNBOUNDED};
use super::simplex::{Layout, Simplex};
use super::system::{System, Term, Var};
use crate::budget::{Meter, Work};
use crate::net::Net;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Definition {
    Sum(Arc<[Term]>),
    Gate { is_all: bool, parts: Arc<[Literal]> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Refuted,
    Solved,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The state equation over the rationals.
    Relaxed,
    /// Also traps, siphons and integrality.
    Refined,
}

#[derive(Clone)]
pub struct Solver {
    net: Arc<Net>,
    system: Arc<System>,
    constraints: Constraints,
    /// One for each [`Relaxation`].
    simplexes: [Simplex; 2],
    invariants: Progress,
    /// The unknowns after the system's. The first is an empty gate, which gives the constants.
    definitions: Vec<Definition>,
    names: HashMap<Definition, Var>,
    deadlock: [Option<Literal>; 2],
    /// The disjunctions that must hold, each after the event that says so.
    obligations: Vec<(usize, Var)>,
    cursor: usize,
    /// The events that the simplex and the obligations have seen.
    seen: usize,
    /// The inequalities that have propagated at level 0.
    rooted: usize,
    interrupted: Option<Query>,
}

impl Solver {
    pub fn new(net: Arc<Net>, system: Arc<System>) -> Self {
        let mut constraints = Constraints::default();
        for _ in 0..=system.links.len() {
            constraints.add_unknown(Some(0));
        }
        Self {
            simplexes: [Layout::over_places(system.places), Layout::over_firings(system.clone())]
                .map(|layout| Simplex::new(layout, net.initial().iter().map(|&tokens| tokens as f64))),
            invariants: Progress::Eliminating(None),
            net,
            system,
            constraints,
            definitions: vec![Definition::Gate { is_all: true, parts: Arc::new([]) }],
            names: HashMap::new(),
            deadlock: [None; 2],
            obligations: Vec::new(),
            cursor: 0,
            seen: 0,
            rooted: 0,
            interrupted: None,
        }
    }

    /// Whether so much has been encoded and learnt that a fresh solver would do better.
    pub fn is_clogged(&self) -> bool {
        self.constraints.size > (4 << 20) + 40 * self.net.size()
    }

    /// The solution, after [`Answer::Solved`].
    pub fn value(&self, var: Var) -> f64 {
        self.values(Relaxation::StateEquation)[var]
    }

    /// The bound that is known to hold in every run.
    pub fn proved_bound(&self, side: Side) -> Option<i64> {
        Some(self.constraints.domains.bound_before(side, 0)).filter(|&bound| bound != UNBOUNDED)
    }

    fn values(&self, relaxation: Relaxation) -> &[f64] {
        &self.simplexes[relaxation as usize].values
    }

    fn definition(&self, var: Var) -> Option<&Definition> {
        self.definitions.get(var.checked_sub(self.system.links.len())?)
    }

    fn backtrack(&mut self, level: usize) {
        self.constraints.backtrack(level);
        self.seen = self.seen.min(self.constraints.domains.events.len());
        self.obligations.truncate(self.obligations.partition_point(|obligation| obligation.0 < self.seen));
    }

    fn restart(&mut self) {
        self.backtrack(0);
    }

    /// Draws the consequences of all that was learnt at level 0.
    pub fn settle(&mut self, meter: &Meter) -> Work<()> {
        self.restart();
        let count = self.constraints.inequalities.len();
        (std::mem::replace(&mut self.rooted, count)..count).for_each(|id| self.constraints.enqueue(id));
        let conflict = self.constraints.propagate(meter)?;
        debug_assert!(conflict.is_none(), "the empty run satisfies every fact");
        Ok(())
    }
}
