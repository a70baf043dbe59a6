//! Plots a solve of Rosenbrock's function: its convergence, its path and one line search.
//!
//! `cargo run --features plot --example plots [directory]`

use std::error::Error;

use optim::plot::{self, Trace};
use optim::prelude::*;

#[objective]
fn rosenbrock(x: f64, y: f64) -> f64 {
    (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2)
}

fn main() -> Result<(), Box<dyn Error>> {
    let directory = std::env::args_os()
        .nth(1)
        .map_or_else(std::env::temp_dir, Into::into);
    let (mut trace, start) = (Trace::default(), [-1.2, 1.0]);
    rosenbrock
        .observe(|step| trace.record(step))
        .minimize(start)?;
    plot::convergence(&trace).save(directory.join("convergence.svg"))?;
    let path = plot::path(rosenbrock, start, &trace)?;
    path.title("Newton's method on Rosenbrock's function")
        .save(directory.join("path.svg"))?;

    let direction = [0.3, 0.1];
    let phi = |a: f64| {
        let point = [0, 1].map(|k| start[k] + a * direction[k]);
        let along = rosenbrock.directional(point, direction);
        Sample::new(along.value, along.slope)
    };
    let rule = LineSearch::strong_wolfe()
        .sufficient_decrease(0.1)
        .curvature(0.4);
    plot::line_search(rule, phi)?.save(directory.join("line_search.svg"))?;
    println!("wrote three SVG files to {}", directory.display());
    Ok(())
}
