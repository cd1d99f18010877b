//! The arcs of one transition, and the arcs of transitions fired in a row.

use crate::net::{Arcs, MAX_TOKENS, PlaceId, weight_on};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub inputs: Arcs,
    pub outputs: Arcs,
    pub inhibitors: Vec<(PlaceId, u64)>,
}

/// Walks two lists that are sorted by place. A missing entry reads as zero.
fn side_by_side<A: Default, B: Default>(
    left: impl Iterator<Item = (PlaceId, A)>,
    right: impl Iterator<Item = (PlaceId, B)>,
) -> impl Iterator<Item = (PlaceId, (A, B))> {
    let (mut left, mut right) = (left.peekable(), right.peekable());
    std::iter::from_fn(move || {
        let place = match (left.peek(), right.peek()) {
            (Some(one), Some(other)) => one.0.min(other.0),
            (Some(one), None) => one.0,
            (None, other) => other?.0,
        };
        let one = left.next_if(|entry| entry.0 == place).map_or_else(A::default, |entry| entry.1);
        let other = right.next_if(|entry| entry.0 == place).map_or_else(B::default, |entry| entry.1);
        Some((place, (one, other)))
    })
}

/// The SplitMix64 finaliser.
pub fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// Linear, so that the hash of a sum is the sum of the hashes.
pub fn linear_hash(terms: impl IntoIterator<Item = (PlaceId, i64)>) -> u64 {
    let term = |(place, factor): (PlaceId, i64)| mix(place.raw().into()).wrapping_mul(factor as u64);
    terms.into_iter().map(term).fold(0, u64::wrapping_add)
}

pub fn arcs_hash(arcs: &[(PlaceId, u64)]) -> u64 {
    linear_hash(arcs.iter().map(|&(place, weight)| (place, weight as i64)))
}

impl Shape {
    pub fn arc_count(&self) -> usize {
        self.inputs.len() + self.outputs.len() + self.inhibitors.len()
    }

    /// Each place with what is taken from it and what is given to it.
    pub fn sides(&self) -> impl Iterator<Item = (PlaceId, (u64, u64))> {
        side_by_side(self.inputs.iter().copied(), self.outputs.iter().copied())
    }

    pub fn effect(&self) -> impl Iterator<Item = (PlaceId, i64)> {
        self.sides().map(|(place, (taken, given))| (place, given as i64 - taken as i64)).filter(|change| change.1 != 0)
    }

    pub fn effect_on(&self, place: PlaceId) -> i64 {
        weight_on(&self.outputs, place) as i64 - weight_on(&self.inputs, place) as i64
    }

    pub fn effect_hash(&self) -> u64 {
        arcs_hash(&self.outputs).wrapping_sub(arcs_hash(&self.inputs))
    }

    /// The places that decide whether it is enabled.
    pub fn guard_places(&self) -> impl Iterator<Item = PlaceId> {
        self.inputs.iter().chain(&self.inhibitors).map(|arc| arc.0)
    }

    pub fn is_always_enabled(&self) -> bool {
        self.inputs.is_empty() && self.inhibitors.is_empty()
    }

    /// Whether these tokens are all that it needs.
    pub fn needs_only(&self, place: PlaceId, tokens: u64) -> bool {
        self.inputs[..] == [(place, tokens)] && self.inhibitors.is_empty()
    }

    /// Whether this is enabled wherever `other` is.
    pub fn is_enabled_with(&self, other: &Self) -> bool {
        self.inputs.iter().all(|&(place, weight)| weight <= weight_on(&other.inputs, place))
            && self.inhibitors.iter().all(|&(place, limit)| (1..=limit).contains(&weight_on(&other.inhibitors, place)))
    }

    /// Whether this can always be fired instead of `other`, with the same result.
    pub fn stands_in_for(&self, other: &Self) -> bool {
        self.is_enabled_with(other) && self.effect().eq(other.effect())
    }

    /// `times` firings in a row. It must change no place that inhibits it. `None` if a weight passes the limit.
    pub fn repeated(&self, times: u64) -> Option<Self> {
        let more = u128::from(times - 1);
        let side = |own: u64, other: u64| u128::from(own) + more * u128::from(own.saturating_sub(other));
        let sides = self.sides().map(|(place, (taken, given))| (place, side(taken, given), side(given, taken)));
        Self::of_sides(sides, &self.inhibitors)
    }

    /// This and then `next`. Only one of them may have inhibitors, and this must change none of `next`'s.
    pub fn then(&self, next: &Self) -> Option<Self> {
        let sides = side_by_side(self.sides(), next.sides()).map(|(place, ((taken, given), (wanted, returned)))| {
            let passed = given.min(wanted);
            (place, u128::from(taken) + u128::from(wanted - passed), u128::from(given - passed) + u128::from(returned))
        });
        Self::of_sides(sides, if self.inhibitors.is_empty() { &next.inhibitors } else { &self.inhibitors })
    }

    fn of_sides(sides: impl Iterator<Item = (PlaceId, u128, u128)>, inhibitors: &[(PlaceId, u64)]) -> Option<Self> {
        let mut shape = Self { inhibitors: inhibitors.to_vec(), ..Self::default() };
        for (place, taken, given) in sides {
            if taken.max(given) > MAX_TOKENS.into() {
                return None;
            }
            if taken > 0 {
                shape.inputs.push((place, taken as u64));
            }
            if given > 0 {
                shape.outputs.push((place, given as u64));
            }
        }
        Some(shape)
    }
}
