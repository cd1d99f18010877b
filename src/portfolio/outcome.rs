//! What is reported of a property.

use std::fmt;

use serde::{Serialize, Serializer};

use super::Strategy;
use crate::length::Class;
use crate::net::Net;
use crate::search::Census;
use crate::witness::Trace;

/// The answer to a property. It displays as in the contest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The property holds, or the marking is reachable.
    True,
    /// It does not, or is not.
    False,
    /// The most that a sum reaches.
    Bound(i128),
    /// The sum passes every bound.
    Unbounded,
    /// The size of the state space.
    StateSpace(Census),
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::True => out.pad("TRUE"),
            Self::False => out.pad("FALSE"),
            Self::Bound(bound) => bound.fmt(out),
            Self::Unbounded => out.pad("+inf"),
            Self::StateSpace(census) => census.markings.fmt(out),
        }
    }
}

/// What a verdict rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Evidence {
    /// Runs that the independent checker has fired on the net as it was read.
    Trace,
    /// An exhaustive search, or a proof about all runs.
    Argument,
    /// The word of another tool.
    Backend,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Size {
    pub places: usize,
    pub transitions: usize,
}

impl Size {
    pub fn of(net: &Net) -> Self {
        Self { places: net.place_count(), transitions: net.transition_count() }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Reduction {
    #[serde(flatten)]
    pub size: Size,
    pub seconds: f64,
    pub agglomerated: bool,
}

/// What became of one property. It serialises to the objects of `agglo check --format json`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The property's id.
    pub id: String,
    /// `None` if the limits came first.
    #[serde(serialize_with = "as_text")]
    pub verdict: Option<Verdict>,
    /// The arm that won.
    pub strategy: Option<Strategy>,
    pub(crate) step: Option<&'static str>,
    pub(crate) techniques: Vec<&'static str>,
    /// Since the check began.
    pub seconds: f64,
    /// Why the verdict can be trusted, or why there is none.
    pub reason: String,
    /// What the verdict rests on.
    pub evidence: Option<Evidence>,
    /// Of an LTL property, if it was found.
    #[serde(serialize_with = "as_text")]
    pub class: Option<Class>,
    pub(crate) net: Option<Size>,
    pub(crate) reduced: Option<Reduction>,
    /// What the reduced net said, where the class does not let one trust it.
    #[serde(serialize_with = "as_text")]
    pub(crate) unconfirmed: Option<Verdict>,
    /// The counterexample, or the way to the marking that was asked for.
    pub trace: Option<Trace>,
    pub(crate) error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) state_space: Option<Census>,
}

fn as_text<S: Serializer>(value: &Option<impl ToString>, serializer: S) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(serializer)
}
