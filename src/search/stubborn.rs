//! Stubborn sets (Valmari 1991).
//!
//! A set is closed so that its members move to the front of any sequence of non-members: a disabled member
//! brings all that could end one reason for it, and an enabled member all that it could disable. A *key* also
//! brings all that could disable it, so it stays enabled. What a set must start from is up to the search.

use super::circuit::{Circuit, Node};
use crate::net::{Marking, Net, PerPlace, PerTransition, PlaceId, TransitionId};

#[derive(Clone, Copy)]
enum Group {
    Raisers,
    Lowerers,
    Consumers,
    Inhibited,
}

/// Sets are tried in rounds of this many states, and rest for a while if they prune little.
const ROUND: u32 = 256;

pub struct Stubborn<'a> {
    net: &'a Net,
    /// Something is in the current set if it carries the current stamp.
    stamp: u64,
    members: PerTransition<u64>,
    groups: PerPlace<[u64; 4]>,
    pending: Vec<TransitionId>,
    enabled_members: usize,
    work: usize,
    round_work: usize,
    tried: u32,
    kept: usize,
    offered: usize,
    resting: u32,
    next_rest: u32,
}

impl<'a> Stubborn<'a> {
    pub fn new(net: &'a Net) -> Self {
        let (members, groups) = (net.transitions().map(|_| 0).collect(), net.places().map(|_| [0; 4]).collect());
        Self {
            net,
            stamp: 0,
            members,
            groups,
            pending: Vec::new(),
            enabled_members: 0,
            work: 0,
            round_work: 0,
            tried: 0,
            kept: 0,
            offered: 0,
            resting: 0,
            next_rest: ROUND,
        }
    }

    /// Starts an empty set, unless sets are resting.
    pub fn begin(&mut self) -> bool {
        if self.resting > 0 {
            self.resting -= 1;
            return false;
        }
        self.stamp += 1;
        self.pending.clear();
        self.enabled_members = 0;
        true
    }

    pub fn contains(&self, transition: TransitionId) -> bool {
        self.members[transition] == self.stamp
    }

    pub fn add(&mut self, transition: TransitionId) {
        self.work += 1;
        if std::mem::replace(&mut self.members[transition], self.stamp) != self.stamp {
            self.pending.push(transition);
        }
    }

    fn has_group(&self, place: PlaceId, group: Group) -> bool {
        self.groups[place][group as usize] == self.stamp
    }

    fn add_group(&mut self, place: PlaceId, group: Group) {
        if std::mem::replace(&mut self.groups[place][group as usize], self.stamp) == self.stamp {
            return;
        }
        let net = self.net;
        match group {
            Group::Raisers => net.raisers(place).for_each(|transition| self.add(transition)),
            Group::Lowerers => net.lowerers(place).for_each(|transition| self.add(transition)),
            Group::Consumers => net.consumers(place).iter().for_each(|arc| self.add(arc.0)),
            Group::Inhibited => net.inhibited_by(place).iter().for_each(|arc| self.add(arc.0)),
        }
    }

    pub fn add_key(&mut self, enabled: TransitionId) {
        self.add(enabled);
        self.net.inputs(enabled).iter().for_each(|arc| self.add_group(arc.0, Group::Lowerers));
        self.net.inhibitors(enabled).iter().for_each(|arc| self.add_group(arc.0, Group::Raisers));
    }

    fn cost(&self, place: PlaceId, group: Group) -> usize {
        if self.has_group(place, group) { 0 } else { self.net.changers(place).len() }
    }

    /// About how many transitions [`Self::add_needed_for`] would add.
    pub fn cost_for(&self, circuit: &Circuit, node: Node, value: bool) -> usize {
        let own =
            circuit.terms(node).iter().map(|&(place, factor)| self.cost(place, helpers(factor, value))).sum::<usize>();
        own + circuit.children(node).len() * 4
    }

    /// Adds transitions of which one must fire before the node, which lacks this value, takes it.
    pub fn add_needed_for(&mut self, circuit: &Circuit, node: Node, value: bool) {
        self.work += 2 + circuit.children(node).len() + circuit.terms(node).len();
        circuit.terms(node).iter().for_each(|&(place, factor)| self.add_group(place, helpers(factor, value)));
        let lacking = circuit.children(node).filter(|&child| circuit.holds(child) != value);
        if !circuit.needs_all_for(node, value) {
            lacking.for_each(|child| self.add_needed_for(circuit, child, value));
        } else if let Some(child) = lacking.min_by_key(|&child| self.cost_for(circuit, child, value)) {
            self.add_needed_for(circuit, child, value);
        }
    }

    /// Closes the set. False if it has come to hold all `enabled` transitions, or an enabled one that is refused.
    pub fn close(&mut self, marking: &Marking, enabled: usize, is_allowed: impl Fn(TransitionId) -> bool) -> bool {
        let net = self.net;
        while let Some(transition) = self.pending.pop() {
            self.work += 3 + net.inputs(transition).len();
            let lacking =
                net.inputs(transition).iter().filter(|arc| marking[arc.0] < arc.1).map(|arc| (arc.0, Group::Raisers));
            let inhibiting = net
                .inhibitors(transition)
                .iter()
                .filter(|arc| marking[arc.0] >= arc.1)
                .map(|arc| (arc.0, Group::Lowerers));
            if let Some((place, group)) =
                lacking.chain(inhibiting).min_by_key(|&(place, group)| self.cost(place, group))
            {
                self.add_group(place, group);
                continue;
            }
            self.enabled_members += 1;
            if self.enabled_members == enabled || !is_allowed(transition) {
                return false;
            }
            for &(place, change) in net.effect(transition) {
                self.add_group(place, if change < 0 { Group::Consumers } else { Group::Inhibited });
            }
        }
        true
    }

    /// Keeps only the members among `enabled` if the set is closed. Returns the work done on it.
    pub fn finish(&mut self, is_closed: bool, enabled: &mut Vec<TransitionId>) -> usize {
        self.offered += enabled.len();
        if is_closed {
            enabled.retain(|&transition| self.contains(transition));
        }
        self.kept += enabled.len();
        self.tried += 1;
        self.round_work += self.work;
        if self.tried == ROUND {
            // The more the sets cost beside the steps themselves, the more they must prune.
            let overhead = self.round_work as f64 / (20 * self.offered) as f64;
            let prunes_little = self.kept as f64 > (0.95 - 0.05 * overhead).max(0.45) * self.offered as f64;
            self.resting = if prunes_little { self.next_rest } else { 0 };
            self.next_rest = if prunes_little { (2 * self.next_rest).min(64 * ROUND) } else { ROUND };
            (self.tried, self.kept, self.offered, self.round_work) = (0, 0, 0, 0);
        }
        std::mem::take(&mut self.work)
    }
}

/// The transitions that move a term towards this value of its comparison.
fn helpers(factor: i64, value: bool) -> Group {
    if (factor > 0) == value { Group::Raisers } else { Group::Lowerers }
}
