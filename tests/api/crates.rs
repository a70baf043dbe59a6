//! Annotated structs, impls and traits of another crate.

use optim::prelude::*;
use optim_suite::springs::{Potential, Spring};

#[test]
fn a_struct_of_another_crate_holds_variables() {
    #[objective]
    fn cost(k: f64, length: f64) -> f64 {
        let half = Spring::new(k, length);
        (half + half).twice(5.0) + half.length
    }
    // k (5 - 2 l)² + l
    assert_eq!(cost.gradient([3.0, 1.0]).as_slice(), [9.0, -35.0]);
}

#[test]
fn a_trait_of_another_crate_takes_impls_from_both() {
    struct Wall;

    #[differentiable]
    impl Potential for Wall {
        fn energy(&self, r: f64) -> f64 {
            1.0 / r
        }
    }

    #[objective]
    fn cost(r: f64, terms: &[Box<dyn Potential>]) -> f64 {
        terms.iter().map(|term| term.twice(r)).sum()
    }
    let terms: [Box<dyn Potential>; 2] = [Box::new(Spring::new(3.0, 1.0)), Box::new(Wall)];
    // 6 (r - 1)² + 2 / r
    assert_eq!(cost.with(&terms).gradient(2.0)[0], 11.5);
}
