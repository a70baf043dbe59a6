//! Rosenbrock's valley: the derivatives, a default solve, and BFGS watched step by step.

use optim::prelude::*;

#[objective]
fn rosenbrock(x: &[f64]) -> f64 {
    (1.0 - x[0]).powi(2) + 100.0 * (x[1] - x[0] * x[0]).powi(2)
}

fn main() -> Result<(), optim::Error> {
    let start = [-1.2, 1.0];
    println!("value {}", rosenbrock(&start));
    println!("gradient {:.1}", rosenbrock.gradient(start).transpose());
    println!("Hessian {:.1}", rosenbrock.hessian(start));

    println!("{}\n", rosenbrock.minimize(start)?);

    let min = rosenbrock
        .using(Bfgs::default())
        .observe(|step| {
            println!(
                "{:3}  f = {:.3e}  at {:.6?}",
                step.number, step.value, step.x
            )
        })
        .minimize(start)?;
    println!("\n{min}");
    Ok(())
}
