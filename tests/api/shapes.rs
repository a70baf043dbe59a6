//! Every shape of variables, and what comes back for it.

use optim::nalgebra::{self, DVector, Point2, SVector, Vector2, dvector, vector};
use optim::prelude::*;

#[track_caller]
pub(crate) fn assert_near(found: &[f64], expected: &[f64]) {
    assert!(
        found.len() == expected.len()
            && found
                .iter()
                .zip(expected)
                .all(|(f, e)| (f - e).abs() < 1e-12),
        "{found:?}"
    );
}

#[objective]
pub(crate) fn slice(x: &[f64]) -> f64 {
    x.iter()
        .zip(1..)
        .map(|(x, i)| (x - f64::from(i)).powi(2))
        .sum()
}

#[test]
fn one_scalar() {
    #[objective]
    fn cost(x: f64) -> f64 {
        (x - 1.0).powi(2)
    }
    let x: f64 = cost.minimize(5.0).unwrap().x;
    assert_near(&[x, cost.minimize([5.0]).unwrap().x], &[1.0, 1.0]);
}

#[test]
fn scalars_and_arrays() {
    #[objective]
    fn scalars(a: f64, mut b: f64) -> f64 {
        b -= 2.0;
        (a - 1.0).powi(2) + b * b
    }
    #[objective]
    fn by_value(x: [f64; 2]) -> f64 {
        slice(&x)
    }
    #[objective]
    fn by_reference(x: &[f64; 2]) -> f64 {
        by_value(*x)
    }
    #[objective]
    fn by_pattern([a, b]: [f64; 2]) -> f64 {
        scalars(a, b)
    }
    #[objective]
    fn by_borrowed_pattern(&[a, b]: &[f64; 2]) -> f64 {
        scalars(a, b)
    }
    let start = [0.0; 2];
    let found: [[f64; 2]; 5] = [
        scalars.minimize(start).unwrap().x,
        by_value.minimize(vector![0.0, 0.0]).unwrap().x,
        by_reference.minimize(start).unwrap().x,
        by_pattern.minimize(start).unwrap().x,
        by_borrowed_pattern.minimize(start).unwrap().x,
    ];
    assert_near(found.as_flattened(), &[1.0, 2.0].repeat(5));
    let report = by_pattern.minimize(start).unwrap().to_string();
    assert!(
        report.contains("a ") && report.contains("b ") && !report.contains("x[0]"),
        "{report}"
    );
}

#[test]
#[allow(clippy::needless_borrows_for_generic_args)]
fn any_point_serves_a_slice() {
    let mut owned = vec![0.0; 2];
    let found: [Vec<f64>; 9] = [
        slice.minimize([0.0, 0.0]).unwrap().x,
        slice.minimize(&[0.0, 0.0]).unwrap().x,
        slice.minimize(&owned).unwrap().x,
        slice.minimize(&owned[..]).unwrap().x,
        slice.minimize(&mut owned[..]).unwrap().x,
        slice.minimize(owned).unwrap().x,
        slice.minimize(dvector![0.0, 0.0]).unwrap().x,
        slice.minimize(&dvector![0.0, 0.0]).unwrap().x,
        slice.minimize(vector![0.0, 0.0]).unwrap().x,
    ];
    assert_near(&found.concat(), &[1.0, 2.0].repeat(9));
}

#[test]
fn vectors() {
    #[objective]
    #[allow(clippy::ptr_arg)]
    fn growable(x: &Vec<f64>) -> f64 {
        slice(x)
    }
    #[objective]
    fn fixed(x: &SVector<f64, 2>) -> f64 {
        (x - Vector2::new(1.0, 2.0)).norm_squared()
    }
    #[objective]
    fn dynamic(x: &DVector<f64>) -> f64 {
        slice(x.as_slice())
    }
    let list: Vec<f64> = growable.minimize([0.0; 2]).unwrap().x;
    let short: Vector2<f64> = fixed.minimize([0.0; 2]).unwrap().x;
    let long: DVector<f64> = dynamic.minimize(vec![0.0; 2]).unwrap().x;
    assert_near(
        &[&list, short.as_slice(), long.as_slice()].concat(),
        &[1.0, 2.0].repeat(3),
    );
}

#[derive(Parameters, Debug, Default)]
struct Peak {
    centre: f64,
    widths: [f64; 2],
}

#[derive(Parameters, Debug, Default)]
struct Spectrum {
    offset: f64,
    peak: Peak,
}

#[objective]
fn misfit(p: &Spectrum) -> f64 {
    slice(&[p.offset, p.peak.centre, p.peak.widths[0], p.peak.widths[1]])
}

#[test]
fn a_struct_comes_back_as_itself_and_reports_its_names() {
    let min = misfit
        .fix("peak.widths[1]")
        .minimize(Spectrum::default())
        .unwrap();
    assert_near(&[min.x.offset, min.x.peak.centre], &[1.0, 2.0]);
    assert_near(&min.x.peak.widths, &[3.0, 0.0]);
    let report = min.to_string();
    assert!(
        ["offset", "peak.centre", "peak.widths[0]"]
            .iter()
            .all(|name| report.contains(name)),
        "{report}"
    );
    assert_eq!(
        misfit.gradient(Spectrum::default()).as_slice(),
        [-2.0, -4.0, -6.0, -8.0]
    );
}

#[test]
fn nested_arrays_and_aliases() {
    type Position = [f64; 2];
    #[objective]
    fn atoms(positions: &[Position; 2]) -> f64 {
        slice(positions.as_flattened())
    }
    assert_near(
        atoms.minimize([[0.0; 2]; 2]).unwrap().x.as_flattened(),
        &[1.0, 2.0, 3.0, 4.0],
    );
}

#[test]
fn a_tuple_struct() {
    #[derive(Parameters)]
    struct Pair(f64, Vec<f64>);
    #[objective]
    fn cost(pair: &Pair) -> f64 {
        (pair.0 - 7.0).powi(2) + slice(&pair.1)
    }
    let Pair(first, rest) = cost
        .fix("1[0]")
        .minimize(Pair(0.0, vec![0.0; 2]))
        .unwrap()
        .x;
    assert_near(&[first, rest[0], rest[1]], &[7.0, 0.0, 2.0]);
}

#[test]
fn a_point_in_space() {
    #[objective]
    fn cost(p: &Point2<f64>) -> f64 {
        slice(&[p.x, p.y])
    }
    let found: Point2<f64> = cost.fix("p[0]").minimize(Point2::origin()).unwrap().x;
    assert_near(&[found.x, found.y], &[0.0, 2.0]);
    assert_eq!(cost.gradient([0.0; 2]), Vector2::new(-2.0, -4.0));
}

#[test]
fn a_fixed_struct_is_still_copied_and_serves_generic_code() {
    #[derive(Parameters, Clone, Copy)]
    struct Level {
        height: f64,
    }
    #[objective]
    fn cost(level: Level) -> f64 {
        let (first, second) = (level, level);
        first.height * second.height
    }
    fn as_point<P: Parameters>(point: P) -> impl optim::Point<P> {
        point
    }
    let gradient: SVector<f64, 1> = cost.gradient(as_point(Level { height: 3.0 }));
    assert_eq!(gradient[0], 6.0);
}
