//! Errors in what the user gave us.

use std::fmt;

use crate::budget::Stop;

/// Bad input, or a limit that was reached. It displays as `file:line:column: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
    excerpt: Option<String>,
    stop: Option<Stop>,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(Box::new(Details { cause: cause.to_string(), ..Details::default() }))
    }

    pub(crate) fn at(line: usize, cause: impl ToString) -> Self {
        Self::new(cause).on_line(line)
    }

    /// An error at byte `offset` of one line of text, which is shown with a caret under that place.
    pub(crate) fn pointing(text: &str, offset: usize, cause: impl ToString) -> Self {
        const CONTEXT: usize = 60;
        let column = text[..offset].chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let shown: String =
            text.chars().skip(skipped).take(2 * CONTEXT).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let mut error = Self::new(cause);
        error.0.column = Some(column + 1);
        error.0.excerpt = Some(format!("\n    {shown}\n    {}^", " ".repeat(column - skipped)));
        error
    }

    pub(crate) fn io(path: &std::path::Path, error: impl ToString) -> Self {
        Self::new(error).in_file(path.display())
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// The text that was pointed at starts this many characters into its line.
    pub(crate) fn shifted(mut self, characters: usize) -> Self {
        self.0.column = self.0.column.map(|column| column + characters);
        self
    }

    pub(crate) fn in_file(mut self, file: impl ToString) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// The limit that ended the work, if the input was not at fault.
    pub(crate) fn stop(&self) -> Option<Stop> {
        self.0.stop
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        let mut error = Self::new(stop);
        error.0.stop = Some(stop).filter(|stop| !matches!(stop, Stop::TooLarge(_)));
        error
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Details { file, line, column, cause, excerpt, .. } = &*self.0;
        let place = match (file, line, column) {
            (Some(file), Some(line), Some(column)) => format!("{file}:{line}:{column}: "),
            (Some(file), Some(line), None) => format!("{file}:{line}: "),
            (Some(file), None, Some(column)) => format!("{file}, column {column}: "),
            (Some(file), None, None) => format!("{file}: "),
            (None, Some(line), _) => format!("line {line}: "),
            (None, None, Some(column)) => format!("column {column}: "),
            (None, None, None) => String::new(),
        };
        write!(out, "{}{}{}", one_line(&place), one_line(cause), excerpt.as_deref().unwrap_or(""))
    }
}

impl std::error::Error for Error {}

/// The text with its control characters escaped, so that it can neither start a line nor drive a terminal.
pub fn one_line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}
