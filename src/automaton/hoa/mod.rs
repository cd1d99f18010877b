//! The Hanoi Omega-Automata format, version 1.

mod acceptance;
mod read;
#[cfg(test)]
mod tests;
mod tokens;

use std::fmt::Write;

pub use read::read;

use super::{Automaton, Guard, bits};

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn label(guard: &Guard) -> String {
    let cube = |cube: super::Cube| {
        let literal = |(atom, value)| format!("{}{atom}", if value { "" } else { "!" });
        cube.literals().map(literal).collect::<Vec<_>>().join("&")
    };
    if guard.is_true() { "t".to_owned() } else { guard.cubes().into_iter().map(cube).collect::<Vec<_>>().join(" | ") }
}

pub fn write(automaton: &Automaton, name: &str, propositions: &[String]) -> String {
    let sets = automaton.sets;
    let acceptance: Vec<_> = (0..sets).map(|set| format!("Inf({set})")).collect();
    let mut text = format!(
        "HOA: v1\nname: {}\nStates: {}\nStart: 0\nAP: {}{}\nacc-name: {}\nAcceptance: {sets} {}\n\
         properties: trans-labels explicit-labels trans-acc\n--BODY--\n",
        string(name),
        automaton.len(),
        propositions.len(),
        propositions.iter().map(|proposition| format!(" {}", string(proposition))).collect::<String>(),
        if sets == 1 { "Buchi".to_owned() } else { format!("generalized-Buchi {sets}") },
        acceptance.join("&"),
    );
    for (state, edges) in automaton.states.iter().enumerate() {
        let _ = writeln!(text, "State: {state}");
        for edge in edges {
            let marks: Vec<_> = bits(edge.marks).map(|set| set.to_string()).collect();
            let marks = if marks.is_empty() { String::new() } else { format!(" {{{}}}", marks.join(" ")) };
            let _ = writeln!(text, "[{}] {}{marks}", label(&edge.guard), edge.target);
        }
    }
    text + "--END--\n"
}
