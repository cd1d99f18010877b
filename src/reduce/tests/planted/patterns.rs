//! The shapes that the rules look for.

use super::{Side, Sketch, Sketched};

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

impl Sketch {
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
        self.tokens[place] = u64::from(self.random.one_in(6));
        // The feeders may open a gate that the consumers close.
        let (gate, passed) = (self.place(0), self.place(0));
        let gated = self.random.one_in(4).then_some(self.transitions.len());
        self.add(&[(gate, 1)], &[(passed, 1)]);
        self.watched.push(passed);
        for _ in 0..1 + self.random.below(2) {
            let (tokens, weight) = (self.weight(), self.weight());
            let from = self.place(tokens);
            let mut feeder =
                Sketched { inputs: vec![(from, 1)], outputs: vec![(place, weight)], ..Sketched::default() };
            feeder.outputs.extend(gated.map(|_| (gate, 1)));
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
                2 => self.transitions[consumer].inputs.push((clock, 1)),
                _ => {}
            }
            gated.into_iter().for_each(|gated| self.transitions[gated].inhibitors.push((to, 1)));
            self.add(&[(to, 1)], &[(last, 1)]);
            self.watched.push(last);
        }
    }

    pub(super) fn plant(&mut self, pattern: Pattern) {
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
}
