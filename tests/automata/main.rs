//! The commands that search nothing, as a user runs them.

mod classify;
mod reduce;

use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

/// The exit status, standard output and standard error.
fn agglo(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = cargo_bin_cmd!("agglo").current_dir(folder).args(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// The exit status, and these fields of each line of JSON.
fn reports(folder: &Path, command: &str, arguments: &[&str], fields: &[&str]) -> (i32, Value) {
    let (status, output, _) = agglo(folder, &[&[command, "--format", "json"], arguments].concat());
    let picked = |line| {
        let report: Value = serde_json::from_str(line).unwrap();
        fields.iter().map(|field| report[field].clone()).collect::<Value>()
    };
    (status, output.lines().map(picked).collect())
}

fn folder_with(name: &str, text: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    folder
}
