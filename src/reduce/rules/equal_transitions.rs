//! Of two transitions with the same effect, one that is enabled only where the other is adds no edge to the
//! reachability graph.

use super::{Rule, Sweep};
use crate::net::TransitionId;
use crate::reduce::Preserves;
use crate::reduce::draft::Draft;
use crate::reduce::shape::{arcs_hash, mix};

pub const RULE: Rule =
    Rule { name: "equal transitions", preserves: Preserves::Words, sweep: Sweep::Transitions(apply) };

/// A transition is compared with this many of the same effect, and beyond them only with those of the same arcs.
const MOST_PEERS: usize = 24;

fn apply(draft: &mut Draft, transition: TransitionId) -> bool {
    let shape = &draft[transition];
    draft.effort.add(30 + 3 * shape.arc_count());
    let effect = shape.effect_hash();
    let whole = mix(effect ^ mix(arcs_hash(&shape.inputs) ^ mix(arcs_hash(&shape.inhibitors))));
    let mut fired = false;
    for hash in [effect, whole] {
        let mut peers = std::mem::take(draft.by_hash.entry(hash).or_default());
        peers.retain(|peer| *peer != transition && draft.lives(*peer));
        let is_crowded = peers.len() >= MOST_PEERS;
        for &peer in &peers {
            draft.effort.add(5 + draft[transition].inputs.len());
            if draft[peer].stands_in_for(&draft[transition]) {
                draft.remove_transition(transition);
                fired = true;
                break;
            } else if draft[transition].stands_in_for(&draft[peer]) {
                draft.remove_transition(peer);
                fired = true;
            }
        }
        if !is_crowded {
            peers.push(transition);
        }
        draft.by_hash.insert(hash, peers);
        if !is_crowded || !draft.lives(transition) {
            break;
        }
    }
    fired
}
