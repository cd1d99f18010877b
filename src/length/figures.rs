//! The figures on the shared lists of formulas that do not depend on time.

use super::Language;
use crate::automaton::samples::parsed;
use crate::budget::Meter;

#[test]
#[ignore = "needs the shared sets"]
fn shared_formulas_have_spots_class_and_few_states() {
    let shared = std::env::var("AGGLO_SHARED").unwrap_or("../shared".to_owned());
    for (file, formulas) in [("literature", 94), ("contest", 2000)] {
        let table = std::fs::read_to_string(format!("{shared}/ltl/{file}.tsv")).unwrap();
        let (mut ours, mut spots) = (0, 0);
        for row in table.lines().skip(1) {
            let [_, text, class, states, negation_states] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            let (formula, atoms) = parsed(text);
            let language = Language::of_formula(&formula, atoms, &Meter::unlimited()).unwrap();
            assert_eq!(language.class().to_string(), class, "{text}");
            ours += language.satisfying.len() + language.violating.len();
            spots += states.parse::<usize>().unwrap() + negation_states.parse::<usize>().unwrap();
        }
        assert_eq!(table.lines().count(), 1 + formulas);
        assert!(4 * ours <= 5 * spots, "{file}: {ours} states against {spots}");
    }
}
