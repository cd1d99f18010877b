//! A basis of the place invariants, by sparse elimination.
//!
//! Each place starts as a row of its own, and each effect costs one row, which cancels it in the others. A row that
//! survives was never added to another, so it alone has the place that it started from.

use super::certificate::Potential;
use super::sparse::Matrix;
use super::system::{System, Term, Var, on_places};
use crate::budget::{Meter, Stop, Work};
use crate::net::{Net, PlaceId};

const OVERFLOW: Stop = Stop::TooLarge("an invariant has a weight beyond 60 bits");

pub struct Invariants {
    determined: Vec<PlaceId>,
}

impl Invariants {
    pub fn new(net: &Net, meter: &Meter) -> Work<Self> {
        let flows = match flows(&System::new(net, |_| true, meter)?, meter) {
            Err(OVERFLOW) => Vec::new(),
            other => other?,
        };
        let mut occurrences = vec![0u32; net.place_count()];
        flows.iter().flat_map(|flow| &flow.1).for_each(|term| occurrences[term.0 as Var] += 1);
        let mut determined = Vec::new();
        for (owner, weights) in &flows {
            let potential = Potential::of_tokens(on_places(weights));
            meter.tick(potential.cost(net))?;
            let is_private = occurrences[*owner] == 1 && weights.iter().any(|term| term.0 as Var == *owner);
            determined.extend((is_private && potential.is_constant(net)).then(|| PlaceId::new(*owner)));
        }
        Ok(Self { determined })
    }

    /// Sorted places whose tokens are, all together, a function of those of the other places.
    pub fn determined_places(&self) -> Vec<PlaceId> {
        self.determined.clone()
    }
}

/// Unchecked invariants, each with its private place.
pub fn flows(system: &System, meter: &Meter) -> Work<Vec<(Var, Vec<Term>)>> {
    let (mut matrix, mut holding) = (Matrix::default(), meter.holding());
    matrix.grow(system.places);
    for place in 0..system.places {
        matrix.replace(place, vec![(place as u32, 1)]);
    }
    // Short effects fill in least. Scattering them merges a long chain as a tree, not one place at a time.
    let mut columns: Vec<_> = system.columns().collect();
    columns.sort_by_cached_key(|&column| (system.links[column].len(), column.reverse_bits()));
    for column in columns {
        meter.tick(20 + std::mem::take(&mut matrix.work))?;
        let changed = matrix.times(system.links[column].iter().copied()).ok_or(OVERFLOW)?;
        // A row that is alone in its sign keeps the others free of negative weights.
        let raised = changed.iter().filter(|term| term.1 > 0).count();
        let is_alone = |change: i64| 1 == if change > 0 { raised } else { changed.len() - raised };
        let cost = |&&(row, change): &&Term| (!is_alone(change), matrix.row(row as Var).len(), change.abs());
        let Some(&(chosen, in_pivot)) = changed.iter().min_by_key(cost) else { continue };
        let pivot = matrix.replace(chosen as Var, Vec::new());
        for &(row, change) in changed.iter().filter(|term| term.0 != chosen) {
            matrix.cancel(row as Var, change, &pivot, in_pivot).ok_or(OVERFLOW)?;
            meter.tick(std::mem::take(&mut matrix.work))?;
        }
        holding.set(matrix.bytes());
    }
    let rows = (0..system.places).map(|place| (place, matrix.replace(place, Vec::new())));
    Ok(rows.filter(|row| !row.1.is_empty()).collect())
}
