//! Estimating the rates of a predator-prey model, with the ODE integrated inside the objective.

use optim::prelude::*;

/// Prey and predators.
type State = [f64; 2];

#[derive(Parameters, Debug)]
struct Rates {
    birth: f64,
    predation: f64,
    conversion: f64,
    death: f64,
}

const START: State = [10.0, 5.0];
const INTERVAL: f64 = 0.5;
const STEPS_PER_INTERVAL: u32 = 10;

#[differentiable]
fn lotka_volterra([prey, predators]: State, rates: &Rates) -> State {
    [
        prey * (rates.birth - rates.predation * predators),
        predators * (rates.conversion * prey - rates.death),
    ]
}

#[differentiable]
fn runge_kutta(slope: impl Fn(State) -> State, y: State, #[data] h: f64) -> State {
    let ahead = |k: State, h: f64| [y[0] + h * k[0], y[1] + h * k[1]];
    let k1 = slope(y);
    let k2 = slope(ahead(k1, h / 2.0));
    let k3 = slope(ahead(k2, h / 2.0));
    let k4 = slope(ahead(k3, h));
    std::array::from_fn(|i| y[i] + h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]))
}

#[differentiable]
fn trajectory(rates: &Rates, samples: usize) -> Vec<State> {
    let mut y = START;
    let mut path = Vec::new();
    for _ in 0..samples {
        for _ in 0..STEPS_PER_INTERVAL {
            y = runge_kutta(
                |y| lotka_volterra(y, rates),
                y,
                INTERVAL / f64::from(STEPS_PER_INTERVAL),
            );
        }
        path.push(y);
    }
    path
}

#[objective]
fn misfit(rates: &Rates, counts: &[State]) -> f64 {
    let path = trajectory(rates, counts.len());
    let pairs = path.as_flattened().iter().zip(counts.as_flattened());
    pairs
        .map(|(model, count)| (model / count).ln().powi(2))
        .sum()
}

fn main() -> Result<(), optim::Error> {
    // Simulated counts, off by up to 5%. The helpers run on plain numbers too.
    let truth = Rates {
        birth: 1.1,
        predation: 0.4,
        conversion: 0.1,
        death: 0.4,
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let noisy = |state: State| state.map(|count| count * (0.95 + 0.1 * rng.f64()));
    let counts: Vec<State> = trajectory(&truth, 30).into_iter().map(noisy).collect();

    let guess = Rates {
        birth: 1.0,
        predation: 0.3,
        conversion: 0.15,
        death: 0.5,
    };
    let min = misfit.with(&counts).minimize(guess)?;
    println!("{min}\nsimulated from {truth:?}");
    assert!((min.x.birth / truth.birth - 1.0).abs() < 0.05);
    Ok(())
}
