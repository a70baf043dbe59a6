//! Kernels on slices. Sums keep one fixed order, so every CPU gives the same bits.

use multiversion::multiversion;

/// Independent partial sums: enough to hide the latency of an addition in 256-bit registers.
const LANES: usize = 16;

/// Below this length, picking a kernel for the CPU costs more than it saves.
const SHORT: usize = 16;

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len() < SHORT {
        a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
    } else {
        long_dot(a, b)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<LANES>();
    let (b_blocks, b_rest) = b[..a.len()].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quad: [f64; 4] =
        std::array::from_fn(|k| (sums[k] + sums[k + 4]) + (sums[k + 8] + sums[k + 12]));
    let rest = a_rest.iter().zip(b_rest);
    (quad[0] + quad[2]) + (quad[1] + quad[3]) + rest.fold(0.0, |sum, (a, b)| sum + a * b)
}

/// `target += factor * source`.
#[inline]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    if target.len() < SHORT {
        for (target, source) in target.iter_mut().zip(source) {
            *target += factor * source;
        }
    } else {
        long_add_scaled(target, factor, source);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn long_add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

#[inline]
pub fn scale(vector: &mut [f64], factor: f64) {
    for entry in vector {
        *entry *= factor;
    }
}

/// Without an early exit, so that it vectorises.
#[hot]
pub fn all_finite(values: &[f64]) -> bool {
    values
        .iter()
        .fold(true, |finite, value| finite & (value * 0.0 == 0.0))
}

/// The inner product in a diagonal metric.
pub fn weighted_dot(a: &[f64], weights: &[f64], b: &[f64]) -> f64 {
    (a.iter().zip(weights).zip(b)).fold(0.0, |sum, ((a, weight), b)| sum + a * weight * b)
}

/// The Euclidean norm, free of overflow and underflow in the squares.
pub fn norm(vector: &[f64]) -> f64 {
    let squares = dot(vector, vector);
    if squares.is_normal() {
        return squares.sqrt();
    }
    let entries = vector.iter().filter(|entry| **entry != 0.0);
    entries.fold(0.0, |norm, &entry| entry.hypot(norm))
}

/// `f64::max` in one instruction; a NaN `candidate` loses.
#[inline]
pub fn larger(current: f64, candidate: f64) -> f64 {
    if candidate > current {
        candidate
    } else {
        current
    }
}

/// A fixed sequence of numbers with no pattern, for directions that favour no variable.
#[derive(Default)]
pub struct Pseudorandom(u64);

impl Pseudorandom {
    /// Of the numbers that it draws.
    pub const MEAN_SQUARE: f64 = 7.0 / 16.0;

    /// The next number: of either sign, and between 1/4 and 1 in size, so that it is never lost.
    pub fn draw(&mut self) -> f64 {
        // Knuth's 64-bit linear congruential generator, of which only the high bits are used.
        self.0 = (self.0.wrapping_mul(6_364_136_223_846_793_005))
            .wrapping_add(1_442_695_040_888_963_407);
        let uniform = f64::from((self.0 >> 32) as i32) / -f64::from(i32::MIN);
        0.75 * uniform + 0.25_f64.copysign(uniform)
    }
}
