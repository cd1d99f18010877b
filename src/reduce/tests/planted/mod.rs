//! Random nets into which the rules' patterns are planted, and then slightly damaged, so that each side condition
//! is sometimes the only thing in a rule's way.

mod patterns;

use std::sync::Arc;

use crate::net::{Net, NetBuilder, PlaceId, merge_arcs};
use crate::reduce::Observed;
use crate::testing::{Random, net_of};
pub use patterns::Pattern;

type Side = Vec<(usize, u64)>;

#[derive(Clone, Default)]
struct Sketched {
    inputs: Side,
    outputs: Side,
    inhibitors: Side,
}

struct Sketch {
    random: Random,
    tokens: Vec<u64>,
    transitions: Vec<Sketched>,
    /// Places that must be observed for a pattern to matter.
    watched: Vec<usize>,
}

pub fn planted(seed: u64, patterns: &[Pattern]) -> (Arc<Net>, Observed) {
    let mut random = Random::new(seed);
    // A pattern on an almost empty net stays small enough to compare.
    let base = if random.one_in(2) { random.net() } else { net_of(&[2, 0], &[(&[(0, 1)], &[(1, 1)])]) };
    let side = |arcs: &[(PlaceId, u64)]| arcs.iter().map(|arc| (arc.0.index(), arc.1)).collect();
    let sketched = |t| Sketched {
        inputs: side(base.inputs(t)),
        outputs: side(base.outputs(t)),
        inhibitors: side(base.inhibitors(t)),
    };
    let transitions = base.transitions().map(sketched).collect();
    let mut sketch = Sketch { random, tokens: base.initial().raw.clone(), transitions, watched: Vec::new() };
    let (old_places, old_transitions) = (sketch.tokens.len(), sketch.transitions.len());
    for _ in 0..1 + sketch.random.below(3) {
        let pattern = patterns[sketch.random.below(patterns.len())];
        sketch.plant(pattern);
    }
    (0..sketch.random.below(3)).for_each(|_| sketch.damage(old_places, old_transitions));
    let mut places: Vec<_> = (0..1 + sketch.random.below(3)).map(|_| PlaceId::new(sketch.any_place())).collect();
    places.extend(sketch.watched.iter().copied().map(PlaceId::new));
    places.sort_unstable();
    places.dedup();
    (sketch.net(), Observed { places, deadlock: false })
}

impl Sketch {
    fn net(&self) -> Arc<Net> {
        let mut builder = NetBuilder::default();
        for &tokens in &self.tokens {
            builder.add_place(tokens);
        }
        let arcs = |side: &Side| merge_arcs(side.iter().map(|arc| (PlaceId::new(arc.0), arc.1))).unwrap();
        for t in &self.transitions {
            builder.add_transition(&arcs(&t.inputs), &arcs(&t.outputs), &arcs(&t.inhibitors));
        }
        builder.finish().into()
    }

    fn any_place(&mut self) -> usize {
        self.random.below(self.tokens.len())
    }

    fn weight(&mut self) -> u64 {
        1 + u64::from(self.random.one_in(4))
    }

    fn place(&mut self, tokens: u64) -> usize {
        self.tokens.push(tokens);
        self.tokens.len() - 1
    }

    fn add(&mut self, inputs: &[(usize, u64)], outputs: &[(usize, u64)]) {
        self.transitions.push(Sketched { inputs: inputs.to_vec(), outputs: outputs.to_vec(), inhibitors: Vec::new() });
    }

    fn make_read(&mut self, at: usize, place: usize, weight: u64) {
        self.transitions[at].inputs.push((place, weight));
        self.transitions[at].outputs.push((place, weight));
    }

    /// Prefers the planted nodes.
    fn damage(&mut self, old_places: usize, old_transitions: usize) {
        let mut pick = |old: usize, all: usize| {
            let first = if old < all && self.random.one_in(2) { old } else { 0 };
            first + self.random.below(all - first)
        };
        let (place, at) = (pick(old_places, self.tokens.len()), pick(old_transitions, self.transitions.len()));
        let (weight, transition) = (self.weight(), &mut self.transitions[at]);
        match self.random.below(8) {
            0 => self.tokens[place] += weight,
            1 => transition.inputs.push((place, 1)),
            2 | 3 => transition.inhibitors.push((place, weight)),
            4 => transition.inputs.iter_mut().take(1).for_each(|arc| arc.1 += 1),
            5 => transition.outputs.iter_mut().take(1).for_each(|arc| arc.1 += 1),
            6 => self.make_read(at, place, 1),
            _ => self.add(&[(place, 1)], &[]),
        }
    }
}
