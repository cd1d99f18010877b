//! What a stubborn set must start from in a product. Neither way needs a cycle proviso.
//!
//! *Driven* (Jensen, Srba, Ulrik and Virenfeldt 2022): while the automaton can only stay, the set holds a
//! transition of every path to a letter on which it can leave. No enabled member may falsify the guard for
//! staying, so moving one to the front keeps the run, with its length. If staying accepts, the set has a key.
//!
//! *Classical*: the set holds every visible transition, and an invisible key. It depends on the marking alone, so
//! the pruned graph has every word of the net up to stuttering.

use super::changes::Changes;
use super::circuit::Circuit;
use super::space::Space;
use super::stubborn::Stubborn;
use crate::automaton::{Automaton, Components, Cube, Edge, Guard, Letter, bits};
use crate::budget::{Meter, Work};
use crate::net::{Net, PerTransition, TransitionId};

struct Waiting {
    /// The letters on which the automaton can stay and cannot leave.
    only_stays: Guard,
    exits: Vec<Cube>,
    harmful: Changes,
    accepts: bool,
}

pub struct Pruner<'a> {
    set: Stubborn<'a>,
    changes: PerTransition<Changes>,
    visible: Vec<TransitionId>,
    /// By state. `None` where the sets are classical.
    waiting: Vec<Option<Waiting>>,
}

/// Doubles the automaton, and tells which states are in the second copy. A run enters that on leaving an
/// insensitive state, since only the words that begin with the next letter may be stuttered.
pub fn with_classical_copy(
    automaton: &Automaton,
    is_insensitive: &[bool],
    meter: &Meter,
) -> Work<(Automaton, Vec<bool>)> {
    let (doubled, states) = Automaton::explore(
        (automaton.atoms, automaton.sets),
        (0usize, false),
        meter,
        |&(state, copied): &(usize, bool), successors| {
            let copied = copied || is_insensitive.get(state) == Some(&true);
            automaton.states[state]
                .iter()
                .for_each(|edge| successors.add(edge.guard.clone(), (edge.target, copied), edge.marks));
            Ok(())
        },
    )?;
    Ok((doubled, states.iter().map(|state| state.1).collect()))
}

impl Waiting {
    fn at(state: usize, automaton: &Automaton, components: &Components) -> Self {
        let edges = &automaton.states[state];
        let union =
            |keep: &dyn Fn(&Edge) -> bool| Guard::union(edges.iter().filter(|edge| keep(edge)).map(|edge| &edge.guard));
        let accepts = edges.iter().any(|edge| edge.target == state && edge.marks == automaton.all_marks());
        let marks = if accepts { automaton.all_marks() } else { 0 };
        let stays = |edge: &Edge| edge.target == state && (edge.marks == marks || !components.is_accepting(state));
        let (stay, exit) = (union(&stays), union(&|edge| !stays(edge)));
        let harmless = stay.or(&union(&|edge| automaton.is_terminal(edge.target)));
        let harms = |to: bool| {
            let is_harmed = |&atom: &usize| !harmless.restricted(atom, !to).implies(&harmless.restricted(atom, to));
            bits(harmless.support()).filter(is_harmed).map(|atom| 1 << atom).sum()
        };
        let harmful = Changes { rising: harms(true), falling: harms(false) };
        let (only_stays, exits) =
            exit.few_cubes().map_or((Guard::FALSE, Vec::new()), |exits| (stay.without(&exit), exits));
        Self { only_stays, exits, harmful, accepts }
    }
}

impl<'a> Pruner<'a> {
    pub fn new(
        net: &'a Net,
        circuit: &Circuit,
        automaton: &Automaton,
        is_classical: &[bool],
        meter: &Meter,
    ) -> Work<Self> {
        let (changes, components) = (circuit.changes(net, meter)?, automaton.components());
        let waiting = |state: usize| {
            meter.tick(100 * automaton.states[state].len())?;
            Ok((!is_classical[state]).then(|| Waiting::at(state, automaton, &components)))
        };
        Ok(Self {
            set: Stubborn::new(net),
            visible: net.transitions().filter(|&t| changes[t].rising | changes[t].falling != 0).collect(),
            waiting: (0..automaton.len()).map(waiting).collect::<Work<_>>()?,
            changes,
        })
    }

    /// Removes the transitions that need not fire, and returns the work done.
    pub fn prune<const W: usize>(
        &mut self,
        state: usize,
        letter: Letter,
        space: &mut impl Space<W>,
        enabled: &mut Vec<TransitionId>,
    ) -> usize {
        let Self { set, changes, visible, waiting } = self;
        let waiting = waiting[state].as_ref();
        if enabled.len() < 2 || waiting.is_some_and(|waiting| !waiting.only_stays.holds(letter)) || !set.begin() {
            return 0;
        }
        let circuit = &*space.circuit();
        let harmful = waiting.map_or(Changes { rising: Letter::MAX, falling: Letter::MAX }, |waiting| waiting.harmful);
        let is_harmless =
            |t: TransitionId| changes[t].rising & harmful.rising | changes[t].falling & harmful.falling == 0;
        let is_allowed = |transition| waiting.is_none() || is_harmless(transition);
        match waiting {
            None => visible.iter().for_each(|&transition| set.add(transition)),
            Some(waiting) => {
                for cube in &waiting.exits {
                    let lacking = cube.literals().filter(|&(atom, value)| circuit.holds(atom) != value);
                    if let Some((atom, value)) = lacking.min_by_key(|&(atom, value)| set.cost_for(circuit, atom, value))
                    {
                        set.add_needed_for(circuit, atom, value);
                    }
                }
            }
        }
        let mut is_closed = set.close(circuit.marking(), enabled.len(), is_allowed);
        if is_closed && waiting.is_none_or(|waiting| waiting.accepts) {
            let key = enabled.iter().copied().filter(|&t| is_harmless(t)).min_by_key(|&t| (!set.contains(t), t));
            is_closed = key.is_some_and(|key| {
                set.add_key(key);
                set.close(circuit.marking(), enabled.len(), is_allowed)
            });
        }
        set.finish(is_closed, enabled)
    }
}
