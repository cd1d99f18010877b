//! How to check.

use std::time::Duration;

use clap::ValueEnum;

/// The arms that run. One arm alone cannot hide behind another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// All arms, in a race
    #[default]
    Portfolio,
    /// A search of the net as it was read
    Plain,
    /// A search after the reductions that keep every word
    Full,
    /// A search of the agglomerated net, silent unless the property's class confirms it
    Reduced,
    /// As `reduced`, and then the parts of the property's language
    Partition,
    /// Runs of the agglomerated net, tried on the original
    Replay,
    /// Facts about all runs, from linear reasoning and small searches
    Knowledge,
    /// A search with stubborn sets
    Stubborn,
    /// Guided random walks, which find only counterexamples
    Walk,
}

impl std::fmt::Display for Strategy {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Something that can be switched off, to measure what it wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Technique {
    /// Random walks
    Walks,
    /// Facts about all runs, and the state equation
    Knowledge,
    /// Stubborn sets
    Stubborn,
    /// All structural reductions
    Reductions,
    /// Agglomeration for properties that are sensitive to stutter
    LengthClasses,
    /// Unfolding coloured nets
    Unfolding,
    /// Proofs on a coloured net's skeleton
    Skeleton,
    /// Walks and searches on a coloured net as it is
    Direct,
}

/// Limits and choices for [`check`](crate::check).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// For all properties together. The default is none.
    pub timeout: Option<Duration>,
    /// For the whole process, in MB. The default is what the machine or container has.
    pub memory: Option<usize>,
    /// The default is one for each core.
    pub threads: Option<usize>,
    /// The arms that run.
    pub strategy: Strategy,
    /// Techniques that no arm uses.
    pub without: Vec<Technique>,
    /// Seeds the walks.
    pub seed: u64,
    /// Whether outcomes carry their traces. They are checked either way.
    pub traces: bool,
    /// A shell command that starts another contest tool, to decide LTL properties in place of our searches.
    pub backend: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: None,
            memory: None,
            threads: None,
            strategy: Strategy::Portfolio,
            without: Vec::new(),
            seed: 0,
            traces: true,
            backend: None,
        }
    }
}

impl Options {
    pub(super) fn runs(&self, arm: Strategy) -> bool {
        self.strategy == arm || self.strategy == Strategy::Portfolio
    }

    pub(super) fn uses(&self, technique: Technique) -> bool {
        use Strategy::{Full, Knowledge, Partition, Reduced, Replay, Stubborn, Walk};
        let users: &[Strategy] = match technique {
            Technique::Walks | Technique::Direct => &[Walk],
            Technique::Knowledge | Technique::Skeleton => &[Knowledge],
            Technique::Stubborn => &[Stubborn],
            Technique::Reductions => &[Full, Reduced, Partition, Replay],
            Technique::LengthClasses => &[Reduced, Partition, Replay],
            Technique::Unfolding => &[self.strategy],
        };
        users.iter().any(|&arm| self.runs(arm)) && !self.without.contains(&technique)
    }
}
