//! The Model Checking Contest: its files, its lines and its tools.

pub mod backend;
pub mod examination;
pub mod export;
pub mod lines;
pub mod properties;
pub mod tool;
