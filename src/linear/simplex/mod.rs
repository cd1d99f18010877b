//! A feasibility simplex with changing bounds (Dutertre and de Moura, CAV 2006), in revised form.
//!
//! Any weights `w` on rows give an equation, `Σ w·row − Σ (w·A)·column = constant`. For each basic column we keep the
//! weights whose equation has no other basic unknown, and nothing else, so the cost follows the columns in use and not
//! the size of the net. Weights are exact. Values are floats, and only steer.

mod choice;
mod layout;
mod pivot;

pub use layout::Layout;

use self::choice::{Prices, Suspects};
use super::domains::{Domains, Side, UNBOUNDED};
use super::sparse::{Accumulator, Matrix};
use super::system::{Term, Var};
use crate::budget::{Meter, Work};

pub const TOLERANCE: f64 = 1e-6;

pub enum Outcome {
    Feasible,
    /// The terms of a constant sum, which the upper bounds of its terms keep below that constant.
    Infeasible(Vec<Term>),
    /// The numbers grew too large, and the simplex has started afresh.
    Lost,
}

#[derive(Clone)]
pub struct Simplex {
    layout: Layout,
    /// The values at the initial marking.
    origin: Vec<f64>,
    pub values: Vec<f64>,
    is_basic: Vec<bool>,
    inverse: Matrix,
    /// The coefficient of each basic column in its own equation.
    diagonal: Vec<i64>,
    suspects: Suspects,
    prices: Prices,
    sums: Accumulator,
    pivots: usize,
    work: usize,
}

impl Simplex {
    pub fn new(layout: Layout, tokens: impl Iterator<Item = f64>) -> Self {
        let mut simplex = Self {
            layout,
            origin: tokens.collect(),
            values: Vec::new(),
            is_basic: Vec::new(),
            inverse: Matrix::default(),
            diagonal: Vec::new(),
            suspects: Suspects::default(),
            prices: Prices::default(),
            sums: Accumulator::default(),
            pivots: 0,
            work: 0,
        };
        simplex.grow();
        simplex.reset();
        simplex
    }

    fn grow(&mut self) {
        let end = self.layout.end();
        self.origin.resize(end, 0.0);
        self.values.resize(end, 0.0);
        self.is_basic.resize(end, false);
        self.inverse.grow(end);
        self.diagonal.resize(end, 0);
        self.suspects.grow(end);
        self.prices.grow(end);
    }

    pub fn bytes(&self) -> usize {
        80 * self.values.len() + self.inverse.bytes()
    }

    /// Defines a new last unknown as a sum of places. `None` on overflow.
    pub fn add_row(&mut self, row: Var, places: &[Term]) -> Option<()> {
        self.work += 3 * self.layout.add_row(row, places, &mut self.sums)?;
        self.grow();
        let total = |values: &[f64]| places.iter().map(|&(place, weight)| weight as f64 * values[place as Var]).sum();
        (self.origin[row], self.values[row]) = (total(&self.origin), total(&self.values));
        self.is_basic[row] = true;
        Some(())
    }

    /// Goes back to the initial marking, with no basic column. Bounds that it violates must be touched.
    pub fn reset(&mut self) {
        self.values.clone_from(&self.origin);
        self.prices.forget();
        self.pivots = 0;
        self.inverse.clear();
        self.is_basic.fill(false);
        self.layout.rows.iter().for_each(|&row| self.is_basic[row] = true);
        self.work += self.values.len();
    }

    /// To be called when a bound of a row or column has become tighter.
    #[inline]
    pub fn touch(&mut self, var: Var) {
        self.suspects.add(var);
    }

    pub fn check(&mut self, domains: &Domains, meter: &Meter) -> Work<Outcome> {
        // After so many pivots Bland's rule takes over, since it cannot cycle.
        let patience = 1000 + 10 * self.values.len();
        loop {
            meter.tick(20 + std::mem::take(&mut self.work) + std::mem::take(&mut self.inverse.work))?;
            let outcome = match self.leaving(domains, self.pivots > patience) {
                None => Some(Outcome::Feasible),
                Some(_) if self.pivots > 10 * patience || self.inverse.is_full() => Some(Outcome::Lost),
                Some(side) => self.repair(side, domains, self.pivots > patience).unwrap_or(Some(Outcome::Lost)),
            };
            self.pivots += 1;
            if let Some(outcome) = outcome {
                if matches!(outcome, Outcome::Lost) {
                    self.reset();
                    self.layout
                        .rows
                        .iter()
                        .copied()
                        .chain(self.layout.columns.clone())
                        .for_each(|v| self.suspects.add(v));
                }
                self.pivots = 0;
                return Ok(outcome);
            }
        }
    }

    /// How far `side` may still grow.
    #[inline]
    fn room(&self, side: Side, domains: &Domains) -> f64 {
        match domains.bound(side) {
            UNBOUNDED => f64::INFINITY,
            bound => bound as f64 - side.sign() as f64 * self.values[side.var()],
        }
    }
}
