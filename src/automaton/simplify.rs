//! Smaller automata for the same language: useless states, redundant marks, and equal states go.

use super::{Automaton, Components, Edge, Marks, Set, bits, join_parallel};
use crate::budget::{Meter, Work};

impl Automaton {
    pub fn simplified(&self, meter: &Meter) -> Work<Self> {
        let mut automaton = self.pruned(meter)?.bisimulation_quotient(meter)?;
        loop {
            let before = (automaton.len(), automaton.edges().count());
            // Marks outside accepting cycles mean nothing, and either choice can hide a simulation.
            for marked in [true, false] {
                automaton.mark_transient_edges(marked);
                automaton = automaton.simulation_quotient(meter)?.pruned(meter)?;
            }
            if (automaton.len(), automaton.edges().count()) >= before {
                return Ok(automaton);
            }
        }
    }

    /// Without the states that accept nothing, and with as few marks as each component needs.
    pub fn pruned(&self, meter: &Meter) -> Work<Self> {
        let components = self.components();
        let needed = self.needed_sets(&components, meter)?;
        let sets = needed.iter().map(|sets| sets.count_ones()).max().unwrap_or(0).max(1);
        let explored = Self::explore((self.atoms, sets), 0, meter, |&state, successors| {
            let needed: Marks = needed[components.of[state]];
            for edge in self.states[state].iter().filter(|edge| components.useful[edge.target]) {
                // A component that needs fewer sets than the automaton has repeats its own.
                let sources = bits(needed).cycle().take(sets as usize).enumerate();
                let marks = match needed {
                    _ if !components.can_recur(state, edge) => 0,
                    0 => Marks::MAX >> (Marks::BITS - sets),
                    _ => sources.map(|(set, source)| (edge.marks >> source & 1) << set).sum(),
                };
                successors.add(edge.guard.clone(), edge.target, marks);
            }
            Ok(())
        });
        Ok(explored?.0)
    }

    /// By component: the sets that a cycle can miss while it meets all the others.
    fn needed_sets(&self, components: &Components, meter: &Meter) -> Work<Vec<Marks>> {
        let mut seen = vec![Set::default(); components.accepting.len()];
        for (source, edge) in self.edges().filter(|(source, edge)| components.can_recur(*source, edge)) {
            seen[components.of[source]].insert(edge.marks);
        }
        let mut needed = vec![0; seen.len()];
        for set in 0..self.sets {
            meter.tick(20 * self.len())?;
            let avoids =
                |(source, edge): &(usize, &Edge)| components.can_recur(*source, edge) && edge.marks >> set & 1 == 0;
            let edges: Vec<_> = self.edges().filter(avoids).map(|(source, edge)| (source, edge.target)).collect();
            if !edges.is_empty() {
                let (cycle_of, _) = crate::graph::components(self.len(), edges.iter().copied());
                for (source, _) in edges.iter().filter(|(source, target)| cycle_of[*source] == cycle_of[*target]) {
                    needed[components.of[*source]] |= 1 << set;
                }
            }
        }
        for (needed, seen) in needed.iter_mut().zip(&seen) {
            for set in bits(*needed) {
                let comes_with = |other: usize| seen.iter().all(|marks| marks >> other & 1 <= marks >> set & 1);
                if bits(*needed).any(|other| other != set && comes_with(other)) {
                    *needed &= !(1 << set);
                }
            }
        }
        Ok(needed)
    }

    fn mark_transient_edges(&mut self, marked: bool) {
        let (components, marks) = (self.components(), if marked { self.all_marks() } else { 0 });
        for (source, edges) in self.states.iter_mut().enumerate() {
            let is_transient = |edge: &&mut Edge| components.of[source] != components.of[edge.target];
            edges.iter_mut().filter(is_transient).for_each(|edge| edge.marks = marks);
        }
    }

    /// Cheaper than simulation, which it makes affordable on large automata.
    pub(super) fn bisimulation_quotient(&self, meter: &Meter) -> Work<Self> {
        let (mut class_of, mut classes) = (vec![0; self.len()], 1);
        loop {
            let mut signatures = Set::default();
            let mut refined = Vec::with_capacity(self.len());
            for edges in &self.states {
                meter.tick(30 + edges.iter().map(|edge| 10 + edge.guard.cost()).sum::<usize>())?;
                let lumped = edges.iter().map(|edge| Edge { target: class_of[edge.target], ..edge.clone() });
                refined.push(signatures.insert_full(join_parallel(lumped.collect())).0);
            }
            if signatures.len() == classes {
                return Ok(Self { states: signatures.into_iter().collect(), ..*self });
            }
            (class_of, classes) = (refined, signatures.len());
        }
    }
}
