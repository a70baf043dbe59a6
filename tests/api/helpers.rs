//! Helpers whose derivatives are supplied, and the limits of what helpers change.

use optim::Derivatives;
use optim::num_dual::DualNum;
use optim::prelude::*;

const MODES: [Differentiation; 2] = [Differentiation::Forward, Differentiation::Reverse];

#[test]
fn a_helper_keeps_its_signature() {
    #[differentiable]
    const fn double(x: f64) -> f64 {
        2.0 * x
    }
    #[differentiable]
    fn first(values: &[f64]) -> &f64 {
        &values[0]
    }
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        double(*first(x))
    }
    const FOUR: f64 = double(2.0);
    let pointer: fn(f64) -> f64 = double;
    assert_eq!(
        [FOUR, pointer(2.0), double(-2.0).abs(), *first(&[4.0])],
        [4.0; 4]
    );
    assert_eq!(cost.gradient([1.0])[0], 2.0);
}

#[test]
fn a_data_parameter_may_go_anywhere() {
    fn foreign(table: &[f64]) -> f64 {
        table[0]
    }
    #[differentiable]
    fn scaled(x: f64, #[data] table: &[f64]) -> f64 {
        x * foreign(table)
    }
    #[objective]
    fn cost(x: f64) -> f64 {
        scaled(x, &[3.0])
    }
    assert_eq!(cost.gradient(1.0)[0], 3.0);
}

#[test]
fn derivatives_by_hand() {
    fn opaque(a: f64, b: f64, c: f64) -> f64 {
        a * a * b * c
    }
    #[differentiable(derivatives = monomial_derivatives)]
    fn monomial(a: f64, b: f64, c: f64, #[data] k: f64) -> f64 {
        k * opaque(a, b, c)
    }
    fn monomial_derivatives(a: f64, b: f64, c: f64, k: f64) -> Derivatives<3> {
        let hessian = [
            [2.0 * b * c, 2.0 * a * c, 2.0 * a * b],
            [2.0 * a * c, 0.0, a * a],
            [2.0 * a * b, a * a, 0.0],
        ];
        Derivatives::new(
            [2.0 * a * b * c, a * a * c, a * a * b].map(|d| k * d),
            hessian.map(|row| row.map(|d| k * d)),
        )
    }
    #[objective]
    fn cost(x: f64, y: f64) -> f64 {
        monomial(x * y, y, 2.0, 0.5)
    }
    // x² y³
    for mode in MODES {
        assert_eq!(
            cost.differentiation(mode).gradient([3.0, 2.0]).as_slice(),
            [48.0, 108.0]
        );
        assert_eq!(
            cost.differentiation(mode).hessian([3.0, 2.0]).as_slice(),
            [16.0, 72.0, 72.0, 108.0]
        );
    }
}

#[test]
fn code_generic_over_dual_num() {
    fn generic<D: DualNum<Primitive = f64> + Copy>(
        scale: D,
        terms: &[D],
        pair: [D; 2],
        power: i32,
    ) -> D {
        scale * terms.iter().map(|term| term.powi(power)).sum::<D>() + pair[0] * pair[1]
    }
    #[differentiable(num_dual)]
    fn bridged(scale: f64, terms: &[f64], pair: [f64; 2], power: i32) -> f64 {
        generic(scale, terms, pair, power)
    }
    #[objective]
    fn cost(x: f64, y: f64) -> f64 {
        bridged(x, &[y, 1.0], [x * x, 5.0], 3)
    }
    // x (y³ + 1) + 5 x²
    assert_eq!(cost(3.0, 2.0), 72.0);
    for mode in MODES {
        assert_eq!(
            cost.differentiation(mode).gradient([3.0, 2.0]).as_slice(),
            [39.0, 36.0]
        );
        assert_eq!(
            cost.differentiation(mode).hessian([3.0, 2.0]).as_slice(),
            [10.0, 12.0, 12.0, 36.0]
        );
    }
}

mod shadowing {
    use optim::prelude::*;
    #[allow(clippy::wildcard_imports)]
    use optim::special::*;

    fn gamma(velocity: f64) -> f64 {
        (1.0 - velocity * velocity).sqrt().recip()
    }

    #[objective]
    fn energy(velocity: f64) -> f64 {
        gamma(velocity)
    }

    #[test]
    #[should_panic(
        expected = "shadowing::gamma` is given variables but is not `#[differentiable]`"
    )]
    fn a_shadowed_helper_is_not_mistaken_for_the_function() {
        energy.gradient(0.5);
    }
}

#[test]
fn a_helper_may_share_a_name_with_the_library() {
    #[differentiable]
    fn constant(x: f64) -> f64 {
        2.0 * x
    }
    #[differentiable]
    fn take(x: f64, into: &mut f64) {
        *into = 3.0 * x;
    }
    #[objective]
    fn cost(x: f64) -> f64 {
        let mut taken = 0.0;
        take(x, &mut taken);
        constant(x) + taken
    }
    assert_eq!(cost.gradient(1.0)[0], 5.0);
}

#[test]
fn an_infinite_mixed_partial_leaves_the_gradient_alone() {
    #[differentiable(derivatives = slopes)]
    fn supplied(a: f64, b: f64, c: f64) -> f64 {
        a + 2.0 * b + 3.0 * c
    }
    fn slopes(_: f64, _: f64, _: f64) -> Derivatives<3> {
        let steep = f64::INFINITY;
        Derivatives::new(
            [1.0, 2.0, 3.0],
            [[0.0, steep, 0.0], [steep, 0.0, 0.0], [0.0; 3]],
        )
    }
    #[objective]
    fn cost(a: f64, b: f64, c: f64) -> f64 {
        supplied(a, b, c)
    }
    for mode in MODES {
        let gradient = cost.differentiation(mode).gradient([1.0; 3]);
        assert_eq!(gradient.as_slice(), [1.0, 2.0, 3.0]);
    }
}
