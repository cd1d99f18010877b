//! The product of a state space and an automaton.
//!
//! A state is a marking with the automaton's state *after* it has read that marking's letter. A successor that
//! the automaton cannot read is therefore never stored.

use hashbrown::HashMap;

use super::circuit::Circuit;
use super::frontier::{MAX_GUIDING_CIRCUIT, Order};
use super::ground::Ground;
use super::pruner::{Pruner, with_classical_copy};
use super::reached::{Reached, Successor};
use super::space::{Halt, Space};
use super::store::{Id, Key};
use super::wishes::Wishes;
use crate::automaton::{Automaton, Components, Letter};
use crate::budget::{Meter, Work};
use crate::formula::Condition;
use crate::net::{Net, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pruning {
    None,
    /// Stubborn sets. They are the classical ones from any state on whose language is marked here as stutter
    /// insensitive, and are driven by the automaton until then.
    Stubborn(Vec<bool>),
}

#[derive(Clone, Debug)]
pub struct Tactic {
    pub order: Order,
    pub pruning: Pruning,
}

/// What is searched, as all threads of a search see it.
pub struct Subject {
    pub ground: Ground,
    pub circuit: Circuit,
    automaton: Automaton,
    /// With stubborn sets, by state of the automaton.
    is_classical: Option<Vec<bool>>,
}

impl Subject {
    pub fn new(
        ground: &Ground,
        automaton: &Automaton,
        atoms: &[Condition],
        pruning: &Pruning,
        meter: &Meter,
    ) -> Work<Self> {
        let support = automaton.support();
        let if_read = |(bit, atom): (usize, &Condition)| {
            if support >> bit & 1 == 1 { atom.clone() } else { Condition::Const(false) }
        };
        let circuit =
            Circuit::of_atoms(&ground.net, &atoms.iter().enumerate().map(if_read).collect::<Vec<_>>(), meter)?;
        let (automaton, is_classical) = match pruning {
            Pruning::Stubborn(is_insensitive) if ground.colours.is_none() => {
                let (doubled, is_classical) = with_classical_copy(automaton, is_insensitive, meter)?;
                (doubled, Some(is_classical))
            }
            _ => (automaton.clone(), None),
        };
        Ok(Self { ground: ground.clone(), circuit, automaton, is_classical })
    }

    pub fn tag_bits(&self) -> u32 {
        self.automaton.len().next_power_of_two().ilog2()
    }

    pub fn reached<const W: usize, S: Space<W>>(&self, space: S, meter: &Meter) -> Reached<W, S> {
        Reached::new(space, self.tag_bits(), meter)
    }
}

/// What stays the same when a search starts again with wider fields.
pub struct Plan<'a> {
    pub automaton: Automaton,
    pub components: Components,
    pub is_terminal: Vec<bool>,
    pub pruner: Option<Pruner<'a>>,
    /// Present if the order of the search depends on distances.
    pub guide: Option<(&'a Net, Wishes)>,
    /// By letter and state: whether a deadlock is accepted.
    pub accepts_deadlock: HashMap<Letter, Vec<bool>>,
}

impl<'a> Plan<'a> {
    pub fn new(
        Subject { ground, circuit, automaton, is_classical }: &'a Subject,
        order: Order,
        meter: &Meter,
    ) -> Work<Self> {
        let (net, components) = (&*ground.net, automaton.components());
        let pruner = is_classical.as_ref().map(|classical| Pruner::new(net, circuit, automaton, classical, meter));
        let is_guided = order == Order::Nearest && ground.colours.is_none();
        Ok(Self {
            automaton: automaton.clone(),
            is_terminal: (0..automaton.len()).map(|state| automaton.is_terminal(state)).collect(),
            pruner: pruner.transpose()?,
            guide: is_guided.then(|| (net, Wishes::new(automaton, &components))),
            accepts_deadlock: HashMap::default(),
            components,
        })
    }
}

pub struct Product<'s, 'a, const W: usize, S> {
    pub plan: &'s mut Plan<'a>,
    pub reached: Reached<W, S>,
    pub meter: &'a Meter,
}

impl<const W: usize, S: Space<W>> Product<'_, '_, W, S> {
    pub fn add_initial(&mut self) -> Result<(), Halt> {
        let (key, letter) = (self.reached.space.initial()?, self.reached.space.circuit().letter());
        for edge in self.plan.automaton.states[0].iter().filter(|edge| edge.guard.holds(letter)) {
            self.reached.offer(key, edge.target, Successor::INITIAL);
        }
        Ok(())
    }

    /// Offers the state's successors. True if it is a deadlock that the automaton accepts.
    #[inline]
    pub fn expand(&mut self, parent: Id, may_prune: bool) -> Result<bool, Halt> {
        self.expand_key(self.reached.tagged_key(parent), parent, may_prune)
    }

    #[inline]
    pub fn expand_key(&mut self, tagged: Key<W>, parent: Id, may_prune: bool) -> Result<bool, Halt> {
        let (state, letter) = self.reached.enter_tagged(tagged)?;
        let Plan { automaton, pruner, accepts_deadlock, .. } = &mut *self.plan;
        if self.reached.enabled.is_empty() {
            return Ok(accepts_deadlock.entry(letter).or_insert_with(|| automaton.accepts_repeated(letter))[state]);
        }
        if let Some(pruner) = pruner.as_mut().filter(|_| may_prune) {
            self.meter.tick(pruner.prune(state, letter, &mut self.reached.space, &mut self.reached.enabled))?;
        }
        let edges = &self.plan.automaton.states[state][..];
        for index in 0..self.reached.enabled.len() {
            let transition = self.reached.enabled[index];
            let (next_letter, mut next) = (self.reached.space.letter_after(transition)?, None);
            for edge in edges {
                if !edge.guard.holds(next_letter) {
                    continue;
                }
                let key = match next {
                    Some(key) => key,
                    None => *next.insert(self.reached.space.key_after(transition)?),
                };
                let distance = match &self.plan.guide {
                    Some(guide) => distance(guide, &mut self.reached.space, transition, edge.target, self.meter)?,
                    None => 0,
                };
                self.reached.offer(key, edge.target, Successor { parent, marks: edge.marks, distance });
            }
        }
        self.meter.tick(self.reached.enabled.len() * (8 + edges.len()))?;
        Ok(false)
    }
}

fn distance<const W: usize>(
    (net, wishes): &(&Net, Wishes),
    space: &mut impl Space<W>,
    transition: TransitionId,
    state: usize,
    meter: &Meter,
) -> Result<u32, Halt> {
    let (circuit, mut tokens) = (space.circuit(), 0);
    if circuit.size() <= MAX_GUIDING_CIRCUIT && !wishes.cubes(state).is_empty() {
        circuit.apply(net.effect(transition), 1);
        tokens = wishes.distance(state, circuit);
        circuit.apply(net.effect(transition), -1);
        meter.tick(circuit.size())?;
    }
    Ok(wishes.rank(state).min(255) << 24 | tokens.min((1 << 24) - 1))
}
