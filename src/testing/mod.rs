//! Seeded random nets and formulas, and the brute force that every technique is compared with.

mod brute_force;
mod random;

pub use brute_force::Graph;
pub use random::{Random, model_of, net_of, seeds};
