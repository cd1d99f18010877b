//! An unobserved place that nothing lowers, and that starts with enough for all who read it, disables nothing.

use super::{Rule, Sweep};
use crate::net::PlaceId;
use crate::reduce::Preserves;
use crate::reduce::draft::Draft;

pub const RULE: Rule = Rule { name: "sink place", preserves: Preserves::Words, sweep: Sweep::Places(apply) };

fn apply(draft: &mut Draft, place: PlaceId) -> bool {
    let applies = draft[place].is_quiet()
        && draft[place].lowerers == 0
        && draft.consumers(place).all(|link| link.1 <= draft[place].tokens);
    if applies {
        draft.remove_place(place);
    }
    applies
}
