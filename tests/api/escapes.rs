//! Ways in which a variable could become a plain number, or a body come to mean something else.

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use optim::Differentiation::{Forward, Reverse};
use optim::nalgebra::{self, Matrix2, RealField, Vector2};
use optim::prelude::*;
use rayon::prelude::*;

fn through_a_number<T: RealField>(x: T) -> T {
    let number: f64 = nalgebra::try_convert(x).unwrap();
    nalgebra::convert(number * number)
}

#[test]
#[should_panic(expected = "keep it in its own type")]
fn generic_code_cannot_convert_a_variable() {
    #[objective]
    fn cost(x: f64) -> f64 {
        x + through_a_number(x)
    }
    let _ = cost.gradient(1.0);
}

#[test]
fn generic_code_may_convert_a_constant() {
    #[objective]
    fn cost(x: f64) -> f64 {
        x * through_a_number(x.floor())
    }
    assert_eq!(cost.gradient(2.5)[0], 4.0);
}

#[test]
#[should_panic(expected = "its derivative would be lost")]
fn a_matrix_of_variables_cannot_be_cast() {
    #[objective]
    fn cost(x: f64) -> f64 {
        x + f64::from(Vector2::new(x, 1.0).try_cast::<f32>().unwrap()[0])
    }
    let _ = cost.gradient(1.0);
}

#[test]
#[should_panic(expected = "its derivative would be lost")]
fn a_scalar_trait_cannot_convert_a_variable() {
    trait Scalar: RealField {
        fn number(self) -> f64 {
            nalgebra::try_convert(self).unwrap()
        }
    }
    impl<T: RealField> Scalar for T {}
    fn double<T: Scalar>(x: T) -> f64 {
        2.0 * x.number()
    }
    #[objective]
    fn cost(x: f64) -> f64 {
        x + double(x)
    }
    let _ = cost.gradient(1.0);
}

#[test]
fn a_matrix_exponential_is_found_beside_a_method_of_its_name() {
    struct Token;
    impl Token {
        fn exp(self) -> Self {
            self
        }
    }
    #[objective]
    fn cost(x: f64) -> f64 {
        let generator = Matrix2::new(0.0, -x, x, 0.0);
        generator.exp()[(1, 0)] + x.exp()
    }
    let Token = Token.exp();
    assert!((cost.gradient(0.5)[0] - 0.5_f64.cos() - 0.5_f64.exp()).abs() < 1e-14);
}

#[test]
fn generic_code_may_take_a_matrix_exponential() {
    fn sine<T: RealField + Copy>(x: T) -> T {
        Matrix2::new(T::zero(), -x, x, T::zero()).exp()[(1, 0)]
    }
    #[objective]
    fn cost(x: f64) -> f64 {
        sine(x)
    }
    assert!((cost.gradient(0.5)[0] - 0.5_f64.cos()).abs() < 1e-13);
}

#[test]
fn joined_closures_keep_their_derivatives_under_a_parallel_iterator() {
    #[objective]
    fn cost(x: [f64; 2]) -> f64 {
        use rayon::join;
        let (a, b) = join(|| x[0] * x[1], || x[0] * x[0] * x[1]);
        a + b
    }
    (0..200).into_par_iter().for_each(|k| {
        let x = f64::from(k);
        for mode in [Forward, Reverse] {
            let gradient = cost.differentiation(mode).gradient([x, 2.0]);
            assert_eq!(gradient.as_slice(), [2.0 + 4.0 * x, x + x * x]);
        }
    });
}

#[test]
#[should_panic(expected = "kept from one evaluation to another")]
fn a_generic_memo_cannot_keep_a_variable() {
    fn remembered<T: Any + Copy>(value: T) -> T {
        thread_local!(static KEPT: OnceCell<Box<dyn Any>> = const { OnceCell::new() });
        KEPT.with(|kept| *kept.get_or_init(|| Box::new(value)).downcast_ref().unwrap())
    }
    #[objective]
    fn cost(x: f64) -> f64 {
        x * remembered(x * x)
    }
    let _ = (cost.gradient(1.0), cost.gradient(2.0));
}

#[test]
fn a_static_in_a_body_has_one_state() {
    #[objective]
    fn cost(x: f64, #[data] scale: f64) -> f64 {
        static FIRST: OnceLock<f64> = OnceLock::new();
        static TABLE: [f64; 1] = [1.0];
        thread_local!(static LARGEST: Cell<f64> = const { Cell::new(0.0) });
        LARGEST.set(LARGEST.get().max(scale));
        assert!(FIRST.get().is_none_or(|first| *first > 0.0));
        x * (FIRST.get_or_init(|| scale) + LARGEST.get() + TABLE[0])
    }
    assert_eq!(cost(1.0, 3.0), 7.0);
    assert_eq!(cost.with(2.0).gradient(1.0)[0], 7.0);

    let counted = optim::problem!(|x: f64| {
        static CALLS: AtomicU32 = AtomicU32::new(1);
        x * f64::from(CALLS.fetch_add(1, Ordering::Relaxed))
    });
    assert_eq!(counted.gradient(1.0)[0], 1.0);
    assert_eq!(counted.differentiation(Reverse).gradient(1.0)[0], 2.0);
}

