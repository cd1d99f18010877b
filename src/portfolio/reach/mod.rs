//! The reachability core. It answers the safety questions, and proves invariants for LTL.

mod book;
mod jobs;
mod ledger;
mod oracle;
mod pursuit;

pub use ledger::Ledger;
pub use oracle::CoreOracle;
