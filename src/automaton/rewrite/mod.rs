//! Hash-consed LTL in negation normal form. Each constructor applies the rewrites that keep automata small
//! (Somenzi and Bloem 2000; Etessami and Holzmann 2000; Babiak, Křetínský, Řehák and Strejček 2012).

mod implication;
mod until;

use hashbrown::HashMap;

use super::{Guard, Set};
use crate::budget::{Meter, Work};
use crate::formula::{Formula, Temporal};

pub type Id = usize;
pub const FALSE: Id = 0;
pub const TRUE: Id = 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Boolean(Guard),
    And(Vec<Id>),
    Or(Vec<Id>),
    Next(Id),
    Until(Id, Id),
    Release(Id, Id),
}

pub struct Rewriter<'a> {
    meter: &'a Meter,
    /// Once this is an error the rules return at once, and their results are dropped.
    status: Work<()>,
    atoms: usize,
    nodes: Set<Node>,
    /// Closed under adding a prefix, so equivalent to `F` of itself.
    eventual: Vec<bool>,
    /// Closed under taking a suffix, so equivalent to `G` of itself.
    universal: Vec<bool>,
    negations: HashMap<Id, Id>,
    implications: HashMap<(Id, Id), bool>,
}

impl<'a> Rewriter<'a> {
    /// The nodes of a formula, and its root.
    pub fn of(formula: &Formula<usize>, atoms: usize, meter: &'a Meter) -> Work<(Self, Id)> {
        let nodes = Set::from_iter([Node::Boolean(Guard::FALSE), Node::Boolean(Guard::TRUE)]);
        let (negations, implications) = Default::default();
        let (eventual, universal) = (vec![true; 2], vec![true; 2]);
        let mut rewriter = Self { meter, status: Ok(()), atoms, nodes, eventual, universal, negations, implications };
        let root = rewriter.add(formula);
        rewriter.status.map(|()| (rewriter, root))
    }

