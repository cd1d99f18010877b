//! Each step of the paper's procedure, on a pair that it must decide.

use super::*;
use crate::testing::net_of;

/// a → b o; b → c; c o → . Agglomeration makes `o` last one step less.
fn polarity() -> Model {
    model_of(&net_of(
        &[1, 0, 0, 0],
        &[(&[(0, 1)], &[(1, 1), (2, 1)]), (&[(1, 1)], &[(3, 1)]), (&[(2, 1), (3, 1)], &[])],
    ))
}

fn outcome(strategy: Strategy, formula: &str) -> Outcome {
    let model = polarity();
    check(&model, &[Property::ltl(&model, formula).unwrap()], &options(strategy, &[])).remove(0)
}

#[test]
fn reduced_is_silent_where_the_class_does_not_confirm() {
    let outcome = outcome(Strategy::Reduced, "G(p2 -> X !p2)");
    assert_eq!((outcome.verdict, outcome.unconfirmed), (None, Some(Verdict::True)));
}

#[test]
fn each_step_decides_its_case() {
    let relay = Model::from_pnml(include_str!("../../../docs/relay.pnml")).unwrap();
    let cases = [
        (Strategy::Reduced, "X F done", "class", true),
        (Strategy::Reduced, "X G !done", "class", false),
        (Strategy::Partition, "G(done -> X done)", "class", true),
        (Strategy::Partition, "!done U X X done", "closure", true),
        (Strategy::Partition, "X done & done", "lengthening-part", false),
        (Strategy::Partition, "X !done", "insensitive-part", true),
        (Strategy::Partition, "X X done", "shortening-part", true),
        (Strategy::Partition, "X done", "rest", false),
        (Strategy::Replay, "F X X !done", "replay", false),
    ];
    for (strategy, formula, step, holds) in cases {
        let outcome = check(&relay, &[Property::ltl(&relay, formula).unwrap()], &options(strategy, &[])).remove(0);
        assert_eq!((outcome.verdict, outcome.step), (Some(holds.into()), Some(step)), "{formula}");
    }
}
