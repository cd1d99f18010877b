//! A clause-learning search over the state equation.
//!
//! Everything stored holds of the tokens and firing counts of every run, given suitable values for the gates. A goal
//! is only ever assumed, at level 1, so it is refuted when its negation reaches level 0. The simplex explains each
//! failure by a sum that no firing lowers, which is kept and from then on propagates bounds without the simplex.

mod clauses;
mod encode;
mod facts;
mod inequality;
mod split;

use std::sync::Arc;

use hashbrown::HashMap;

use self::clauses::{Conflict, Constraints};
use super::domains::{Literal, Reason, Side, UNBOUNDED};
use super::simplex::{Outcome, Simplex};
use super::sparse::make_primitive;
use super::system::{System, Term, Var};
use crate::budget::{Meter, Work};
use crate::net::Net;

/// Branching on fractions need not end, so a query gets only so many branches.
const ROUNDINGS: usize = 200;
const CONFLICTS_PER_RESTART: u32 = 100;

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
    simplex: Simplex,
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
    /// The assumption of a search that was interrupted, and its remaining roundings.
    pending: Option<(Literal, usize)>,
}

impl Solver {
    pub fn new(net: Arc<Net>, system: Arc<System>) -> Self {
        let mut constraints = Constraints::default();
        for _ in 0..=system.links.len() {
            constraints.add_unknown(Some(0));
        }
        Self {
            simplex: Simplex::new(system.clone(), net.initial().iter().map(|&tokens| tokens as f64)),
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
            pending: None,
        }
    }

    /// How much has been encoded and learnt.
    pub fn load(&self) -> usize {
        self.constraints.size
    }

    /// The solution, after [`Answer::Solved`].
    pub fn value(&self, var: Var) -> f64 {
        self.simplex.values[var]
    }

    /// The bound that is known to hold in every run.
    pub fn proved_bound(&self, side: Side) -> Option<i64> {
        Some(self.constraints.domains.bound_before(side, 0)).filter(|&bound| bound != UNBOUNDED)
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

    /// Looks for a solution in which `assumption` holds.
    pub fn search(&mut self, assumption: Literal, effort: Effort, meter: &Meter) -> Work<Answer> {
        let mut holding = meter.holding();
        self.settle(meter)?;
        if self.constraints.domains.is_false(assumption) {
            return Ok(Answer::Refuted);
        }
        if self.pending.is_none_or(|pending| pending.0 != assumption) {
            meter.tick(2 * self.simplex.values.len())?;
            self.simplex.reset();
            self.pending = Some((assumption, ROUNDINGS));
        }
        let answer = loop {
            holding.set(40 * self.load() + 160 * self.constraints.domains.count() + self.simplex.bytes());
            if let Some(answer) = self.step(assumption, effort, meter)? {
                break answer;
            }
        };
        self.pending = None;
        Ok(answer)
    }

    fn step(&mut self, assumption: Literal, effort: Effort, meter: &Meter) -> Work<Option<Answer>> {
        if self.constraints.domains.level() == 0 {
            self.settle(meter)?;
            if self.constraints.domains.is_false(assumption) {
                return Ok(Some(Answer::Refuted));
            }
            self.decide(assumption);
        }
        if let Some(conflict) = self.constraints.propagate(meter)? {
            self.learn(conflict, assumption);
            return Ok(None);
        }
        self.catch_up();
        match self.simplex.check(&self.constraints.domains, meter)? {
            Outcome::Feasible => {}
            Outcome::Lost => return Ok(Some(Answer::Unknown)),
            Outcome::Infeasible(mut terms) => {
                // A firing count with only its natural bound of zero can be left out, which leaves an inequality.
                let domains = &self.constraints.domains;
                let is_idle = |var: Var| self.system.is_column(var) && domains.bound(Side::new(var, false)) == 0;
                terms.retain(|&(var, weight)| weight > 0 || !is_idle(var as Var));
                make_primitive(&mut terms);
                let Some(inequality) = self.certify(&terms, meter)? else { return Ok(Some(Answer::Unknown)) };
                let Some(conflict) = inequality.conflict(domains) else { return Ok(Some(Answer::Unknown)) };
                self.constraints.add_inequality(inequality);
                self.learn(conflict, assumption);
                return Ok(None);
            }
        }
        let mut work = 0;
        let case = self.next_case(&mut work);
        meter.tick(work)?;
        if let Some(case) = case {
            self.decide(case);
        } else if effort == Effort::Relaxed {
            return Ok(Some(Answer::Solved));
        } else if !self.refine(meter)? {
            let (Some(rounding), Some((_, left @ 1..))) = (self.next_rounding(), &mut self.pending) else {
                return Ok(Some(Answer::Solved));
            };
            *left -= 1;
            if self.constraints.domains.level() > 0 {
                self.decide(rounding);
            }
        }
        Ok(None)
    }

    fn decide(&mut self, literal: Literal) {
        self.constraints.domains.open_level();
        self.constraints.domains.set(literal, Reason::Given);
    }

    fn learn(&mut self, conflict: Conflict, assumption: Literal) {
        let (clause, level) = self.constraints.analyse(conflict, assumption);
        self.backtrack(level);
        self.constraints.add_clause(clause);
        if level > 1 && self.constraints.conflicts.is_multiple_of(CONFLICTS_PER_RESTART) {
            self.backtrack(1);
        }
    }

    /// Passes the new bounds to the simplex, and notes the disjunctions that became true.
    fn catch_up(&mut self) {
        while let Some(event) = self.constraints.domains.events.get(self.seen) {
            let side = event.literal.side;
            match self.definition(side.var()) {
                Some(Definition::Gate { is_all: false, .. }) if side.sign() < 0 => {
                    self.obligations.push((self.seen, side.var()));
                }
                Some(Definition::Gate { .. }) => {}
                _ => self.simplex.touch(side.var()),
            }
            self.seen += 1;
        }
    }
}
