//! Plots hold what they should, whatever the labels and the size of the numbers.

use optim::ErrorKind;
use optim::plot::{self, Plot, Trace};
use optim::prelude::*;

#[model]
fn line(t: f64, a: f64, b: f64) -> f64 {
    a + b * t
}

#[objective]
fn barrier(x: f64, y: f64) -> f64 {
    assert!(x >= 0.5, "evaluated outside the bounds");
    x * x + (y - 1.0).powi(4) + y * y
}

fn fitted(t: &[f64], y: &[f64]) -> Plot {
    plot::fit(line, &line.fit(t, y, [0.0; 2]).unwrap(), t, y).unwrap()
}

#[test]
fn labels_are_escaped() {
    let plot = fitted(&[0.0, 1.0, 2.0], &[1.0, 3.5, 5.0]);
    let svg = plot
        .title("<b>a & b</b>")
        .x_label("\"t\"\u{1}")
        .y_label("y < 1")
        .svg();
    assert!(svg.contains("&lt;b&gt;a &amp; b&lt;/b&gt;") && svg.contains("y &lt; 1"));
    assert!(svg.contains("&quot;t&quot;") && !svg.contains(['\u{1}']) && !svg.contains("<b>"));
}

#[test]
fn every_point_is_drawn_in_both_panels_at_any_scale() {
    for (origin, t_unit, y_unit) in [
        (0.0, 1.0, 1.0),
        (0.0, 1e-30, 1e100),
        (1.7e9, 1.0, 1e-20),
        (0.0, 1.0, 0.0),
    ] {
        let t = [0.0, 1.0, 2.0, 3.0].map(|t| origin + t * t_unit);
        let svg = fitted(&t, &[1.0, 3.5, 5.0, 6.0].map(|y| y * y_unit)).svg();
        // One more is in the legend.
        assert_eq!(svg.matches("<circle").count(), 9);
        assert!(
            svg.contains("95% band") && svg.matches("<text").count() > 12,
            "{svg}"
        );
    }
}

#[test]
fn a_fit_with_no_covariance_has_no_band() {
    let svg = fitted(&[1.0], &[2.0]).svg();
    assert!(svg.contains("residual") && !svg.contains("band"));
}

#[test]
fn a_long_series_is_thinned() {
    let t: Vec<f64> = (0..20_000).map(f64::from).collect();
    assert_eq!(fitted(&t, &t).svg().matches("<circle").count(), 4001);
}

#[test]
fn a_path_stays_within_the_bounds() {
    let (problem, mut trace) = (barrier.bound("x", 0.5..), Trace::default());
    let min = problem
        .clone()
        .observe(|step| trace.record(step))
        .minimize([3.0, 3.0])
        .unwrap();
    let svg = plot::path(&problem, [3.0, 3.0], &trace).unwrap().svg();
    // The start twice, the end again, and three in the legend.
    assert_eq!(svg.matches("<circle").count(), min.iterations + 6);
    assert!(svg.matches("<polyline").count() > 500);
    assert!(plot::convergence(&trace).svg().matches("<circle").count() >= min.iterations);
    assert!(
        plot::convergence(&Trace::default())
            .svg()
            .contains("iteration")
    );
}

#[test]
fn a_line_search_that_meets_undefined_values() {
    let phi = |a: f64| Sample::new(-10.0 * a - (0.5 - a).ln(), -10.0 + 1.0 / (0.5 - a));
    let svg = plot::line_search(LineSearch::wolfe(), phi).unwrap().svg();
    assert!(
        svg.contains("acceptable") && svg.contains("sufficient decrease") && !svg.contains("NaN")
    );
}

#[test]
fn what_cannot_be_plotted_is_an_error() {
    #[objective]
    fn bowl(x: &[f64]) -> f64 {
        x.iter().map(|x| x * x).sum()
    }
    let error = plot::path(bowl, [1.0; 3], &Trace::default()).unwrap_err();
    assert!(error.to_string().contains("two variables, not 3"));
    let fit = line.fit(&[0.0, 1.0], &[1.0, 2.0], [0.0; 2]).unwrap();
    assert_eq!(
        plot::fit(line, &fit, &[0.0], &[1.0, 2.0])
            .unwrap_err()
            .kind(),
        ErrorKind::InvalidData
    );
}
