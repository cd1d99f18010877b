//! `agglo reduce`.

use agglo::Model;
use serde_json::json;

use crate::{agglo, folder_with, reports};

const RELAY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/relay.pnml");

#[test]
fn each_pair_says_which_verdict_can_be_trusted() {
    let folder = folder_with("list", "ends: F done\n../up: XG done\nbad: F dnoe\nlate: XF !done\nbound: done\nX done");
    let arguments = [RELAY, "--properties", "list", "--out", "out"];
    let expected = json!([
        ["out/00-ends", "SI", ["TRUE", "FALSE"]],
        ["out/01-formula", "ShI", ["FALSE"]],
        [null, null, null],
        ["out/03-late", "LI", ["TRUE"]],
        [null, null, null],
        ["out/05-formula", "LS", []],
    ]);
    assert_eq!(reports(folder.path(), "reduce", &arguments, &["folder", "class", "trusted"]), (2, expected));
    let pairs = folder.path().join("out/03-late");
    let note = |pair: &str| std::fs::read_to_string(pairs.join(pair).join("TRUST.txt")).unwrap();
    assert!(note("original").contains("TRUE: trusted\nFALSE: trusted"));
    assert!(note("reduced").contains("TRUE: trusted\nFALSE: unconfirmed"));
    assert_eq!(["original", "reduced"].map(|pair| Model::load(pairs.join(pair)).unwrap().transition_count()), [2, 1]);
}

#[test]
fn a_coloured_net_is_unfolded_and_nothing_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let coloured = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/philosophers.pnml");
    let (_, size) = reports(folder.path(), "info", &[coloured], &["unfolded"]);
    assert_eq!(agglo(folder.path(), &["reduce", coloured, "--unfold", "--out", "."]).0, 0);
    assert_eq!(reports(folder.path(), "info", &["."], &["net"]), (0, size));
    let (status, _, error) = agglo(folder.path(), &["reduce", RELAY, "--out", "."]);
    assert!(status == 2 && error.contains("not empty"), "{error}");
}
