//! Solves a cost function that was written for argmin. Its one new line is `#[differentiable]`, and
//! it needs no `Gradient` or `Hessian` impl.

use argmin::core::{CostFunction, Error};
use optim::prelude::*;

/// Locates a receiver from its distances to beacons.
struct Trilateration {
    beacons: Vec<[f64; 2]>,
    ranges: Vec<f64>,
}

#[differentiable]
impl CostFunction for Trilateration {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, position: &Self::Param) -> Result<Self::Output, Error> {
        if position.len() != 2 {
            return Err(Error::msg("a position has two coordinates"));
        }
        let mut total = 0.0;
        for (beacon, range) in self.beacons.iter().zip(&self.ranges) {
            let distance = (position[0] - beacon[0]).hypot(position[1] - beacon[1]);
            total += (distance - range).powi(2);
        }
        Ok(total)
    }
}

fn main() -> Result<(), Error> {
    // The ranges are those of the point (3, 4).
    let survey = Trilateration {
        beacons: vec![[0.0, 0.0], [15.0, -1.0], [-3.0, 12.0]],
        ranges: vec![5.0, 13.0, 10.0],
    };
    let min = optim::problem!(|position: &Vec<f64>| survey.cost(position)).minimize([1.0, 1.0])?;
    println!("{min}");
    assert!((min.x[0] - 3.0).hypot(min.x[1] - 4.0) < 1e-9);

    // argmin still takes it, so a program can move one solve at a time.
    let mut for_argmin = argmin::core::Problem::new(survey);
    let cost = for_argmin.cost(&min.x)?;
    println!("through argmin's trait, the cost there is {cost:e}");
    assert!(cost < 1e-18);
    Ok(())
}
