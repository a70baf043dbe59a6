//! The stored form. Every later release must still read the records in `version_*.json`.

use std::time::Duration;

use optim::nalgebra::DMatrix;
use optim::prelude::*;
use optim::{ConfidenceInterval, Error, ErrorKind, Settings, Side, Uncertainty};
use serde_json::{Value, from_value, json, to_value};

#[derive(Parameters, Debug, PartialEq)]
struct Line {
    intercept: f64,
    slope: f64,
}

#[model]
fn line(t: f64, p: &Line) -> f64 {
    p.intercept + p.slope * t
}

#[objective]
fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

const START: Line = Line {
    intercept: 1.0,
    slope: 1.0,
};

fn record(name: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("version_1.json")).unwrap()[name].take()
}

/// Through text, where NaN and the infinities are hardest to keep.
macro_rules! round_trip {
    ($value:expr) => {
        serde_json::from_str(&serde_json::to_string(&$value).unwrap()).unwrap()
    };
}

#[test]
fn version_1_results_are_read_and_written_back() {
    let fit: Fit<Line> = from_value(record("fit")).unwrap();
    assert_eq!(
        fit.x,
        Line {
            intercept: 1.0,
            slope: 2.0
        }
    );
    // R = [[2, 3], [0, 4]] and a variance of 4 give (RᵀR)⁻¹ × 4.
    assert_eq!(
        fit.standard_errors().unwrap(),
        Line {
            intercept: 1.25,
            slope: 0.5
        }
    );
    assert_eq!(to_value(&fit).unwrap(), record("fit"));
    assert_eq!(
        to_value(fit.uncertainty().unwrap()).unwrap(),
        record("uncertainty")
    );
    let uncertainty: Uncertainty<[f64; 2]> = from_value(record("uncertainty")).unwrap();
    assert_eq!(uncertainty.standard_errors(), [1.25, 0.5]);

    let error: Error = from_value(record("error")).unwrap();
    let best = error.best().unwrap();
    assert_eq!(
        (error.kind(), best.active_bounds[0].side),
        (ErrorKind::IterationLimit, Side::Upper)
    );
    assert!(best.gradient_norm.is_nan() && best.to_string().contains("x[1] = 0.5"));
    assert_eq!(to_value(&error).unwrap(), record("error"));
}

#[test]
fn version_1_settings_are_read_and_written_back() {
    let problem = line
        .using(
            Lbfgs::default()
                .history(5)
                .line_search(LineSearch::wolfe().curvature(0.5)),
        )
        .bounds([(0.0, 1.0), (f64::NEG_INFINITY, 3.0)])
        .bound("slope", 0.0..)
        .fix(0)
        .tolerance(1e-6)
        .max_iterations(50)
        .max_time(Duration::from_millis(1500))
        .differentiation(Differentiation::ForwardPortable)
        .sigma([0.5, 0.25])
        .loss(Loss::soft_l1(2.0));
    assert_eq!(to_value(problem.settings()).unwrap(), record("settings"));
    let settings: Settings = from_value(record("settings")).unwrap();
    assert_eq!(to_value(settings).unwrap(), record("settings"));
}

#[test]
fn version_2_settings_accept_kinks() {
    let record: Value = serde_json::from_str(include_str!("version_2.json")).unwrap();
    let problem = bowl.accept_kinks().max_iterations(50);
    assert_eq!(to_value(problem.settings()).unwrap(), record["settings"]);
    let settings: Settings = from_value(record["settings"].clone()).unwrap();
    assert_eq!(to_value(settings).unwrap(), record["settings"]);
    let minimum: Minimum<f64> = from_value(record["minimum"].clone()).unwrap();
    assert_eq!(minimum.stopped_by, optim::Stop::NotSmooth);
}

#[test]
fn settings_are_read_by_position_in_either_version() {
    let names = "version method differentiation bounds tolerance max_iterations max_evaluations \
                 max_seconds max_memory sigma relative_sigma loss accept_kinks";
    for named in [
        record("settings"),
        to_value(bowl.accept_kinks().settings()).unwrap(),
    ] {
        let fields = names.split(' ').filter_map(|name| named.get(name).cloned());
        let settings: Settings = from_value(fields.collect()).unwrap();
        assert_eq!(to_value(settings).unwrap(), named);
    }
}

