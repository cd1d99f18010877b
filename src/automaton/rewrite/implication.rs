//! Implication between formulas.

use super::{FALSE, Id, Node, Rewriter, TRUE};

impl Rewriter<'_> {
    /// A sufficient test, on syntax alone.
    pub(super) fn implies(&mut self, strong: Id, weak: Id) -> bool {
        if strong == weak || strong == FALSE || weak == TRUE {
            return true;
        } else if self.must_stop() {
            return false;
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
