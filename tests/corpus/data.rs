//! Made-up measurements that the cases share.

pub const TIMES: [f64; 6] = [0.25, 0.5, 1.0, 1.5, 2.5, 4.0];
pub const DECAY: [f64; 6] = [1.71, 1.52, 1.08, 0.83, 0.44, 0.19];
pub const GROWTH: [f64; 6] = [0.31, 0.52, 0.86, 1.04, 1.33, 1.49];
pub const SAMPLE: [f64; 7] = [1.3, -0.4, 2.1, 0.75, 0.15, 3.4, -1.2];
pub const RETURNS: [f64; 8] = [0.4, -1.1, 0.3, 0.9, -0.2, -1.6, 1.2, 0.5];
pub const COUNTS: [u32; 6] = [2, 0, 3, 5, 4, 9];
pub const OUTCOMES: [bool; 6] = [false, true, false, true, true, true];
pub const POINTS: [(f64, f64); 5] = [
    (1.9, 0.3),
    (0.4, 1.6),
    (-1.2, 0.7),
    (-0.6, -1.4),
    (1.1, -0.9),
];

/// A flat point as the array that an objective takes.
pub fn array<const N: usize>(x: &[f64]) -> [f64; N] {
    x.try_into().expect("the point has the array's length")
}

/// Six observations of three predictors, the first constant.
pub fn design_rows() -> Vec<Vec<f64>> {
    TIMES
        .iter()
        .zip(SAMPLE)
        .map(|(&t, s)| vec![1.0, t, s])
        .collect()
}
