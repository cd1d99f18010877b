//! `verdicts.csv`. A spreadsheet runs a cell that starts like a formula, so such a cell gets an apostrophe in front.

use super::results::Results;
use crate::error::{Error, Result};

const HEADER: &str = "instance,examination,id,configuration,verdict,seconds,status,expected,class,arm,step,\
    unconfirmed,techniques,places,transitions,reduced_places,reduced_transitions";

pub fn csv(results: &Results) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(HEADER.split(',')).map_err(Error::new)?;
    for formula in &results.formulas {
        for ((name, _), cell) in results.configurations.iter().zip(&formula.cells) {
            let status = match (&cell.verdict, cell.finished) {
                (Some(_), _) => "answered",
                (None, true) => "undecided",
                (None, false) => "pending",
            };
            let (seconds, techniques) =
                (cell.seconds.map(|seconds| format!("{seconds:.3}")), cell.techniques.join(" "));
            let texts = [
                Some(formula.instance.as_str()),
                Some(&formula.examination),
                Some(&formula.id),
                Some(name),
                cell.verdict.as_deref(),
                seconds.as_deref(),
                Some(status),
                formula.expected.as_deref(),
                formula.class(),
                cell.strategy.as_deref(),
                cell.step.as_deref(),
                cell.unconfirmed.as_deref(),
                Some(&techniques),
            ];
            let sizes = [cell.net, cell.reduced.map(|reduced| reduced.size)].into_iter();
            let numbers = sizes.flat_map(|size| [size.map(|size| size.places), size.map(|size| size.transitions)]);
            let row = texts.into_iter().map(|text| guarded(text.unwrap_or_default()));
            let row = row.chain(numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default()));
            writer.write_record(row).map_err(Error::new)?;
        }
    }
    writer.into_inner().map_err(Error::new)
}

fn guarded(text: &str) -> String {
    let starts_a_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r', '\'']);
    if starts_a_formula { format!("'{text}") } else { text.to_owned() }
}

pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| guarded(text) == cell).unwrap_or(cell)
}
