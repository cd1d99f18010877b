//! The Model Checking Contest: its files, its lines and its tools.

pub mod properties;
pub mod tool;
