//! A feasibility simplex with changing bounds (Dutertre and de Moura, CAV 2006), in revised form.
//!
//! A row is an unknown defined over the columns: a place, or a sum of places. Any weights `w` on rows give an equation,
//! `Σ w·row − Σ (w·A)·column = constant`. For each basic column we keep the weights whose equation has no other basic
//! unknown, and nothing else, so the cost follows the transitions in use and not the size of the net. Weights are exact.
//! Values are floats, and only steer.

use std::sync::Arc;

use num_integer::Integer;

use super::domains::{Domains, Side, UNBOUNDED};
use super::sparse::{Accumulator, Matrix, make_primitive, narrow};
use super::system::{System, Term, Var};
use crate::budget::{Meter, Work};

pub const TOLERANCE: f64 = 1e-6;
const MOST_ENTRIES: usize = 8 << 20;
/// How many violated unknowns are compared before one is repaired.
const WINDOW: usize = 64;

pub enum Outcome {
    Feasible,
    /// The terms of a constant sum, which the upper bounds of its terms keep below that constant.
    Infeasible(Vec<Term>),
    /// The numbers grew too large, and the simplex has started afresh.
    Lost,
}

#[derive(Clone)]
pub struct Simplex {
    system: Arc<System>,
    /// Like the system's links, for the rows that were added.
    added: Vec<Vec<Term>>,
    origin: Vec<f64>,
    pub values: Vec<f64>,
    is_basic: Vec<bool>,
    /// Unknowns that are neither rows nor columns.
    is_gap: Vec<bool>,
    inverse: Matrix,
    /// The coefficient of each basic column in its own equation.
    diagonal: Vec<i64>,
    /// Every unknown that is out of bounds is here.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    sums: Accumulator,
    pivots: usize,
}

impl Simplex {
    pub fn new(system: Arc<System>, tokens: impl Iterator<Item = f64>) -> Self {
        let mut simplex = Self {
            added: Vec::new(),
            origin: tokens.collect(),
            values: Vec::new(),
            is_basic: vec![true; system.places],
            is_gap: vec![false; system.links.len()],
            inverse: Matrix::default(),
            diagonal: Vec::new(),
            suspects: Vec::new(),
            is_suspect: Vec::new(),
            sums: Accumulator::default(),
            pivots: 0,
            system,
        };
        simplex.grow(simplex.system.links.len());
        simplex.values.clone_from(&simplex.origin);
        simplex
    }

    fn grow(&mut self, size: usize) {
        self.added.resize(size, Vec::new());
        self.origin.resize(size, 0.0);
        self.values.resize(size, 0.0);
        self.is_basic.resize(size, false);
        self.is_gap.resize(size, true);
        self.inverse.grow(size);
        self.diagonal.resize(size, 0);
        self.is_suspect.resize(size, false);
    }

    pub fn bytes(&self) -> usize {
        64 * self.values.len() + self.inverse.bytes()
    }

    /// Defines a new unknown as a sum of places. Returns the work done, or `None` on overflow.
    pub fn add_row(&mut self, row: Var, places: &[Term]) -> Option<usize> {
        let mut work = 0;
        for &(place, weight) in places {
            let links = &self.system.links[place as Var];
            work += links.len();
            links.iter().for_each(|&(column, change)| self.sums.add(column, change, weight));
        }
        let terms = self.sums.take()?;
        self.grow(row + 1);
        terms.iter().for_each(|&(column, change)| self.added[column as Var].push((row as u32, change)));
        let total = |values: &[f64]| places.iter().map(|&(place, weight)| weight as f64 * values[place as Var]).sum();
        (self.origin[row], self.values[row]) = (total(&self.origin), total(&self.values));
        (self.added[row], self.is_basic[row], self.is_gap[row]) = (terms, true, false);
        Some(work)
    }

    /// Goes back to the initial marking, with no basic column.
    pub fn reset(&mut self) {
        self.inverse = Matrix::default();
        self.inverse.grow(self.values.len());
        self.values.clone_from(&self.origin);
        self.pivots = 0;
        for var in 0..self.values.len() {
            if !self.is_gap[var] {
                self.is_basic[var] = !self.system.is_column(var);
                self.touch(var);
            }
        }
    }

