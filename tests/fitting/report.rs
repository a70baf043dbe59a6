//! What results look like when printed.

use optim::prelude::*;

use crate::common::*;

#[test]
fn a_fit_prints_an_aligned_table() {
    let report = decay.fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap().to_string();
    let expected = "\
parameter  value      standard error
amplitude  10.099   ± 0.096
rate        0.5073  ± 0.0083
chi-square 0.11038 on 8 degrees of freedom (reduced 0.013798), AIC -41.06
Levenberg-Marquardt, ";
    assert!(report.starts_with(expected), "{report}");
}

#[test]
fn held_parameters_and_refusals_are_explained() {
    let held = line
        .fix("a")
        .bound("b", 0.0..)
        .fit(&TIMES, &COUNTS, [20.0, 1.0])
        .unwrap()
        .to_string();
    assert!(
        held.contains("a          20       fixed\nb           0       on its lower bound\n"),
        "{held}"
    );
    let exact = line
        .fit(&[0.0, 1.0], &[1.0, 3.0], [0.0, 0.0])
        .unwrap()
        .to_string();
    assert!(
        exact.contains("b          2\nno errors: there are no degrees of freedom"),
        "{exact}"
    );
}

#[test]
fn digits_follow_the_error() {
    #[objective]
    fn intercept(a: f64, _b: f64) -> f64 {
        a
    }
    let fit = line.fit(&TIMES, &COUNTS, [0.0, 0.0]).unwrap();
    let mut estimate = intercept.propagate(&fit.uncertainty().unwrap()).unwrap();
    for (value, error, expected) in [
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (-0.004, 2.5, "-0.0 ± 2.5"),
        (4.70123e-11, 1.2e-13, "4.701e-11 ± 0.012e-11"),
        (123456.7, 2345.0, "1.235e5 ± 0.023e5"),
        (12345678.912, 0.25, "12345678.91 ± 0.25"),
        (1234.5, 120.0, "1234 ± 120"),
        (2.0, 1e-17, "2 ± 1.0e-17"),
        (2.0, 0.0, "2 ± 0"),
    ] {
        (estimate.value, estimate.standard_error) = (value, error);
        assert_eq!(estimate.to_string(), expected);
    }
}
