//! Saves traces, under file names that are safe and that overwrite nothing.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::witness::{Trace, timeline};

pub struct TraceFolder(PathBuf);

impl TraceFolder {
    pub fn new(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|error| Error::io(path, error))?;
        Ok(Self(path.to_owned()))
    }

    pub fn save(&mut self, id: &str, trace: &Trace) -> Result<()> {
        let words: Vec<_> = id
            .split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
            .filter(|word| !word.is_empty())
            .collect();
        let stem: String =
            if words.is_empty() { "trace".to_owned() } else { words.join("-").chars().take(100).collect() };
        let json = serde_json::to_string_pretty(trace).map_err(Error::new)? + "\n";
        for number in 1.. {
            let path = self.0.join(if number == 1 { format!("{stem}.json") } else { format!("{stem}-{number}.json") });
            let write = |path: &Path, text: &str| File::create_new(path)?.write_all(text.as_bytes());
            let picture = path.with_extension("svg");
            match if picture.exists() { Err(ErrorKind::AlreadyExists.into()) } else { write(&path, &json) } {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                written => {
                    return written
                        .and_then(|()| write(&picture, &timeline(trace)))
                        .map_err(|error| Error::io(&path, error));
                }
            }
        }
        Ok(())
    }
}
