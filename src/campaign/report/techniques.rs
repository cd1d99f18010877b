//! What the closure, the partition and replay add to the paper's semi-decision.

use super::page::{Section, View, share};
use super::results::{Cell, Formula, Results};

/// A name, and the steps whose verdicts count for it.
const TECHNIQUES: [(&str, &[&str]); 5] = [
    ("closure", &["closure"]),
    ("partition, on the reduced net alone", &["lengthening-part", "insensitive-part", "shortening-part"]),
    ("partition, with its rest on the original", &["rest"]),
    ("replay", &["replay"]),
    ("any of them", &["closure", "lengthening-part", "insensitive-part", "shortening-part", "rest", "replay"]),
];

pub fn settled(results: &Results) -> Section {
    let note = "How many of the verdicts that the strategy reduced leaves unconfirmed each technique settles. The \
                closure is the first step of the strategy partition, whose other steps see only what it leaves. The \
                last two columns count among all formulas, within this campaign's limits.";
    let header =
        ["technique", "unconfirmed", "settled", "solved where full and reduced fail", "solved by nothing else"];
    let rows = TECHNIQUES.into_iter().filter_map(|(name, steps)| row(results, name, steps)).collect();
    let otherwise = "This needs the strategies full and reduced, and partition or replay.";
    Section::new("Settling the unconfirmed", note, vec![View::table(&header, 1, rows, otherwise)])
}

fn row(results: &Results, name: &str, steps: &[&str]) -> Option<Vec<String>> {
    let (reduced, full) = (results.column("reduced", false)?, results.column("full", false)?);
    let column = |step: &str| results.column(if step == "replay" { "replay" } else { "partition" }, false);
    let steps: Vec<_> = steps.iter().filter_map(|&step| Some((step, column(step)?))).collect();
    let answers = |formula: &Formula| {
        let cells = steps.iter().map(|&(step, column)| (step, &formula.cells[column]));
        cells.filter(|(step, cell)| cell.verdict.is_some() && cell.step.as_deref() == Some(step)).count()
    };
    let solved = |condition: &dyn Fn(&Formula) -> bool| results.count(|f| answers(f) > 0 && condition(f));
    let failed = |cell: &Cell| cell.finished && cell.verdict.is_none();
    let is_unconfirmed = |f: &Formula| failed(&f.cells[reduced]) && f.cells[reduced].unconfirmed.is_some();
    let unconfirmed = results.count(is_unconfirmed);
    (!steps.is_empty()).then(|| {
        vec![
            name.to_owned(),
            unconfirmed.to_string(),
            share(solved(&is_unconfirmed), unconfirmed),
            solved(&|f| failed(&f.cells[reduced]) && failed(&f.cells[full])).to_string(),
            solved(&|f| f.cells.iter().filter(|cell| !failed(cell)).count() == answers(f)).to_string(),
        ]
    })
}
