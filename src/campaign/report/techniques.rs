//! What the closure, the partition and replay add to the paper's semi-decision.

use super::page::{Section, View, share};
use super::results::{Formula, Results};

const PARTS: [&str; 3] = ["lengthening-part", "insensitive-part", "shortening-part"];

/// A name, and the strategies and steps whose verdicts count for it.
const TECHNIQUES: [(&str, &[&str], &[&[&str]]); 5] = [
    ("closure", &["partition"], &[&["closure"]]),
    ("partition, on the reduced net alone", &["partition"], &[&PARTS]),
    ("partition, with its rest on the original", &["partition"], &[&["rest"]]),
    ("replay", &["replay"], &[&["replay"]]),
    ("any of them", &["partition", "replay"], &[&["closure", "rest", "replay"], &PARTS]),
];

pub fn settled(results: &Results) -> Section {
    let note = "How many of the verdicts that the strategy reduced leaves unconfirmed each technique settles. The closure \
                is the first step of the strategy partition, whose other steps see only what it leaves. The last two \
                columns count among all formulas, within this campaign's limits.";
    let (reduced, full) = (results.column("reduced", false), results.column("full", false));
    let is_unconfirmed = |formula: &Formula| {
        reduced
            .map(|column| &formula.cells[column])
            .is_some_and(|cell| cell.verdict.is_none() && cell.unconfirmed.is_some())
    };
    let unconfirmed = results.count(is_unconfirmed);
    let row = |(name, strategies, steps): (&str, &[&str], &[&[&str]])| {
        let columns: Vec<_> = strategies.iter().filter_map(|strategy| results.column(strategy, false)).collect();
        let steps = steps.concat();
        let answers = |formula: &Formula| {
            let cells = columns.iter().map(|&column| &formula.cells[column]).filter(|cell| cell.verdict.is_some());
            cells.filter(|cell| cell.step.as_deref().is_some_and(|step| steps.contains(&step))).count()
        };
        let solved = |condition: &dyn Fn(&Formula) -> bool| results.count(|f| answers(f) > 0 && condition(f));
        let failed = |formula: &Formula, column: usize| {
            formula.cells[column].finished && formula.cells[column].verdict.is_none()
        };
        let (reduced, full) = (reduced?, full?);
        (!columns.is_empty()).then(|| {
            vec![
                name.to_owned(),
                unconfirmed.to_string(),
                share(solved(&is_unconfirmed), unconfirmed),
                solved(&|formula| failed(formula, reduced) && failed(formula, full)).to_string(),
                solved(&|formula| {
                    formula.cells.iter().all(|cell| cell.finished) && formula.verdicts().count() == answers(formula)
                })
                .to_string(),
            ]
        })
    };
    let header =
        ["technique", "unconfirmed", "settled", "solved where full and reduced fail", "solved by nothing else"];
    let rows = TECHNIQUES.into_iter().filter_map(row).collect();
    let otherwise = "This needs the strategies full and reduced, and partition or replay.";
    Section::new("Settling the unconfirmed", note, vec![View::table(&header, 1, rows, otherwise)])
}
