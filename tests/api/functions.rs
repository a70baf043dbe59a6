//! An annotated function is still a function.

use optim::prelude::*;

/// Documentation and attributes are kept.
#[objective]
#[must_use]
#[inline]
fn cost(x: &[f64]) -> f64 {
    x[0] * x[1]
}

#[test]
fn it_is_called_with_the_usual_coercions() {
    let (list, boxed): (Vec<f64>, Box<[f64]>) = (vec![2.0, 3.0], Box::new([2.0, 3.0]));
    assert_eq!(
        [
            cost(&[2.0, 3.0]),
            cost(&list),
            cost(&list[..]),
            cost(&boxed)
        ],
        [6.0; 4]
    );
    assert_eq!([list.clone(), list].iter().map(cost).sum::<f64>(), 12.0);
}

#[test]
fn it_is_passed_as_a_function() {
    fn call(function: impl Fn(&[f64]) -> f64) -> f64 {
        function(&[2.0, 3.0])
    }
    let pointer: fn(&[f64]) -> f64 = cost;
    let object: &dyn Fn(&[f64]) -> f64 = &cost;
    assert_eq!([call(cost), call(pointer), call(object)], [6.0; 3]);
}

#[test]
fn its_name_can_be_shadowed() {
    let cost = cost(&[2.0, 3.0]);
    assert_eq!(cost, 6.0);
}

mod without_the_prelude {
    use optim::objective;

    #[objective]
    pub(super) fn bowl(x: f64) -> f64 {
        (x - 2.0).powi(2)
    }

    #[test]
    fn the_methods_come_with_the_attribute() {
        assert!((bowl.max_iterations(9).minimize(0.0).unwrap().x - 2.0).abs() < 1e-12);
    }
}

#[test]
fn it_keeps_its_methods_when_renamed() {
    use without_the_prelude::bowl as renamed;
    assert_eq!(renamed.gradient(0.0)[0], -4.0);
}

#[test]
fn it_can_come_from_a_macro() {
    macro_rules! define {
        ($name:ident, $scalar:ty, |$x:ident| $body:expr) => {
            #[objective]
            fn $name($x: $scalar) -> $scalar {
                2.0 * $body
            }
        };
    }
    define!(shifted, f64, |x| x * x + x);
    assert_eq!(shifted.gradient(1.0)[0], 6.0);
}
