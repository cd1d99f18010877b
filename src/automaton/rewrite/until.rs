//! The rewrites of `U`, and so of `F` and `F G`.

use super::{FALSE, Id, Node, Rewriter, TRUE};

impl Rewriter<'_> {
    pub(super) fn until(&mut self, left: Id, right: Id) -> Id {
        if self.must_stop() || self.eventual[right] || self.implies(left, right) {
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
}
