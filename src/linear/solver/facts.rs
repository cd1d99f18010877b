//! The only way by which something about the net reaches the constraints: through the checker.

use super::inequality::Inequality;
use super::{Definition, Solver};
use crate::budget::{Meter, Work};
use crate::linear::certificate::{Potential, is_marked_trap, waits_for};
use crate::linear::domains::{Literal, Reason};
use crate::linear::invariants::flows;
use crate::linear::refinement::{emptied_traps, unfed_columns};
use crate::linear::system::{Term, Var, on_places};
use crate::net::{PlaceId, TransitionId};

impl Solver {
    /// The inequality that this sum is never below its initial value, if that is so.
    pub(super) fn certify(&self, terms: &[Term], meter: &Meter) -> Work<Option<Inequality>> {
        let mut potential = Potential::default();
        for &(var, weight) in terms {
            let (var, weight) = (var as Var, i128::from(weight));
            match self.definition(var) {
                Some(Definition::Sum(places)) => {
                    potential
                        .tokens
                        .extend(on_places(places).map(|(place, factor)| (place, weight * i128::from(factor))));
                }
                Some(Definition::Gate { .. }) => return Ok(None),
                None if var < self.system.places => potential.tokens.push((PlaceId::new(var), weight)),
                None => potential.firings.extend(self.system.members[var].iter().map(|&member| (member, weight))),
            }
        }
        meter.tick(potential.cost(&self.net))?;
        Ok(potential.minimum(&self.net).and_then(|least| Inequality::new(terms, least)))
    }

    /// Lets the place invariants propagate bounds.
    pub fn add_invariants(&mut self, meter: &Meter) -> Work<()> {
        for (_, mut weights) in flows(&self.system, meter)? {
            for _ in 0..2 {
                if let Some(inequality) = self.certify(&weights, meter)? {
                    self.constraints.add_inequality(inequality);
                }
                weights.iter_mut().for_each(|term| term.1 = -term.1);
            }
        }
        Ok(())
    }

    /// Adds facts that the present solution violates. False if none was found.
    pub(super) fn refine(&mut self, meter: &Meter) -> Work<bool> {
        meter.tick(3 * self.net.size())?;
        let mut found = false;
        for trap in emptied_traps(&self.net, &self.simplex.values) {
            meter.tick(trap.iter().map(|&place| 20 * self.net.changers(place).len()).sum())?;
            let terms: Vec<_> = trap.iter().map(|&place| (place, 1)).collect();
            if is_marked_trap(&self.net, &trap)
                && let Some((tokens, _)) = self.sum(&terms, meter)?
            {
                found |= self.state(Literal::at_least(tokens.var(), 1));
            }
        }
        if found {
            return Ok(true);
        }
        for wait in unfed_columns(&self.net, &self.system, &self.simplex.values) {
            meter.tick(wait.places.iter().map(|&place| 20 * self.net.changers(place).len()).sum())?;
            let is_feeder = |column: u32| wait.feeders.binary_search(&(column as Var)).is_ok();
            let feeds = |transition: TransitionId| self.system.column_of[transition].is_some_and(is_feeder);
            if waits_for(&self.net, &self.system.members[wait.column], &wait.places, feeds) {
                self.restart();
                let fed = wait.feeders.iter().map(|&feeder| Literal::at_least(feeder, 1));
                let fact = self.gate(false, fed.chain([Literal::at_most(wait.column, 0)]).collect(), meter)?;
                found |= self.state(fact);
            }
        }
        Ok(found)
    }

    /// Records at level 0 what every run satisfies. False if it was known.
    fn state(&mut self, fact: Literal) -> bool {
        let is_new = !self.constraints.domains.is_true(fact);
        self.constraints.domains.set(fact, Reason::Given);
        is_new
    }
}
