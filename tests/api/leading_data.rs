//! Data that stands before the variables.

use optim::__private::BorrowedArgument;
use optim::prelude::*;

use crate::shapes::assert_near;

#[objective]
fn scatter(#[data] readings: &[f64], centre: f64) -> f64 {
    readings.iter().map(|r| (r - centre).powi(2)).sum()
}

#[test]
fn one_leading_parameter() {
    let readings = vec![1.0, 2.0, 6.0];
    assert_eq!(scatter(&readings, 0.0), 41.0);
    let min = scatter.with(&readings).minimize(0.0).unwrap();
    assert_near(&[min.x, min.value], &[3.0, 14.0]);
    assert!(min.to_string().contains("centre = 3"), "{min}");
}

#[test]
fn with_takes_all_the_data_in_order() {
    #[objective]
    fn cost(
        #[data] a: f64,
        #[data] b: &[f64],
        #[data] n: u8,
        x: f64,
        y: f64,
        #[data] c: f64,
    ) -> f64 {
        (x - a - b[0]).powi(2) + (y - f64::from(n) * c).powi(2)
    }
    let b = vec![10.0];
    assert_eq!(cost(1.0, &b, 3, 11.0, 0.0, 2.0), 36.0);
    let min = cost.with(1.0, &b, 3, 2.0).minimize([0.0; 2]).unwrap();
    assert_near(&min.x, &[11.0, 6.0]);
}

#[test]
fn leading_data_keeps_its_coercions_and_may_be_generic_within() {
    #[objective]
    fn through(#[data] centre: &dyn Fn() -> f64, x: &[f64]) -> f64 {
        (x[0] - centre()).powi(2)
    }
    #[objective]
    fn counts<T: Copy + Into<f64>>(#[data] items: &[T], x: f64, scale: impl Fn() -> f64) -> f64 {
        let first: f64 = items[0].into();
        (x - first * scale()).powi(2)
    }
    assert_eq!(through(&|| 2.0, &[5.0]), 9.0);
    assert_near(&through.with(&|| 2.0).minimize([0.0]).unwrap().x, &[2.0]);
    let min = counts.with(&[3_u8], || 2.0).minimize(0.0).unwrap();
    assert_near(&[min.x], &[6.0]);
}

#[test]
fn models_and_residuals() {
    #[model]
    fn line(t: f64, #[data] origin: f64, slope: f64, offset: f64, #[data] unit: f64) -> f64 {
        unit * (slope * (t - origin) + offset)
    }
    #[residuals]
    fn gaps(#[data] targets: &[f64], x: &[f64]) -> Vec<f64> {
        x.iter().zip(targets).map(|(x, t)| x - t).collect()
    }
    let fit = line
        .with(1.0, 10.0)
        .fit(&[1.0, 2.0], &[30.0, 50.0], [0.0; 2]);
    assert_near(&fit.unwrap().x, &[2.0, 3.0]);
    let fit = gaps.with(&[1.0, 2.0]).minimize([0.0; 2]);
    assert_near(&fit.unwrap().x, &[1.0, 2.0]);
}

#[test]
fn a_method_is_traced_by_its_second_parameter() {
    struct Spring(f64);

    #[objective]
    fn energy(#[data] spring: &Spring, x: &[f64]) -> f64 {
        (x[0] - spring.0).powi(2)
    }

    impl Spring {
        fn energy<X: ?Sized + BorrowedArgument<energy, [f64], f64>>(&self, x: &X) -> X::Output {
            energy(self, x)
        }
    }
    let spring = Spring(2.0);
    assert_eq!(spring.energy(&[5.0]), 9.0);
    let min = Spring::energy.with(&spring).minimize([0.0]).unwrap();
    assert_near(&min.x, &[2.0]);
}
