//! Combinations of atoms that never occur, and that never follow each other.

use super::Study;
use crate::automaton::{Automaton, Cube, Guard};
use crate::budget::Work;
use crate::formula::Condition;

/// Of an automaton's guards, at most this many cubes are asked about.
const MAX_QUESTIONS: usize = 48;

pub struct Letters<'s, 'a> {
    pub study: &'s mut Study<'a>,
}

impl<'s, 'a> Letters<'s, 'a> {
    pub fn new(study: &'s mut Study<'a>) -> Self {
        Self { study }
    }

    fn of_cube(&self, cube: Cube) -> Condition {
        Condition::all(cube.literals().map(|(atom, value)| self.study.atoms[atom].with_value(value)))
    }

    pub fn condition(&self, guard: &Guard) -> Work<Condition> {
        let cubes = guard.cubes();
        self.study.meter.tick(cubes.len() * self.study.atoms.iter().map(|atom| 20 * atom.size()).sum::<usize>())?;
        Ok(Condition::any(cubes.into_iter().map(|cube| self.of_cube(cube))))
    }

    pub fn without_impossible(&mut self, automaton: &Automaton) -> Work<Automaton> {
        let mut cubes: Vec<_> =
            automaton.edges().take(10 * MAX_QUESTIONS).flat_map(|(_, edge)| edge.guard.cubes()).collect();
        cubes.sort_by_key(|cube| (cube.literals().count(), cube.positive, cube.negative));
        cubes.dedup();
        let mut possible = Guard::TRUE;
        for cube in cubes.into_iter().take(MAX_QUESTIONS) {
            let guard = Guard::letter(cube.positive, cube.positive | cube.negative, automaton.atoms);
            if !guard.and(&possible).is_false() && self.study.oracle.rules_out(&self.of_cube(cube))? {
                possible = possible.without(&guard);
            }
        }
        // An edge that stays keeps its guard, so that terminal states stay terminal.
        let mut trimmed = automaton.clone();
        trimmed.states.iter_mut().for_each(|edges| edges.retain(|edge| !edge.guard.and(&possible).is_false()));
        trimmed.pruned(self.study.meter)
    }
}