    fn must_stop(&mut self) -> bool {
        self.status = self.status.and_then(|()| self.meter.tick(30));
        self.status.is_err()
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    fn add(&mut self, formula: &Formula<usize>) -> Id {
        let parts: Vec<_> = formula.children().map(|child| self.add(child)).collect();
        match formula {
            Formula::Const(value) => Id::from(*value),
            Formula::Atom(atom) => self.intern(Node::Boolean(Guard::literal(*atom, true, self.atoms))),
            Formula::Not(_) => self.not(parts[0]),
            Formula::And(_) => self.junction(true, parts),
            Formula::Or(_) => self.junction(false, parts),
            Formula::Iff(..) => {
                let opposites = vec![self.not(parts[0]), self.not(parts[1])];
                let cases = vec![self.junction(true, parts), self.junction(true, opposites)];
                self.junction(false, cases)
            }
            Formula::Next(_) => self.next(parts[0]),
            Formula::Finally(_) => self.unary(true, parts[0]),
            Formula::Globally(_) => self.unary(false, parts[0]),
            Formula::Binary(Temporal::Until, ..) => self.binary(true, parts[0], parts[1]),
            Formula::Binary(Temporal::Release, ..) => self.binary(false, parts[0], parts[1]),
            Formula::Binary(operator, ..) => {
                let is_strong = *operator == Temporal::StrongRelease;
                let joined = self.junction(is_strong, parts.clone());
                self.binary(is_strong, parts[1], joined)
            }
        }
    }

    fn intern(&mut self, node: Node) -> Id {
        let (id, is_new) = self.nodes.insert_full(node);
        if is_new {
            let (eventual, universal) = (&self.eventual, &self.universal);
            let classes = match &self.nodes[id] {
                Node::Boolean(_) => (false, false),
                Node::And(parts) | Node::Or(parts) => {
                    (parts.iter().all(|&part| eventual[part]), parts.iter().all(|&part| universal[part]))
                }
                &Node::Next(inner) => (eventual[inner], universal[inner]),
                &Node::Until(left, right) => (left == TRUE || eventual[right], universal[right]),
                &Node::Release(left, right) => (eventual[right], left == FALSE || universal[right]),
            };
            self.eventual.push(classes.0);
            self.universal.push(classes.1);
        }
        id
    }

    /// Whether no finite prefix matters to the formula.
    fn is_suspendable(&self, id: Id) -> bool {
        self.eventual[id] && self.universal[id]
    }

    fn not(&mut self, id: Id) -> Id {
        if let Some(&known) = self.negations.get(&id) {
            return known;
        }
        let node = match self.nodes[id].clone() {
            Node::Boolean(guard) => Node::Boolean(guard.not()),
            Node::And(parts) => Node::Or(self.all_negated(&parts)),
            Node::Or(parts) => Node::And(self.all_negated(&parts)),
            Node::Next(inner) => Node::Next(self.not(inner)),
            Node::Until(left, right) => Node::Release(self.not(left), self.not(right)),
            Node::Release(left, right) => Node::Until(self.not(left), self.not(right)),
        };
        let negation = self.intern(node);
        self.negations.extend([(id, negation), (negation, id)]);
        negation
    }

    fn all_negated(&mut self, parts: &[Id]) -> Vec<Id> {
        let mut negated: Vec<_> = parts.iter().map(|&part| self.not(part)).collect();
        negated.sort_unstable();
        negated
    }

    fn next(&mut self, inner: Id) -> Id {
        if self.is_suspendable(inner) { inner } else { self.intern(Node::Next(inner)) }
    }

    /// `F inner` or `G inner`.
    fn unary(&mut self, is_finally: bool, inner: Id) -> Id {
        self.binary(is_finally, Id::from(is_finally), inner)
    }

    /// `U` or `R`. Every rule is written for `U`, and reaches `R` by duality.
    fn binary(&mut self, is_until: bool, left: Id, right: Id) -> Id {
        if is_until {
            return self.until(left, right);
        }
        let (left, right) = (self.not(left), self.not(right));
        let dual = self.until(left, right);
        self.not(dual)
    }

    fn finally_globally(&mut self, body: Id) -> Id {
        let globally = self.unary(false, body);
        self.unary(true, globally)
    }

    /// `&` or `|`. Every rule is written for `&`, and reaches `|` by duality.
    fn junction(&mut self, is_and: bool, parts: Vec<Id>) -> Id {
        if is_and {
            return self.and(parts);
        }
        let negated = self.all_negated(&parts);
        let dual = self.and(negated);
        self.not(dual)
    }

    fn and(&mut self, mut pending: Vec<Id>) -> Id {
        let (mut boolean, mut nexts, mut persistent, mut parts) = (Guard::TRUE, Vec::new(), Vec::new(), Vec::new());
        while let Some(part) = pending.pop() {
            self.status = self.status.and_then(|()| boolean.charge(self.meter));
            if self.must_stop() {
                return FALSE;
            }
            match &self.nodes[part] {
                Node::Boolean(guard) => boolean = boolean.and(guard),
                Node::And(inner) => pending.extend(inner),
                &Node::Next(inner) => nexts.push(inner),
                &Node::Until(TRUE, goal) => match self.nodes[goal] {
                    Node::Release(FALSE, body) if matches!(self.nodes[body], Node::Boolean(_)) => persistent.push(body),
                    _ => parts.push(part),
                },
                _ => parts.push(part),
            }
        }
        parts.push(self.intern(Node::Boolean(boolean)));
        if !nexts.is_empty() {
            let inner = self.and(nexts);
            parts.push(self.next(inner));
        }
        if !persistent.is_empty() {
            let body = self.and(persistent);
            parts.push(self.finally_globally(body));
        }
        parts.sort_unstable();
        parts.dedup();
        let mut kept: Vec<Id> = Vec::new();
        for part in parts {
            let opposite = self.not(part);
            if kept.iter().any(|&other| self.implies(other, opposite)) {
                return FALSE;
            } else if !kept.iter().any(|&other| self.implies(other, part)) {
                kept.retain(|&other| !self.implies(part, other));
                kept.push(part);
            }
        }
        if kept.len() == 1 { kept[0] } else { self.intern(Node::And(kept)) }
    }
}