    /// To be called when a bound of `var` has become tighter.
    #[inline]
    pub fn touch(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_suspect[var], true) {
            self.suspects.push(var as u32);
        }
    }

    pub fn check(&mut self, domains: &Domains, meter: &Meter) -> Work<Outcome> {
        // After so many pivots Bland's rule takes over, since it cannot cycle.
        let patience = 200 + 4 * self.values.len();
        loop {
            meter.tick(20 + std::mem::take(&mut self.inverse.work))?;
            let outcome = match self.violated(domains, self.pivots > patience) {
                None => Some(Outcome::Feasible),
                Some(_) if self.pivots > 100 * patience || self.inverse.entries() > MOST_ENTRIES => Some(Outcome::Lost),
                Some(side) => self.repair(side, domains, self.pivots > patience).unwrap_or(Some(Outcome::Lost)),
            };
            if let Some(outcome) = outcome {
                if matches!(outcome, Outcome::Lost) {
                    self.reset();
                }
                self.pivots = 0;
                return Ok(outcome);
            }
        }
    }

    fn links<'a>(system: &'a System, added: &'a [Vec<Term>], var: Var) -> impl Iterator<Item = Term> + use<'a> {
        let given = if var < system.links.len() { &system.links[var] } else { &[] };
        given.iter().chain(&added[var]).copied()
    }

    /// How far `side` may still grow.
    #[inline]
    fn room(&self, side: Side, domains: &Domains) -> f64 {
        match domains.bound(side) {
            UNBOUNDED => f64::INFINITY,
            bound => bound as f64 - side.sign() as f64 * self.values[side.var()],
        }
    }

    fn violated(&mut self, domains: &Domains, by_index: bool) -> Option<Side> {
        let (mut best, mut seen) = (None, 0);
        for at in (0..self.suspects.len()).rev() {
            let var = self.suspects[at] as Var;
            self.inverse.work += 2;
            let margin = -TOLERANCE - 1e-13 * self.values[var].abs();
            let sides = [true, false].map(|is_positive| Side::new(var, is_positive));
            let Some(side) = sides.into_iter().find(|&side| self.room(side, domains) < margin) else {
                self.is_suspect[var] = false;
                self.suspects.swap_remove(at);
                continue;
            };
            if !self.is_basic[var] {
                return Some(side);
            }
            let length = if self.system.is_column(var) { self.inverse.row(var).len() } else { 1 };
            let cost = if by_index { var as f64 } else { self.room(side, domains) / length as f64 };
            if best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, side));
            }
            seen += 1;
            if seen == WINDOW && !by_index {
                break;
            }
        }
        best.map(|best| best.1)
    }

    /// Brings `side` down to its bound, or finds that nothing can. `None` on overflow.
    fn repair(&mut self, side: Side, domains: &Domains, by_index: bool) -> Option<Option<Outcome>> {
        let (var, change) = (side.var(), side.sign() as f64 * self.room(side, domains));
        if !self.is_basic[var] {
            let column = self.column(var)?;
            self.shift(var, change, &column);
            return Some(None);
        }
        let (mut weights, mut equation) = self.equation(var)?;
        let own = equation.iter().find(|term| term.0 as Var == var)?.1;
        if own.signum() != side.sign() {
            weights.iter_mut().chain(&mut equation).for_each(|term| term.1 = -term.1);
        }
        let own = own.abs() * side.sign();
        let step = |coefficient: i64| -change * own as f64 / coefficient as f64;
        let Some((entering, coefficient)) = self.entering(&equation, step, domains, by_index) else {
            return Some(Some(Outcome::Infeasible(equation)));
        };
        let column = self.column(entering)?;
        self.shift(entering, step(coefficient), &column);
        self.values[var] = (side.sign() * domains.bound(side)) as f64;
        self.inverse.replace(var, Vec::new());
        for &(basic, entry) in column.iter().filter(|term| term.0 as Var != var) {
            let (factor, divisor) = self.inverse.cancel(basic as Var, entry, &weights, coefficient)?;
            let diagonal = &mut self.diagonal[basic as Var];
            if (factor, divisor) != (1, 1) {
                *diagonal = narrow(i128::from(*diagonal) * i128::from(factor) / i128::from(divisor))?;
            }
        }
        if self.system.is_column(entering) {
            self.inverse.replace(entering, weights);
            self.diagonal[entering] = coefficient;
        }
        (self.is_basic[var], self.is_basic[entering]) = (false, true);
        self.pivots += 1;
        Some(None)
    }

    /// The weights whose equation has no basic unknown but `var`, and all the terms of that equation.
    fn equation(&mut self, var: Var) -> Option<(Vec<Term>, Vec<Term>)> {
        let weights = if self.system.is_column(var) {
            self.inverse.row(var).to_vec()
        } else {
            let basics = || Self::links(&self.system, &self.added, var).filter(|term| self.is_basic[term.0 as Var]);
            let scale = basics().try_fold(1i64, |scale, term| {
                let diagonal = self.diagonal[term.0 as Var].abs();
                scale.checked_mul(diagonal / diagonal.gcd(&scale))
            })?;
            let factor = |(basic, entry): Term| Some((basic, entry.checked_mul(scale / self.diagonal[basic as Var])?));
            for (basic, factor) in basics().map(factor).collect::<Option<Vec<_>>>()? {
                self.inverse.row(basic as Var).iter().for_each(|&(row, weight)| self.sums.add(row, weight, factor));
                self.inverse.work += self.inverse.row(basic as Var).len();
            }
            self.sums.add(var as u32, scale, 1);
            let mut weights = self.sums.take()?;
            weights.sort_unstable();
            make_primitive(&mut weights);
            weights
        };
        for &(row, weight) in &weights {
            self.inverse.work += 6;
            Self::links(&self.system, &self.added, row as Var).for_each(|(column, entry)| {
                self.sums.add(column, entry, -weight);
                self.inverse.work += 2;
            });
        }
        let mut equation = self.sums.take()?;
        equation.extend(&weights);
        Some((weights, equation))
    }

    /// A term that can grow, and whose move by `step` seems to disturb least.
    fn entering(
        &mut self,
        equation: &[Term],
        step: impl Fn(i64) -> f64,
        domains: &Domains,
        by_index: bool,
    ) -> Option<(Var, i64)> {
        let mut best: Option<(usize, Var, i64)> = None;
        let mut work = equation.len();
        for &(var, coefficient) in equation {
            let (var, step) = (var as Var, step(coefficient));
            let room = self.room(Side::new(var, coefficient > 0), domains);
            if self.is_basic[var] || room <= TOLERANCE {
                continue;
            }
            let breaks = |room: f64, step: f64| if step.abs() > room + TOLERANCE { 16 } else { 0 };
            let mut cost = breaks(room, step) + self.inverse.height(var) + 2 * usize::from(coefficient.abs() > 1);
            let least = best.map_or(usize::MAX, |best| best.0);
            if by_index {
                cost = var;
            } else if self.system.is_column(var) {
                for (row, entry) in Self::links(&self.system, &self.added, var) {
                    let (row, change) = (row as Var, step * entry as f64);
                    cost += 1 + self.inverse.height(row);
                    if self.is_basic[row] {
                        cost += breaks(self.room(Side::new(row, change > 0.0), domains), change);
                    }
                    work += 2;
                    if cost >= least {
                        break;
                    }
                }
            }
            if cost < least {
                best = Some((cost, var, coefficient));
            }
        }
        self.inverse.work += work;
        best.map(|best| (best.1, best.2))
    }

    /// The coefficients of a non-basic unknown in the equations of the basic columns.
    fn column(&mut self, var: Var) -> Option<Vec<Term>> {
        if !self.system.is_column(var) {
            return self.inverse.times(std::iter::once((var as u32, 1)));
        }
        let tight = Self::links(&self.system, &self.added, var).filter(|term| !self.is_basic[term.0 as Var]);
        self.inverse.times(tight.map(|(row, entry)| (row, -entry)))
    }

    /// Moves a non-basic unknown, and the basic ones with it.
    fn shift(&mut self, var: Var, change: f64, column: &[Term]) {
        let followers = column
            .iter()
            .map(|&(basic, entry)| (basic as Var, -change * entry as f64 / self.diagonal[basic as Var] as f64));
        for (moved, change) in followers.chain([(var, change)]) {
            let mut add = |var: Var, change: f64| {
                self.values[var] += change;
                self.inverse.work += 2;
                if !std::mem::replace(&mut self.is_suspect[var], true) {
                    self.suspects.push(var as u32);
                }
            };
            add(moved, change);
            if self.system.is_column(moved) {
                let rows = Self::links(&self.system, &self.added, moved).filter(|term| self.is_basic[term.0 as Var]);
                rows.for_each(|(row, entry)| add(row as Var, change * entry as f64));
            }
        }
    }
}
