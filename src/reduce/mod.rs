//! Structural reductions (Berthelot 1985; Thierry-Mieg, *Structural Reductions Revisited*, 2020).
//!
//! Rules rewrite a draft of the net. Each states what it preserves, and leaves a recipe by which a firing of the
//! smaller net is a sequence of firings of the larger. A transition is *invisible* if it changes no observed place.
//! Stopping between any two rewrites is sound, so every limit on work only costs size.

mod draft;
mod expand;
mod recipe;
mod rules;
mod schedule;
mod shape;
#[cfg(test)]
mod tests;
mod touched;

use std::sync::Arc;

use hashbrown::HashSet;

use crate::budget::{Meter, Work};
use crate::formula::{Comparison, Condition};
use crate::net::{Names, Net, PerPlace, PerTransition, PlaceId, TransitionId};
use draft::Draft;
use recipe::{RecipeId, Recipes};
use rules::Rule;

/// What a reduced net R has in common with the net N that it came from, strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Preserves {
    /// The same words over the observed places and the deadlock atom.
    Words,
    /// L(N) ⊆ sl(L(R)) and L(R) ⊆ cl(L(N)).
    Shortening,
    /// The same words up to stutter.
    StutterClasses,
    /// The same reachable valuations of the observed places.
    Reachability,
    /// Whether a deadlock is reachable. This does not follow from `Reachability`.
    Deadlock,
}

impl Preserves {
    /// Whether a rule that preserves `rule` keeps this too.
    fn admits(self, rule: Self, observed: &Observed) -> bool {
        match self {
            Self::Deadlock => rule != Self::Reachability,
            _ if observed.deadlock => rule == Self::Words,
            _ => rule <= self,
        }
    }
}

/// What a property reads of a marking.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Observed {
    /// Sorted.
    pub places: Vec<PlaceId>,
    pub deadlock: bool,
}

impl Observed {
    pub fn by(conditions: &[Condition]) -> Self {
        Self { places: Condition::support(conditions), deadlock: conditions.iter().any(Condition::reads_deadlock) }
    }
}

/// Where the invisible halves of fused transitions are fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Together,
    Eager,
    Lazy,
    Shuffled(u64),
}

pub struct Reduced {
    pub net: Arc<Net>,
    given: Arc<Net>,
    observed: Vec<PlaceId>,
    /// The given place that each place is, ascending.
    places: PerPlace<PlaceId>,
    transitions: PerTransition<Source>,
    recipes: Recipes,
    fired: Vec<(&'static Rule, usize)>,
}

/// Where a transition comes from.
#[derive(Clone, Copy, Debug)]
struct Source {
    recipe: RecipeId,
    /// The given transition that it is named after.
    namesake: TransitionId,
}

/// Applies the rules that keep `allowed`, to a fixed point.
pub fn reduce(net: &Arc<Net>, observed: &Observed, allowed: Preserves, meter: &Meter) -> Work<Reduced> {
    reduce_by(net, observed, |rule| allowed.admits(rule.preserves, observed), meter)
}

fn reduce_by(net: &Arc<Net>, observed: &Observed, chosen: impl Fn(&Rule) -> bool, meter: &Meter) -> Work<Reduced> {
    let mut draft = Draft::new(net, &observed.places, meter)?;
    let fired = schedule::run(&mut draft, chosen)?;
    let (reduced, places) = if fired.is_empty() { (net.clone(), net.places().collect()) } else { draft.to_net()? };
    let transitions = draft.transitions().map(|t| draft.source(t)).collect();
    let (given, observed) = (net.clone(), observed.places.clone());
    Ok(Reduced { net: reduced, given, observed, places, transitions, recipes: draft.recipes, fired })
}

impl Reduced {
    /// The weakest guarantee among the rules that fired.
    pub fn preserves(&self) -> Preserves {
        self.fired.iter().map(|(rule, _)| rule.preserves).max().unwrap_or(Preserves::Words)
    }

    /// A condition over observed places, restated for the reduced net.
    pub fn condition(&self, original: &Condition) -> Condition {
        original.map_comparisons(&mut |comparison| {
            let (terms, constant) = self.sum(&comparison.terms);
            Condition::compare(Comparison::new(terms, comparison.bound.saturating_sub(constant)))
        })
    }

    /// A sum over observed places, as terms of the reduced net and a constant.
    pub fn sum(&self, terms: &[(PlaceId, i64)]) -> (Vec<(PlaceId, i64)>, i128) {
        let (mut kept, mut constant) = (Vec::new(), 0);
        for &(place, factor) in terms {
            assert!(self.observed.binary_search(&place).is_ok(), "only observed places keep their meaning");
            match self.places.binary_search(&place) {
                Ok(now) => kept.push((now, factor)),
                // An observed place goes only if it never changes.
                Err(_) => constant += i128::from(factor) * i128::from(self.given.initial()[place]),
            }
        }
        (kept, constant)
    }

    /// A fused transition is named after its main part, with a number that no other node's id has.
    pub fn names(&self, original: &Names) -> Names {
        let mut names = Names::default();
        for place in self.places.iter().map(|place| place.index()) {
            names.places.push(original.places.id(place), Some(original.places.label(place).into()));
        }
        let is_taken = |id: &str| original.transitions.find_id(id).or(original.places.find_id(id)).is_some();
        let (mut named, mut number) = (HashSet::new(), 0);
        for source in &self.transitions {
            let (id, label) =
                (original.transitions.id(source.namesake.index()), original.transitions.label(source.namesake.index()));
            if named.insert(source.namesake) {
                names.transitions.push(id, Some(label.into()));
                continue;
            }
            let fresh = loop {
                number += 1;
                let fresh = format!("{id}_{number}");
                if !is_taken(&fresh) {
                    break fresh;
                }
            };
            names.transitions.push(fresh, None);
        }
        names
    }

    /// How often each rule fired, for those that did.
    #[cfg(test)]
    pub fn rules(&self) -> Vec<(&'static str, usize)> {
        self.fired.iter().map(|&(rule, count)| (rule.name, count)).collect()
    }

    pub fn agglomerated(&self) -> bool {
        self.fired.iter().any(|(rule, _)| rule.name.ends_with("agglomeration"))
    }
}
