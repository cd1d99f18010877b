//! The rules, one to a file, and the order in which they are tried.
//!
//! Every rule that keeps words up to stutter also keeps whether a deadlock is reachable, and every run of the net
//! after any rule expands to a run of the net before it.

mod composed_transition;
mod constant_place;
mod dead_transition;
mod equal_places;
mod equal_transitions;
mod forced_firing;
mod free_agglomeration;
mod free_cycle;
mod idle_transition;
mod implicit_place;
mod latch;
mod multiple_transition;
mod never_dead;
mod partial_post_agglomeration;
mod partial_pre_agglomeration;
mod post_agglomeration;
mod pre_agglomeration;
mod prefix_of_interest;
mod sink_place;
mod siphon;
mod slice;
mod source_transition;
mod twin_places;

use super::Preserves;
use super::draft::Draft;
use crate::budget::Work;
use crate::net::{PlaceId, TransitionId};

pub struct Rule {
    pub name: &'static str,
    pub preserves: Preserves,
    pub sweep: Sweep,
}

/// Where a rule is tried. It returns whether it fired, or how often.
pub enum Sweep {
    /// At each place whose arcs or neighbours changed.
    Places(fn(&mut Draft, PlaceId) -> bool),
    /// At each transition that is new or has lost an arc.
    Transitions(fn(&mut Draft, TransitionId) -> bool),
    Net(fn(&mut Draft) -> Work<usize>),
}

/// Local rules that never copy a transition. Chains shrink here, before anything is multiplied along them.
pub const CHEAP: &[Rule] = &[
    dead_transition::RULE,
    constant_place::RULE,
    sink_place::RULE,
    idle_transition::RULE,
    equal_transitions::RULE,
    forced_firing::RULE,
    post_agglomeration::IN_CHAINS,
    pre_agglomeration::IN_CHAINS,
];

/// Those that remove most for their cost come first, and those that may add arcs last.
pub const COSTLY: &[Rule] = &[
    never_dead::RULE,
    siphon::RULE,
    prefix_of_interest::RULE,
    slice::RULE,
    source_transition::RULE,
    latch::RULE,
    equal_places::RULE,
    free_cycle::RULE,
    twin_places::RULE,
    implicit_place::RULE,
    post_agglomeration::RULE,
    pre_agglomeration::RULE,
    free_agglomeration::RULE,
    multiple_transition::RULE,
    composed_transition::RULE,
    partial_pre_agglomeration::RULE,
    free_agglomeration::PARTIAL,
    partial_post_agglomeration::RULE,
];
