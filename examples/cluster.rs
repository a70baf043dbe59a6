//! The lowest-energy cluster of 13 Lennard-Jones atoms, by relaxing random starts.

use optim::prelude::*;

const ATOMS: usize = 13;
/// The energy of the icosahedron, in units of the well depth.
const KNOWN_ENERGY: f64 = -44.326_801;

#[differentiable]
fn pair_energy(a: &[f64], b: &[f64]) -> f64 {
    let distance_squared: f64 = a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum();
    let attraction = distance_squared.powi(-3);
    4.0 * attraction * (attraction - 1.0)
}

#[objective]
fn energy(coordinates: &[f64]) -> f64 {
    let mut total = 0.0;
    for (i, atom) in coordinates.chunks(3).enumerate() {
        for other in coordinates.chunks(3).take(i) {
            total += pair_energy(atom, other);
        }
    }
    total
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(13);
    let mut lowest = f64::INFINITY;
    for attempt in 1..=500 {
        let start: Vec<f64> = (0..3 * ATOMS).map(|_| 2.0 * rng.f64()).collect();
        // Each solve finds a local minimum. One that fails, say by losing an atom, is passed over.
        let Ok(min) = energy.minimize(start) else {
            continue;
        };
        if min.value < lowest {
            lowest = min.value;
            println!(
                "start {attempt:3}: energy {lowest:.6} after {} iterations",
                min.iterations
            );
        }
        if (lowest - KNOWN_ENERGY).abs() < 1e-6 {
            println!("This is the icosahedron.");
            return;
        }
    }
    panic!("no start reached {KNOWN_ENERGY}");
}
