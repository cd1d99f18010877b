//! Checksums that notice a file changed by accident between two runs.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use flate2::CrcWriter;

use crate::error::{Error, Result};

/// Of the contents alone, so that a copy has the digest of its original.
pub fn of_files(files: &[PathBuf]) -> Result<String> {
    let (mut sum, mut bytes) = (CrcWriter::new(io::sink()), 0);
    for path in files {
        let copied = File::open(path).and_then(|mut file| io::copy(&mut file, &mut sum));
        bytes += copied.map_err(|error| Error::io(path, error))?;
    }
    Ok(format!("{bytes}-{:08x}", sum.crc().sum()))
}

pub fn of_instance(path: &Path) -> Result<String> {
    let mut files = if path.is_dir() { entries(path)? } else { vec![path.to_owned()] };
    files.retain(|file| file.is_file());
    of_files(&files)
}

/// The files that a shell command names in its first two words: a program, or an interpreter and its script.
pub fn programs_in(command: &str) -> impl Iterator<Item = PathBuf> {
    shlex::Shlex::new(command).take(2).map(PathBuf::from).filter(|path| path.is_absolute() && path.is_file())
}

/// What a folder holds, sorted and without hidden files.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = folder.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut listed = listed.map_err(|error| Error::io(folder, error))?;
    listed.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    listed.sort_by_key(|entry| entry.file_name());
    Ok(listed.iter().map(|entry| entry.path()).collect())
}
