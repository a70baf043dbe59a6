//! CUTEst's unconstrained and bounded problems, and the judge of their results.

use optim::prelude::*;
use optim_suite::cutest::{Case, Refutation, SETS, cases};

/// x y, with x between 0 and 1.
const SADDLE: &str = r#"{"name": "saddle", "x0": [0.5, 0.5], "lower": [0, null], "upper": [1, null],
    "nodes": [["var", 0], ["var", 1], ["mul", 0, 1]], "objective": 2}"#;

#[test]
fn the_judge_refutes_what_is_not_a_minimum() {
    let case = Case::parse(SADDLE);
    assert_eq!(case.refute(&[0.0, 3.0], 0.0), None);
    assert_eq!(
        case.refute(&[-0.1, 3.0], -0.3),
        Some(Refutation::OutOfBounds)
    );
    assert_eq!(case.refute(&[0.0, 3.0], -1.0), Some(Refutation::WrongValue));
    assert!(matches!(
        case.refute(&[0.0, -3.0], 0.0),
        Some(Refutation::Descent(_))
    ));
    let unbounded = Case::parse(&SADDLE.replace("[0, null]", "[null, null]"));
    assert!(matches!(
        unbounded.refute(&[0.0, 0.0], 0.0),
        Some(Refutation::Descent(_))
    ));
}

#[test]
#[ignore = "needs the reference data: see docs/reference-data.md"]
fn the_graphs_have_their_recorded_starting_values() {
    for case in SETS.into_iter().flat_map(cases) {
        let (value, expected) = (case.value(&case.start), case.start_value);
        assert!(
            (value - expected).abs() <= 1e-9 * expected.abs().max(1.0),
            "{}: {value:e}",
            case.name
        );
    }
}

#[test]
#[ignore = "needs the reference data: see docs/reference-data.md"]
fn the_problems_are_solved_and_no_result_is_refuted() {
    // Two below the counts in docs/reliability.md, as another maths library can move a run or two.
    for (set, required) in SETS.into_iter().zip([143, 71]) {
        let mut at_best = 0;
        for case in cases(set) {
            if let Ok(min) = case.solve(&case.start, Method::default()) {
                assert_eq!(case.refute(&min.x, min.value), None, "{}: {min}", case.name);
                at_best += usize::from(case.is_best(min.value));
            }
        }
        assert!(at_best >= required, "{at_best} {set} problems");
    }
}