#[test]
fn settings_may_be_partial_but_not_misspelt() {
    let settings: Settings = from_value(json!({"max_iterations": 0})).unwrap();
    let error = bowl.with_settings(settings).minimize([3.0]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::IterationLimit);
    let fault = from_value::<Settings>(json!({"max_iteration": 0})).unwrap_err();
    assert!(fault.to_string().contains("unknown field `max_iteration`"));
}

#[test]
fn results_print_the_same_after_a_round_trip() {
    let methods: [Method; 6] = [
        Newton::absolute_pivots(0.01).into(),
        NewtonCg::default().into(),
        Bfgs::default().into(),
        Lbfgs::default().into(),
        ConjugateGradient::default().into(),
        SteepestDescent::default().into(),
    ];
    for method in methods {
        assert_eq!(method, round_trip!(method));
        let min = bowl
            .using(method)
            .bound(1, ..0.5)
            .minimize([3.0, 0.0])
            .unwrap();
        let again: Minimum<Vec<f64>> = round_trip!(min);
        assert_eq!((&again.x, again.to_string()), (&min.x, min.to_string()));
    }
    for (t, y) in [
        (&[0.0, 1.0, 2.0][..], &[1.0, 3.5, 5.0][..]),
        (&[0.0, 1.0], &[1.0, 2.0]),
        (&[1.0; 3], &[1.0, 2.0, 4.0]),
    ] {
        let fit = line.fit(t, y, START).unwrap();
        let again: Fit<Line> = round_trip!(fit);
        assert_eq!((&again.x, again.to_string()), (&fit.x, fit.to_string()));
    }
    let bounded = line
        .bound("slope", ..1.0)
        .fit(&[0.0, 1.0, 2.0], &[1.0, 3.5, 5.0], START)
        .unwrap();
    let intervals: Vec<ConfidenceInterval> =
        round_trip!(bounded.confidence_intervals(0.9).unwrap());
    assert!(intervals[0].lower.is_finite() && intervals[1].lower.is_nan());
}

#[test]
fn a_record_that_does_not_fit_is_refused() {
    let fault = |path: &str, value: Value| {
        let mut spoilt = record("fit");
        *spoilt.pointer_mut(path).unwrap() = value;
        from_value::<Fit<Line>>(spoilt).unwrap_err().to_string()
    };
    assert!(fault("/version", json!(2)).contains("version 2"));
    assert!(fault("/variables/values", json!([1.0])).contains("1 variables"));
    assert!(fault("/variables/names/listed", json!(["a"])).contains("names"));
    assert!(
        fault(
            "/variables/active_bounds",
            json!([{"index": 2, "side": "lower"}])
        )
        .contains("bounds")
    );
    assert!(fault("/factor/Ok", json!([[1.0]])).contains("factor"));
    assert!(fault("/scale/Ok/degrees", json!(0)).contains("errors"));
}

#[derive(Parameters, Debug, PartialEq)]
struct Ragged {
    unused: Vec<f64>,
    lines: Vec<Line>,
    table: DMatrix<f64>,
    tail: Vec<f64>,
}

fn ragged_fit() -> Fit<Ragged> {
    #[residuals]
    fn gaps(p: &Ragged) -> Vec<f64> {
        let lines = p.lines.iter().flat_map(|line| [line.intercept, line.slope]);
        let all = lines.chain(p.table.iter().copied()).chain(p.tail.clone());
        all.zip(1..)
            .map(|(x, i)| (x - 1.0) / f64::from(i))
            .collect()
    }
    let start = Ragged {
        unused: Vec::new(),
        lines: vec![START, START],
        table: DMatrix::zeros(2, 3),
        tail: vec![0.0],
    };
    gaps.sigma(1.0).minimize(start).unwrap()
}

#[test]
fn lengths_are_recovered_from_the_names() {
    let fit = ragged_fit();
    let again: Fit<Ragged> = round_trip!(fit);
    assert_eq!((&again.x, again.to_string()), (&fit.x, fit.to_string()));
    let uncertainty: Uncertainty<Ragged> = round_trip!(fit.uncertainty().unwrap());
    // The error of the variable at position i, counting from 1, is i.
    for errors in [
        again.standard_errors().unwrap(),
        uncertainty.standard_errors(),
    ] {
        let found = [errors.lines[1].slope, errors.table[(0, 2)], errors.tail[0]];
        assert_eq!(found.map(f64::round), [4.0, 9.0, 11.0]);
    }
    let flat: Fit<Vec<f64>> = round_trip!(fit);
    assert_eq!(flat.x.len(), 11);
}

