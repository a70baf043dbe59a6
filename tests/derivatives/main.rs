//! Derivatives through the public API: edge cases, ties, modes, long sums and resources.

#[macro_use]
mod routes;
#[macro_use]
mod differences;

mod branching;
mod edges;
mod guards;
mod modes;
mod random;
mod recordings;
mod resources;
mod statements;
mod sums;
mod ties;
mod totals;
mod wide;

use optim::Differentiation;

const MODES: [Differentiation; 4] = [
    Differentiation::Automatic,
    Differentiation::Forward,
    Differentiation::ForwardPortable,
    Differentiation::Reverse,
];

/// Relative to the largest expected entry. Zeros, infinities and NaNs must be met exactly.
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let finite = expected.iter().filter(|entry| entry.is_finite());
    let scale = finite.fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let close = |(f, e): (&f64, &f64)| {
        f == e || (f.is_nan() && e.is_nan()) || (f - e).abs() <= tolerance * scale
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "   found {found:?}\nexpected {expected:?}"
    );
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}
