//! The Model Checking Contest: its files, its lines and its tools.

pub mod backend;
pub mod export;
pub mod properties;
pub mod tool;