#[test]
fn empty_lists_keep_their_places() {
    #[objective]
    fn of_groups(groups: &[Vec<f64>]) -> f64 {
        groups.iter().flatten().map(|x| (x - 1.0).powi(2)).sum()
    }
    let minimum = of_groups
        .minimize(vec![vec![], vec![], vec![0.0], vec![]])
        .unwrap();
    let again: Minimum<Vec<Vec<f64>>> = round_trip!(minimum);
    assert_eq!(Vec::from_iter(again.x.iter().map(Vec::len)), [0, 0, 1, 0]);

    let mut spoilt = to_value(&minimum).unwrap();
    spoilt["variables"]["names"]["ragged"]["lengths"] = json!([usize::MAX, usize::MAX]);
    assert!(from_value::<Minimum<Vec<Vec<f64>>>>(spoilt).is_err());
}

#[test]
fn lists_and_matrices_make_the_round_trip() {
    #[objective]
    fn of_lines(lines: &[Line]) -> f64 {
        lines
            .iter()
            .map(|line| bowl(&[line.intercept, line.slope]))
            .sum()
    }
    #[objective]
    fn of_table(w: &DMatrix<f64>) -> f64 {
        bowl(w.as_slice())
    }
    let again: Minimum<Vec<Line>> = round_trip!(of_lines.minimize([START, START]).unwrap());
    assert_eq!(again.x, [START, START]);
    let again: Minimum<DMatrix<f64>> =
        round_trip!(of_table.minimize(DMatrix::zeros(3, 2)).unwrap());
    assert_eq!(again.x.map(f64::round), DMatrix::repeat(3, 2, 1.0));
}

#[test]
fn names_that_give_no_layout_are_refused() {
    let stored = to_value(ragged_fit()).unwrap();
    for (position, name) in [
        (3, "lines[99999999999].slope"),
        (3, "lines[1].width"),
        (9, "table[(10, 10)]"),
        (10, "other"),
    ] {
        let mut spoilt = stored.clone();
        spoilt["variables"]["names"]["ragged"]["names"][position] = json!(name);
        let fault = from_value::<Fit<Ragged>>(spoilt).unwrap_err().to_string();
        assert!(fault.contains("the type it is read as has"), "{fault}");
    }
    let fault = from_value::<Fit<Vec<Line>>>(stored)
        .unwrap_err()
        .to_string();
    assert!(
        fault.contains("11 variables") && fault.contains("a multiple of 2"),
        "{fault}"
    );
}

#[test]
fn a_sparse_fit_keeps_its_covariance_in_version_2() {
    /// A random walk, whose covariance is min(i, j), counting from 1.
    #[residuals]
    fn walk(x: &[f64]) -> Vec<f64> {
        let mut steps = vec![x[0]];
        steps.extend(x.windows(2).map(|pair| pair[1] - pair[0] - 1.0));
        steps
    }
    let fit = walk.sigma(1.0).minimize(vec![0.0; 60]).unwrap();
    let uncertainty = fit.uncertainty().unwrap();
    let (mut record, again): (Value, Fit<Vec<f64>>) = (to_value(&fit).unwrap(), round_trip!(fit));
    assert_eq!(record["version"], 2);
    assert_eq!(record["factor"]["Ok"][59].as_array().unwrap().len(), 4);
    let fixture: Value = serde_json::from_str(include_str!("version_2_sparse.json")).unwrap();
    let earlier: Fit<Vec<f64>> = from_value(fixture["fit"].clone()).unwrap();
    for stored in [
        again.uncertainty().unwrap(),
        round_trip!(uncertainty),
        earlier.uncertainty().unwrap(),
        from_value(fixture["uncertainty"].clone()).unwrap(),
    ] {
        let expected = DMatrix::from_row_slice(2, 2, &[9.0, 9.0, 9.0, 60.0]);
        assert!((stored.covariance_of([8, 59]).unwrap() - expected).amax() < 1e-10);
    }
    record["factor"]["Ok"][3] = json!([4.0, 1.0]);
    assert!(from_value::<Fit<Vec<f64>>>(record).is_err());
}
