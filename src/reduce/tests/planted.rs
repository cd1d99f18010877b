//! Random nets into which the rules' patterns are planted, and then slightly damaged, so that each side condition
//! is sometimes the only thing in a rule's way.

use std::sync::Arc;

use crate::net::{Net, NetBuilder, PlaceId, merge_arcs};
use crate::reduce::Observed;
use crate::testing::{Random, net_of};

type Side = Vec<(usize, u64)>;

#[derive(Clone, Default)]
struct Sketched {
    inputs: Side,
    outputs: Side,
    inhibitors: Side,
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    Chain,
    Branches,
    Junction,
    Start,
    CopiedTransition,
    CopiedPlace,
    Fork,
    Cycle,
    Twins,
    Shortcut,
    Multiple,
    Tail,
    Source,
    Reader,
    Latch,
}

impl Pattern {
    pub const ALL: [Self; 15] = {
        use Pattern::*;
        [
            Chain,
            Branches,
            Junction,
            Start,
            CopiedTransition,
            CopiedPlace,
            Fork,
            Cycle,
            Twins,
            Shortcut,
            Multiple,
            Tail,
            Source,
            Reader,
            Latch,
        ]
    };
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

    /// Makes the transition feed `place`, and a new one go on from there.
    fn cut(&mut self, at: usize, place: usize, weight: u64) {
        let outputs = std::mem::replace(&mut self.transitions[at].outputs, vec![(place, weight)]);
        let mut inputs = vec![(place, weight)];
        if self.transitions[at].inputs.len() > 1 && self.random.one_in(2) {
            inputs.push(self.transitions[at].inputs.remove(0));
        }
        self.add(&inputs, &outputs);
    }

    /// A place with one or two feeders and consumers of its own, each of which may be slightly unfit for fusing.
    fn junction(&mut self, place: usize, old: usize) {
        let (clock, end) = (self.place(1), self.place(0));
        self.add(&[(clock, 1)], &[(end, 1)]);
        self.watched.push(end);
        for _ in 0..1 + self.random.below(2) {
            let (tokens, weight) = (self.weight(), self.weight());
            let from = self.place(tokens);
            let mut feeder =
                Sketched { inputs: vec![(from, 1)], outputs: vec![(place, weight)], ..Sketched::default() };
            match self.random.below(12) {
                0 => feeder.inputs.clear(),
                1 => feeder.outputs.push((old, 1)),
                2 => feeder.inhibitors.push((end, 1)),
                3 => self.watched.push(from),
                4 => self.add(&[(from, 1)], &[(old, 1)]),
                _ => {}
            }
            self.transitions.push(feeder);
        }
        for _ in 0..1 + self.random.below(2) {
            let (weight, to, last) = (self.weight(), self.place(0), self.place(0));
            self.add(&[(place, weight)], &[(to, 1)]);
            let consumer = self.transitions.len() - 1;
            match self.random.below(6) {
                0 | 1 => self.make_read(consumer, end, 1),
                2 => self.transitions[0].inhibitors.push((to, 1)),
                _ => {}
            }
            self.add(&[(to, 1)], &[(last, 1)]);
            self.watched.push(last);
        }
    }

