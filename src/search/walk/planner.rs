//! Steps towards a condition, by working backwards: from the condition to a transition that helps it, from that
//! to a place that it lacks, and so on until a transition is enabled.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};

use crate::net::{Marking, Net, PerTransition, PlaceId, TransitionId, UNREACHED};
use crate::search::circuit::{Circuit, Node};

const MAX_DEPTH: usize = 2000;
/// At a place with more changers than this, only a sample is looked at.
const SAMPLE: usize = 24;

pub struct Planner<'a> {
    net: &'a Net,
    /// How many steps away each transition is if no token is ever consumed.
    levels: PerTransition<u32>,
    /// Each of these is wanted for the sake of the one before it.
    wanted: Vec<TransitionId>,
    is_wanted: PerTransition<bool>,
    pub work: usize,
}

impl<'a> Planner<'a> {
    pub fn new(net: &'a Net) -> Self {
        Self {
            net,
            levels: net.transitions().map(|_| 0).collect(),
            wanted: Vec::new(),
            is_wanted: net.transitions().map(|_| false).collect(),
            work: 0,
        }
    }

    pub fn forget(&mut self) {
        self.wanted.drain(..).for_each(|transition| self.is_wanted[transition] = false);
    }

    pub fn is_idle(&self) -> bool {
        self.wanted.is_empty()
    }

    pub fn survey(&mut self, marking: &Marking) {
        self.levels = self.net.levels(marking);
        self.work += self.net.size();
    }

    /// A near transition that moves the place this way, with its distance.
    fn mover(
        &mut self,
        place: PlaceId,
        raises: bool,
        marking: &Marking,
        random: &mut SmallRng,
    ) -> Option<(u32, TransitionId)> {
        let (changers, mut best) = (self.net.changers(place), None);
        let first = random.random_range(0..changers.len().max(1));
        let noise = [1, 1, 2, 8][random.random_range(0..4)];
        let in_turn = changers[first..].iter().chain(&changers[..first]).inspect(|_| self.work += 1);
        let movers = in_turn.filter(|change| {
            (change.1 > 0) == raises && !self.is_wanted[change.0] && self.levels[change.0] != UNREACHED
        });
        for &(transition, _) in movers.take(SAMPLE) {
            let lacking = self.net.inputs(transition).iter().filter(|arc| marking[arc.0] < arc.1).count() as u32;
            let distance =
                if lacking == 0 { 0 } else { self.levels[transition] + lacking } + random.random_range(0..noise);
            if best.is_none_or(|(least, _)| distance < least) {
                best = Some((distance, transition));
            }
        }
        self.work += 3 * changers.len().min(SAMPLE);
        best
    }

    /// A transition that brings the node nearer to this value.
    fn helper(
        &mut self,
        circuit: &Circuit,
        node: Node,
        value: bool,
        random: &mut SmallRng,
    ) -> Option<(u32, TransitionId)> {
        self.work += 2 + circuit.children(node).len();
        let terms = circuit.terms(node);
        if !terms.is_empty() {
            let can_move = |term: &&(PlaceId, i64)| (term.1 > 0) == value || circuit.marking()[term.0] > 0;
            self.work += terms.len();
            let terms = terms.iter().filter(can_move).choose_multiple(random, 3);
            return terms
                .into_iter()
                .filter_map(|&(place, factor)| self.mover(place, (factor > 0) == value, circuit.marking(), random))
                .min();
        }
        let tries = if circuit.needs_all_for(node, value) { 1 } else { 2 };
        let lacking =
            circuit.children(node).filter(|&child| circuit.holds(child) != value).choose_multiple(random, tries);
        lacking.into_iter().filter_map(|child| self.helper(circuit, child, value, random)).min()
    }

    pub fn aim(&mut self, circuit: &Circuit, node: Node, value: bool, random: &mut SmallRng) {
        if let Some((_, transition)) = self.helper(circuit, node, value, random) {
            self.want(transition);
        }
    }

    pub fn want(&mut self, transition: TransitionId) {
        self.is_wanted[transition] = true;
        self.wanted.push(transition);
    }

    /// The next transition of the plan, whose places hold enough tokens. `None` if the plan is stuck.
    pub fn next(&mut self, marking: &Marking, random: &mut SmallRng) -> Option<TransitionId> {
        while let Some(&transition) = self.wanted.last().filter(|_| self.wanted.len() < MAX_DEPTH) {
            let lacking =
                self.net.inputs(transition).iter().filter(|arc| marking[arc.0] < arc.1).map(|arc| (arc.0, true));
            let inhibiting =
                self.net.inhibitors(transition).iter().filter(|arc| marking[arc.0] >= arc.1).map(|arc| (arc.0, false));
            let obstacles: smallvec::SmallVec<[_; 8]> = lacking.chain(inhibiting).collect();
            self.work += 8 + self.net.inputs(transition).len();
            let Some(&(place, raises)) = obstacles.choose(random) else {
                self.is_wanted[transition] = false;
                return self.wanted.pop();
            };
            let Some((_, mover)) = self.mover(place, raises, marking, random) else { break };
            self.want(mover);
        }
        self.forget();
        None
    }
}
