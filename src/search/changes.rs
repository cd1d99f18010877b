//! Which way each transition can move each atom.

use super::circuit::Circuit;
use crate::automaton::Letter;
use crate::budget::{Meter, Work};
use crate::net::{Net, PerTransition};

/// The atoms that can come to hold, and cease to.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub rising: Letter,
    pub falling: Letter,
}

impl Circuit {
    /// Gates are monotone, so an atom moves only as one of its comparisons does.
    pub fn changes(&self, net: &Net, meter: &Meter) -> Work<PerTransition<Changes>> {
        let (atoms_above, mut shifts) = (self.outputs_above(), Vec::new());
        let of_transition = |transition| {
            shifts.clear();
            for &(place, change) in net.effect(transition) {
                shifts.extend(
                    self.readers(place).iter().map(|&(node, factor)| (node, i128::from(factor) * i128::from(change))),
                );
            }
            meter.tick(5 + 5 * shifts.len())?;
            shifts.sort_unstable();
            let mut changes = Changes::default();
            for of_node in shifts.chunk_by(|left, right| left.0 == right.0) {
                match of_node.iter().map(|shift| shift.1).sum::<i128>().signum() {
                    1 => changes.rising |= atoms_above[of_node[0].0],
                    -1 => changes.falling |= atoms_above[of_node[0].0],
                    _ => {}
                }
            }
            Ok(changes)
        };
        net.transitions().map(of_transition).collect()
    }
}
