//! A formula over named propositions, as automata see it when no search is to follow.

use super::{Abstraction, Atom, Comparison, Condition, Formula, formula_text};
use crate::net::{Names, Net, PlaceId, TransitionId};

pub struct Propositional {
    pub formula: Formula<usize>,
    /// Each reads back as a state formula.
    pub propositions: Vec<String>,
}

impl Propositional {
    /// Without a net, the fireability of each transition is independent of all else. It is kept in a place
    /// numbered after the real ones.
    pub fn new(
        formula: &Formula,
        names: &Names,
        net: Option<&Net>,
        abstract_by: fn(&Formula<Condition>) -> Abstraction,
    ) -> Self {
        let comparisons = formula.atoms().into_iter().filter_map(|atom| match atom {
            Atom::AtMost(comparison) => comparison.terms.last().map(|term| term.0.index() + 1),
            _ => None,
        });
        let places = net.map_or(comparisons.max().unwrap_or(0), Net::place_count);
        let enabled = |t: &TransitionId| Condition::at_least(PlaceId::new(places + t.index()), 1);
        let abstraction = abstract_by(&formula.substitute(&mut |atom| {
            Formula::Atom(match (atom, net) {
                (_, Some(net)) => Condition::of_atom(atom, net),
                (Atom::Fireable(transitions), None) => Condition::any(transitions.iter().map(enabled)),
                (_, None) => Condition::of_atom(atom, &Net::default()),
            })
        }));
        let text = |condition| match written(condition, places) {
            // Other tools expect a bare name, whatever characters it has.
            Formula::Atom(Atom::AtMost(Comparison { terms, bound: -1 })) if matches!(terms[..], [(_, -1)]) => {
                names.places.id(terms[0].0.index()).to_owned()
            }
            other => formula_text(&other, names),
        };
        Self { propositions: abstraction.atoms.iter().map(text).collect(), formula: abstraction.formula }
    }
}

fn written(condition: &Condition, places: usize) -> Formula {
    let literal = |atom, value| if value { Formula::Atom(atom) } else { Formula::Atom(atom).negated() };
    let parts = || condition.parts().iter().map(|part| written(part, places)).collect();
    match condition {
        Condition::Const(value) => Formula::Const(*value),
        Condition::Dead(value) => literal(Atom::Deadlock, *value),
        Condition::AtMost(comparison) => match comparison.terms[..] {
            [(place, factor)] if place.index() >= places => {
                literal(Atom::Fireable(vec![TransitionId::new(place.index() - places)]), factor < 0)
            }
            _ => Formula::Atom(Atom::AtMost(comparison.clone())),
        },
        Condition::All(_) => Formula::And(parts()),
        Condition::Any(_) => Formula::Or(parts()),
    }
}
