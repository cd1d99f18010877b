//! The contest's verdict lines.

use crate::portfolio::{Outcome, Verdict};

/// An id is one word. Spaces and control characters in it are written as in a URL.
fn word(id: &str) -> String {
    let written = |character: char| match character.is_whitespace() || character.is_control() {
        true => character.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
        false => character.to_string(),
    };
    if id.is_empty() { "%00".to_owned() } else { id.chars().map(written).collect() }
}

/// Empty if the property is undecided.
pub fn lines(outcome: &Outcome) -> String {
    let techniques = outcome.techniques.join(" ");
    match outcome.verdict {
        None => String::new(),
        Some(Verdict::StateSpace(census)) => {
            let figures = [
                ("STATES", census.markings.into()),
                ("TRANSITIONS", census.edges.into()),
                ("MAX_TOKEN_IN_PLACE", census.most_in_a_place.into()),
                ("MAX_TOKEN_PER_MARKING", census.most_in_a_marking),
            ];
            figures.map(|(name, value)| format!("STATE_SPACE {name} {value} TECHNIQUES {techniques}\n")).concat()
        }
        Some(verdict) => format!("FORMULA {} {verdict} TECHNIQUES {techniques}\n", word(&outcome.id)),
    }
}
