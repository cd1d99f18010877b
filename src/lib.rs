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
mod length;
mod linear;
mod mcc;
mod model;
mod net;
mod pnml;
mod property;
mod reduce;
#[cfg(test)]
mod testing;
mod witness;

pub use error::Error;
pub use length::{Class, classify};
pub use mcc::export::Reduction;
pub use model::Model;
pub use pnml::{Extension, LoadOptions};
pub use property::Property;
pub use witness::Trace;
