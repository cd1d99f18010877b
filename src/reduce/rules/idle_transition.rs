//! A transition with no effect reaches no new marking. It does make a loop of a deadlock, so only reachability
//! may drop it.

use super::{Rule, Sweep};
use crate::net::TransitionId;
use crate::reduce::Preserves;
use crate::reduce::draft::Draft;

pub const RULE: Rule =
    Rule { name: "idle transition", preserves: Preserves::Reachability, sweep: Sweep::Transitions(apply) };

fn apply(draft: &mut Draft, transition: TransitionId) -> bool {
    let applies = draft[transition].inputs == draft[transition].outputs;
    if applies {
        draft.remove_transition(transition);
    }
    applies
}