mod namesakes {
    use optim::prelude::*;

    struct Add;
    struct Scalar;

    #[differentiable]
    impl Add {
        fn in_quadrature(a: f64, b: f64) -> f64 {
            a.hypot(b)
        }
    }

    #[differentiable]
    impl Scalar {
        fn sqrt(x: f64) -> f64 {
            3.0 * x
        }
    }

    #[test]
    fn a_type_of_ones_own_keeps_its_meaning() {
        #[objective]
        fn cost(x: [f64; 2]) -> f64 {
            x.into_iter().fold(0.0, Add::in_quadrature) + Scalar::sqrt(x[1])
        }
        let gradient = cost.gradient([3.0, 4.0]);
        assert!((gradient[0] - 0.6).abs() < 1e-15 && (gradient[1] - 3.8).abs() < 1e-15);
    }
}

#[test]
fn a_bisection_is_followed_through_matches_and_tuples() {
    #[objective]
    #[allow(clippy::match_bool, clippy::manual_midpoint)]
    fn cube_root(c: f64, spelling: u8) -> f64 {
        if spelling == 0 {
            let (low, high) = (0..60).fold((0.0, 5.0), |(low, high): (f64, f64), _| {
                let middle = 0.5 * (low + high);
                if middle.powi(3) < c {
                    (middle, high)
                } else {
                    (low, middle)
                }
            });
            return 0.5 * (low + high);
        }
        let (mut low, mut high) = (0.0_f64, 5.0);
        for _ in 0..if spelling == 1 { 60 } else { 0 } {
            let middle = 0.5 * (low + high);
            (low, high) = match middle.powi(3) > c {
                true => (low, middle),
                false => (middle, high),
            };
        }
        for _ in 0..if spelling == 2 { 60 } else { 0 } {
            let middle = 0.5 * (low + high);
            match (middle.powi(3) - c).partial_cmp(&0.0) {
                Some(std::cmp::Ordering::Less) => low = middle,
                Some(_) => high = middle,
                None => break,
            }
        }
        low
    }
    for spelling in 0..3 {
        let (problem, root) = (cube_root.with(spelling), 7.0_f64.cbrt());
        assert!(
            (problem.gradient(7.0)[0] - root / 21.0).abs() < 1e-12,
            "{spelling}"
        );
        assert!(
            (problem.hessian(7.0)[0] + 2.0 * root / 441.0).abs() < 1e-12,
            "{spelling}"
        );
    }
}

#[test]
fn a_bisection_is_followed_through_recursion() {
    #[differentiable]
    fn bisect(residual: &impl Fn(f64) -> f64, low: f64, high: f64, depth: u32) -> f64 {
        let middle = f64::midpoint(low, high);
        if depth == 0 {
            middle
        } else if residual(middle) < 0.0 {
            bisect(residual, middle, high, depth - 1)
        } else {
            bisect(residual, low, middle, depth - 1)
        }
    }
    struct Power(i32);
    #[differentiable]
    impl Power {
        fn root(&self, c: f64, low: f64, high: f64) -> f64 {
            let middle = 0.5 * (low + high);
            if high - low < 1e-14 {
                return middle;
            }
            if middle.powi(self.0) > c {
                self.root(c, low, middle)
            } else {
                self.root(c, middle, high)
            }
        }
    }
    #[objective]
    fn cube_roots(c: f64) -> f64 {
        bisect(&|x| x.powi(3) - c, 0.0, 5.0, 60) + 2.0 * Power(3).root(c, 0.0, 5.0)
    }
    let root = 7.0_f64.cbrt();
    assert!((cube_roots.gradient(7.0)[0] - root / 7.0).abs() < 1e-12);
    assert!((cube_roots.hessian(7.0)[0] + 2.0 * root / 147.0).abs() < 1e-12);
}

#[test]
fn an_annotated_scalar_trait_keeps_derivatives_through_its_conversions() {
    #[differentiable]
    trait Scalar: RealField + Copy {
        fn number(self) -> f64;
    }
    #[differentiable]
    impl Scalar for f64 {
        fn number(self) -> f64 {
            self
        }
    }
    #[differentiable]
    fn square<T: Scalar>(x: T) -> f64 {
        x.number() * x.number()
    }
    assert_eq!(optim::problem!(|x: f64| square(x)).gradient(3.0)[0], 6.0);
}
