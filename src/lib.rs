#![allow(dead_code, unused_imports)]

mod automaton;
mod budget;
mod campaign;
#[doc(hidden)]
pub mod cli;
mod colour;
mod error;
mod formula;
mod graph;
mod input;
mod knowledge;
mod length;
mod linear;
mod mcc;
mod model;
mod net;
mod pnml;
mod portfolio;
mod property;
mod reduce;
mod search;
#[cfg(test)]
mod testing;
mod witness;

pub use error::Error;
pub use length::{Class, classify};
pub use mcc::export::Reduction;
pub use model::Model;
pub use pnml::{Extension, LoadOptions};
pub use portfolio::{Evidence, Options, Outcome, Strategy, Technique, Verdict, check, check_each};
pub use property::Property;
pub use search::Census;
pub use witness::Trace;
