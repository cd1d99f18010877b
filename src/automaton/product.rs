//! Intersection, and the change to a single acceptance set.

use super::{Automaton, Marks, TOO_MANY_SETS};
use crate::budget::{Meter, Work};

impl Automaton {
    pub fn product(&self, other: &Self, meter: &Meter) -> Work<Self> {
        let sets = self.sets + other.sets;
        if sets > Marks::BITS {
            return Err(TOO_MANY_SETS);
        }
        let explored = Self::explore((self.atoms, sets), (0, 0), meter, |&(left, right), successors| {
            for first in &self.states[left] {
                meter.tick(first.guard.cost() * other.states[right].len())?;
                for second in &other.states[right] {
                    let marks = first.marks | second.marks << self.sets;
                    successors.add(first.guard.and(&second.guard), (first.target, second.target), marks);
                }
            }
            Ok(())
        });
        Ok(explored?.0)
    }

    pub fn intersects(&self, other: &Self, meter: &Meter) -> Work<bool> {
        Ok(!self.product(other, meter)?.is_empty())
    }

    /// An equivalent automaton with one acceptance set. A state remembers which set it waits for.
    pub fn degeneralised(&self, meter: &Meter) -> Work<Self> {
        if self.sets == 1 {
            return Ok(self.clone());
        }
        let components = self.components();
        let explored = Self::explore((self.atoms, 1), (0, 0), meter, |&(state, awaited), successors| {
            for edge in &self.states[state] {
                let (level, marks) = match awaited + (edge.marks >> awaited).trailing_ones() {
                    _ if !components.can_recur(state, edge) => (0, 0),
                    level if level >= self.sets => (0, 1),
                    level => (level, 0),
                };
                successors.add(edge.guard.clone(), (edge.target, level), marks);
            }
            Ok(())
        });
        explored?.0.simplified(meter)
    }
}
