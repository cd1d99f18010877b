//! Reference verdicts: a table with a header, or the contest's `FORMULA` lines.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::results::Formula;
use crate::error::{Error, Result};
use crate::input::Source;
use crate::mcc::tool::Answer;

struct Entry {
    line: usize,
    instance: Option<String>,
    examination: Option<String>,
    id: String,
    verdict: String,
}

pub fn attach(path: &Path, formulas: &mut [Formula]) -> Result<()> {
    let text = Source::open(path)?.text()?;
    let has_lines = text.lines().any(|line| matches!(line.split_whitespace().next(), Some("FORMULA" | "STATE_SPACE")));
    let entries = if has_lines { Ok(contest_lines(&text, formulas)) } else { table(&text) };
    entries.and_then(|entries| assign(entries, formulas)).map_err(|error| error.in_file(path.display()))
}

fn assign(entries: Vec<Entry>, formulas: &mut [Formula]) -> Result<()> {
    let mut by_id = HashMap::<_, Vec<_>>::new();
    for (index, formula) in formulas.iter().enumerate() {
        by_id.entry(formula.id.clone()).or_default().push(index);
    }
    let (mut matched, mut ambiguous) = (false, 0);
    for Entry { line, instance, examination, id, verdict } in entries {
        let fits = |index: &&usize| {
            instance.as_ref().is_none_or(|name| *name == formulas[**index].instance)
                && examination.as_ref().is_none_or(|name| *name == formulas[**index].examination)
        };
        let formula = match by_id.get(&id).into_iter().flatten().filter(fits).collect::<Vec<_>>()[..] {
            [] => continue,
            [&only] => &mut formulas[only],
            _ => {
                ambiguous += 1;
                continue;
            }
        };
        matched = true;
        let verdict = match verdict.to_ascii_uppercase().as_str() {
            "" | "?" | "CANNOT_COMPUTE" => continue,
            "+INF" | "INF" => "+inf".to_owned(),
            value if Answer::is_value(value) => value.to_owned(),
            _ => return Err(Error::at(line, format!("`{verdict}` is not TRUE, FALSE, a number, +inf or ?"))),
        };
        if let Some(earlier) = formula.expected.replace(verdict.clone()).filter(|earlier| *earlier != verdict) {
            return Err(Error::at(line, format!("`{id}` is {verdict} here, and {earlier} on an earlier line")));
        }
    }
    if ambiguous > 0 {
        log::warn!(
            "{ambiguous} expected verdicts are left out: their ids fit several formulas, so name their instances"
        );
    }
    if matched { Ok(()) } else { Err(Error::new("no verdict in this file is about one formula of this campaign")) }
}

/// A line `INSTANCE EXAMINATION` says what the following lines are about.
fn contest_lines(text: &str, formulas: &[Formula]) -> Vec<Entry> {
    let examinations: HashSet<_> = formulas.iter().map(|formula| formula.examination.as_str()).collect();
    let (mut entries, mut instance) = (Vec::new(), None);
    for (line, content) in (1..).zip(text.lines()) {
        match content.split_whitespace().collect::<Vec<_>>()[..] {
            ["FORMULA" | "STATE_SPACE", id, verdict, ..] => {
                let (instance, id, verdict) = (instance.clone(), id.to_owned(), verdict.to_owned());
                entries.push(Entry { line, instance, examination: None, id, verdict });
            }
            [name, examination] => instance = examinations.contains(examination).then(|| name.to_owned()),
            _ => {}
        }
    }
    entries
}

fn table(text: &str) -> Result<Vec<Entry>> {
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let delimiter = [b'\t', b';'].into_iter().find(|&mark| first_line.contains(char::from(mark))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new();
    let mut reader = reader.delimiter(delimiter).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    let header = reader.headers().map_err(Error::new)?.clone();
    let column = |name: &str| header.iter().position(|title| title.eq_ignore_ascii_case(name));
    if column("id").is_none() || column("verdict").is_none() {
        return Err(Error::at(1, "expected FORMULA lines, or a table whose header has `id` and `verdict`"));
    }
    let entry = |row: csv::Result<csv::StringRecord>| {
        let row = row.map_err(Error::new)?;
        let field = |name| Some(super::spreadsheet::unguarded(row.get(column(name)?)?).to_owned());
        Ok(Entry {
            line: row.position().map_or(0, |position| position.line() as usize),
            instance: field("instance").filter(|name| !name.is_empty()),
            examination: field("examination").filter(|name| !name.is_empty()),
            id: field("id").unwrap_or_default(),
            verdict: field("verdict").unwrap_or_default(),
        })
    };
    reader.records().map(entry).collect()
}