    fn plant(&mut self, pattern: Pattern) {
        let [at, other] = [(); 2].map(|()| self.random.below(self.transitions.len()));
        let (old, second, weight) = (self.any_place(), self.any_place(), self.weight());
        let (chosen, new) = (self.transitions[at].clone(), self.place(0));
        match pattern {
            Pattern::Chain => self.cut(at, new, weight),
            Pattern::Junction => self.junction(new, old),
            Pattern::Branches => {
                self.cut(at, new, weight);
                match self.random.below(3) {
                    0 => self.cut(other, new, weight),
                    1 => self.add(&[(new, weight)], &[(old, 1)]),
                    _ => self.add(&[(old, 1)], &[(new, weight)]),
                }
            }
            Pattern::Start => {
                self.tokens[new] = weight;
                self.add(&[(new, 1)], &[(old, 1)]);
            }
            Pattern::CopiedTransition => self.transitions.push(chosen),
            Pattern::CopiedPlace => {
                self.tokens[new] = self.tokens[old] * weight + self.random.below(2) as u64;
                for side in self.transitions.iter_mut().flat_map(|t| [&mut t.inputs, &mut t.outputs]) {
                    side.extend(side.clone().iter().filter(|arc| arc.0 == old).map(|arc| (new, arc.1 * weight)));
                }
            }
            Pattern::Fork => {
                let [left, right] = [(); 2].map(|()| self.place(0));
                self.transitions[at].outputs = vec![(new, 1), (left, 1)];
                self.add(&[(left, 1)], &[(right, 1)]);
                self.add(&[(new, 1), (right, 1)], &chosen.outputs);
            }
            Pattern::Cycle => {
                let last = if self.random.one_in(2) { new } else { self.place(0) };
                self.add(&[(old, 1)], &[(new, 1)]);
                self.add(&[(last, 1)], &[(old, 1)]);
                self.add(&[(new, 1)], &[(if last == new { second } else { last }, 1)]);
                self.transitions[at].inputs.iter_mut().filter(|arc| arc.0 == old).for_each(|arc| arc.0 = last);
            }
            Pattern::Twins => {
                let inputs = self.transitions.iter_mut().flat_map(|t| &mut t.inputs);
                inputs.filter(|arc| arc.0 == old).for_each(|arc| arc.1 = weight);
                for mut copy in self.transitions.clone().into_iter().filter(|t| t.inputs.iter().any(|arc| arc.0 == old))
                {
                    copy.inputs.iter_mut().filter(|arc| arc.0 == old).for_each(|arc| arc.0 = new);
                    self.transitions.push(copy);
                }
                let outputs = self.transitions.iter_mut().flat_map(|t| &mut t.outputs);
                outputs.filter(|arc| arc.0 == old && self.random.one_in(2)).for_each(|arc| arc.0 = new);
                self.tokens[new] = self.random.below(2) as u64;
            }
            Pattern::Shortcut => {
                self.cut(at, new, 1);
                self.transitions.push(chosen);
            }
            Pattern::Multiple => {
                let doubled = |side: &Side| side.iter().map(|arc| (arc.0, 2 * arc.1)).collect::<Side>();
                self.add(&doubled(&chosen.inputs), &doubled(&chosen.outputs));
                chosen.inputs.iter().for_each(|arc| self.tokens[arc.0] += 1);
            }
            Pattern::Tail => {
                let end = self.place(0);
                self.tokens[new] = weight;
                self.add(&[(new, 1), (old, 1)], &[(end, 1), (old, 1)]);
                let back = [(new, 1)];
                let outputs = if self.random.one_in(3) { &back[..] } else { &[] };
                self.add(&[(end, 1)], outputs);
            }
            Pattern::Source => {
                let fed = if self.random.one_in(2) { vec![(new, weight)] } else { Vec::new() };
                self.transitions[at].inputs.extend(fed.iter().map(|_| (new, 3)));
                self.add(&[], &fed);
            }
            Pattern::Latch => {
                let (start, twin) = (self.place(1), self.place(0));
                let mut outputs = vec![(new, weight), (twin, 1)];
                for place in (0..new).filter(|_| !self.random.one_in(3)) {
                    outputs.push((place, std::mem::take(&mut self.tokens[place])));
                }
                self.add(&[(start, 1)], &outputs);
                self.make_read(at, new, weight);
                self.make_read(other, twin, 1);
            }
            Pattern::Reader => {
                self.tokens[new] = self.random.below(3) as u64;
                self.make_read(at, new, weight);
                self.add(&[(old, 1)], &[(old, 1)]);
            }
        }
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
