//! Inclusions between the words of two nets, by a subset construction on their reachability graphs. A letter is
//! the whole valuation of what is observed, so no choice of atoms can hide a difference.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use crate::net::Marking;
use crate::testing::Graph;

pub type Letter = Vec<i128>;

/// How the matching word may differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Match {
    Same,
    Shorter,
    Longer,
    Stuttering,
}

pub struct Words {
    pub letters: Vec<Letter>,
    /// A deadlock is its own successor.
    successors: Vec<Vec<usize>>,
    /// Whether the state's letter can repeat for ever.
    can_stay: Vec<bool>,
}

type States = BTreeSet<usize>;

impl Words {
    pub fn of(graph: &Graph, letter: impl Fn(&Marking) -> Letter) -> Self {
        let letters: Vec<_> = graph.markings.iter().map(letter).collect();
        let successors = graph.edges.iter().enumerate();
        let successors: Vec<Vec<_>> = successors
            .map(|(state, edges)| edges.iter().map(|edge| edge.1).chain(edges.is_empty().then_some(state)).collect())
            .collect();
        let mut can_stay = vec![true; letters.len()];
        loop {
            let stays =
                |state: usize| successors[state].iter().any(|&to| can_stay[to] && letters[to] == letters[state]);
            let next: Vec<_> = (0..letters.len()).map(stays).collect();
            if next == can_stay {
                return Self { letters, successors, can_stay };
            }
            can_stay = next;
        }
    }

    fn step(&self, states: &States, letter: &Letter) -> States {
        states
            .iter()
            .flat_map(|&state| &self.successors[state])
            .copied()
            .filter(|&to| self.letters[to] == *letter)
            .collect()
    }

    fn with_repetitions(&self, mut states: States, letter: &Letter) -> States {
        let mut news = states.clone();
        while !news.is_empty() {
            news = &self.step(&news, letter) - &states;
            states.extend(&news);
        }
        states
    }

    /// Whether `other` has a matching word for each of these.
    pub fn are_matched_by(&self, other: &Self, how: Match) -> bool {
        let (may_add, may_skip) =
            (matches!(how, Match::Longer | Match::Stuttering), matches!(how, Match::Shorter | Match::Stuttering));
        let close = |states, letter| if may_add { other.with_repetitions(states, letter) } else { states };
        let mut pending = vec![(0, close(States::from([0]), &self.letters[0]))];
        let mut seen = HashSet::<(usize, States)>::new();
        while let Some((state, states)) = pending.pop() {
            if states.is_empty() || (self.can_stay[state] && !states.iter().any(|&state| other.can_stay[state])) {
                return false;
            }
            for &to in &self.successors[state] {
                let mut next = close(other.step(&states, &self.letters[to]), &self.letters[to]);
                if may_skip && self.letters[to] == self.letters[state] {
                    next.extend(&states);
                }
                if seen.len() < 2000 && seen.insert((to, next.clone())) {
                    pending.push((to, next));
                }
            }
        }
        self.letters[0] == other.letters[0]
    }
}
