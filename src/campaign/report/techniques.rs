//! What the closure, the partition and replay add to the paper's semi-decision.

use super::page::{Section, View, share};
use super::results::{Cell, Formula, Results};

#[derive(Clone, Copy, PartialEq)]
enum Technique {
    Closure,
    Parts,
    Rest,
    Replay,
}

const ROWS: [(&str, &[Technique]); 5] = [
    ("closure", &[Technique::Closure]),
    ("partition, on the reduced net alone", &[Technique::Parts]),
    ("partition, with its rest on the original", &[Technique::Rest]),
    ("replay", &[Technique::Replay]),
    ("any of them", &[Technique::Closure, Technique::Parts, Technique::Rest, Technique::Replay]),
];

impl Technique {
    fn strategy(self) -> &'static str {
        if self == Self::Replay { "replay" } else { "partition" }
    }

    /// One part can hold a violation, but to exclude them all takes the rest as well.
    fn behind(cell: &Cell) -> Option<Self> {
        match (cell.step.as_deref()?, cell.verdict.as_deref()?) {
            ("closure", _) => Some(Self::Closure),
            ("replay", _) => Some(Self::Replay),
            (step, "FALSE") if step.ends_with("-part") => Some(Self::Parts),
            (step, _) => (step == "rest" || step.ends_with("-part")).then_some(Self::Rest),
        }
    }
}

pub fn settled(results: &Results) -> Section {
    let note = "How many of the verdicts that the strategy reduced leaves unconfirmed each technique settles. The \
                closure is the first step of the strategy partition, whose other steps see only what it leaves. The \
                last two columns count among all formulas, within this campaign's limits.";
    let header =
        ["technique", "unconfirmed", "settled", "solved where full and reduced fail", "solved by nothing else"];
    let rows = ROWS.into_iter().filter_map(|(name, techniques)| row(results, name, techniques)).collect();
    let otherwise = "This needs the strategies full and reduced, and partition or replay.";
    Section::new("Settling the unconfirmed", note, vec![View::table(&header, 1, rows, otherwise)])
}

fn row(results: &Results, name: &str, techniques: &[Technique]) -> Option<Vec<String>> {
    let (reduced, full) = (results.column("reduced", false)?, results.column("full", false)?);
    let with_column = |&technique: &Technique| Some((technique, results.column(technique.strategy(), false)?));
    let columns: Vec<_> = techniques.iter().filter_map(with_column).collect();
    let answers = |f: &Formula| {
        columns.iter().filter(|&&(technique, column)| Technique::behind(&f.cells[column]) == Some(technique)).count()
    };
    let solved = |condition: &dyn Fn(&Formula) -> bool| results.count(|f| answers(f) > 0 && condition(f));
    let failed = |cell: &Cell| cell.finished && cell.verdict.is_none();
    let is_unconfirmed = |f: &Formula| failed(&f.cells[reduced]) && f.cells[reduced].unconfirmed.is_some();
    let unconfirmed = results.count(is_unconfirmed);
    (!columns.is_empty()).then(|| {
        vec![
            name.to_owned(),
            unconfirmed.to_string(),
            share(solved(&is_unconfirmed), unconfirmed),
            solved(&|f| failed(&f.cells[reduced]) && failed(&f.cells[full])).to_string(),
            solved(&|f| f.cells.iter().filter(|cell| !failed(cell)).count() == answers(f)).to_string(),
        ]
    })
}
