//! Hash-consed LTL in negation normal form. Each constructor applies the rewrites that keep automata small
//! (Somenzi and Bloem 2000; Etessami and Holzmann 2000; Babiak, Křetínský, Řehák and Strejček 2012).

use hashbrown::HashMap;

use super::{Guard, Set};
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

pub struct Rewriter {
    atoms: usize,
    nodes: Set<Node>,
    /// Closed under adding a prefix, so equivalent to `F` of itself.
    eventual: Vec<bool>,
    /// Closed under taking a suffix, so equivalent to `G` of itself.
    universal: Vec<bool>,
    negations: HashMap<Id, Id>,
    implications: HashMap<(Id, Id), bool>,
}

impl Rewriter {
    pub fn new(atoms: usize) -> Self {
        let nodes = Set::from_iter([Node::Boolean(Guard::FALSE), Node::Boolean(Guard::TRUE)]);
        let (negations, implications) = Default::default();
        Self { atoms, nodes, eventual: vec![true; 2], universal: vec![true; 2], negations, implications }
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    pub fn add(&mut self, formula: &Formula<usize>) -> Id {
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

    fn until(&mut self, left: Id, right: Id) -> Id {
        if self.eventual[right] || self.implies(left, right) {
            return right;
        }
        let not_left = self.not(left);
        if left != TRUE && self.implies(not_left, right) {
            return self.until(TRUE, right);
        }
        match (self.nodes[left].clone(), self.nodes[right].clone()) {
            (Node::Next(earlier), Node::Next(later)) => return self.next_until(earlier, later),
            (_, Node::Next(later)) if left == TRUE => return self.next_until(TRUE, later),
            (_, Node::Until(inner_left, _)) if self.implies(left, inner_left) => return right,
            (_, Node::Until(inner_left, goal)) if self.implies(inner_left, left) => return self.until(left, goal),
            (Node::Until(_, inner_goal), _) if self.implies(inner_goal, right) && self.implies(right, inner_goal) => {
                return left;
            }
            (_, Node::And(parts)) => {
                if let Some(lifted) = self.lift(true, left, &parts, |this, part| this.is_suspendable(part)) {
                    return lifted;
                }
            }
            (_, Node::Or(parts)) => {
                if let Some(lifted) = self.lift(false, left, &parts, |this, part| this.eventual[part]) {
                    return lifted;
                }
            }
            (_, Node::Release(FALSE, body)) if left == TRUE => {
                if let Some(simpler) = self.persistence(body) {
                    return simpler;
                }
            }
            _ => {}
        }
        if left != TRUE && self.universal[left] {
            let eventually = self.until(TRUE, right);
            let later = self.junction(true, vec![left, eventually]);
            return self.junction(false, vec![right, later]);
        }
        self.intern(Node::Until(left, right))
    }

    fn next_until(&mut self, left: Id, right: Id) -> Id {
        let inner = self.until(left, right);
        self.next(inner)
    }

    /// Moves out of the goal of an until the parts that do not depend on when they are read.
    fn lift(&mut self, is_and: bool, left: Id, parts: &[Id], can_leave: fn(&Self, Id) -> bool) -> Option<Id> {
        let (mut outside, inside): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| can_leave(self, part));
        if outside.is_empty() || (left == TRUE && !is_and && !outside.iter().all(|&part| self.universal[part])) {
            return None;
        }
        let goal = self.junction(is_and, inside);
        outside.push(self.until(left, goal));
        Some(self.junction(is_and, outside))
    }

    /// `F G body`, simplified: in the limit `X a` and `G a` are as good as `a` in a conjunction, and a universal
    /// disjunct either settles or never holds.
    fn persistence(&mut self, body: Id) -> Option<Id> {
        match self.nodes[body].clone() {
            Node::And(parts) => {
                let bare = |&part: &Id| match self.nodes[part] {
                    Node::Next(inner) | Node::Release(FALSE, inner) => inner,
                    _ => part,
                };
                let stripped: Vec<_> = parts.iter().map(bare).collect();
                if stripped != parts {
                    let body = self.junction(true, stripped);
                    return Some(self.finally_globally(body));
                }
                let (recurring, rest): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| self.eventual[part]);
                self.split_persistence(true, recurring, rest)
            }
            Node::Or(parts) => {
                let settles = |&&part: &&Id| self.universal[part] || self.eventual[part];
                let (settling, rest): (Vec<_>, Vec<_>) = parts.iter().partition(settles);
                self.split_persistence(false, settling, rest)
            }
            Node::Until(left, goal) if left != TRUE => {
                let either = self.junction(false, vec![left, goal]);
                let recurs = self.unary(true, goal);
                let parts = vec![self.finally_globally(either), self.unary(false, recurs)];
                Some(self.junction(true, parts))
            }
            _ => None,
        }
    }

    fn split_persistence(&mut self, is_and: bool, mut apart: Vec<Id>, rest: Vec<Id>) -> Option<Id> {
        if apart.is_empty() || rest.is_empty() {
            return None;
        }
        apart.push(self.junction(is_and, rest));
        let parts = apart.into_iter().map(|part| self.finally_globally(part)).collect();
        Some(self.junction(is_and, parts))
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

    /// A sufficient test, on syntax alone.
    fn implies(&mut self, strong: Id, weak: Id) -> bool {
        if strong == weak || strong == FALSE || weak == TRUE {
            return true;
        } else if let Some(&known) = self.implications.get(&(strong, weak)) {
            return known;
        }
        let (strong_node, weak_node) = (self.nodes[strong].clone(), self.nodes[weak].clone());
        let by_both = match (&strong_node, &weak_node) {
            (Node::Boolean(left), Node::Boolean(right)) => left.implies(right),
            (&Node::Next(left), &Node::Next(right)) => self.implies(left, right),
            (&Node::Until(a, b), &Node::Until(c, d)) | (&Node::Release(a, b), &Node::Release(c, d)) => {
                self.implies(a, c) && self.implies(b, d)
            }
            _ => false,
        };
        let result = by_both
            || match weak_node {
                Node::Boolean(_) => false,
                Node::And(parts) => parts.iter().all(|&part| self.implies(strong, part)),
                Node::Or(parts) => parts.iter().any(|&part| self.implies(strong, part)),
                Node::Next(inner) => self.universal[strong] && self.implies(strong, inner),
                Node::Until(_, goal) => self.implies(strong, goal),
                Node::Release(left, right) => {
                    self.implies(strong, right) && (self.universal[strong] || self.implies(strong, left))
                }
            }
            || match strong_node {
                Node::Boolean(_) => false,
                Node::And(parts) => parts.iter().any(|&part| self.implies(part, weak)),
                Node::Or(parts) => parts.iter().all(|&part| self.implies(part, weak)),
                Node::Next(inner) => self.eventual[weak] && self.implies(inner, weak),
                Node::Until(left, goal) => {
                    self.implies(goal, weak) && (self.eventual[weak] || self.implies(left, weak))
                }
                Node::Release(_, right) => self.implies(right, weak),
            };
        self.implications.insert((strong, weak), result);
        result
    }
}
