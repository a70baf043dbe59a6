//! The problems as plain functions. The arithmetic is that of `peers::problems`.

use optim::prelude::*;

/// States a body once, for a slice and for arrays of the listed lengths.
macro_rules! shapes {
    ($(#[$doc:meta])* fn $name:ident $parameters:tt $body:block $($array:ident: $n:literal),*) => {
        shapes!(@one $(#[$doc])* $name [&[f64]] $parameters $body);
        $(shapes!(@one #[doc = "The same function of an array."] $array [&[f64; $n]] $parameters $body);)*
    };
    (@one $(#[$doc:meta])* $name:ident [$($Shape:tt)*] ($x:ident $($data:tt)*) $body:tt) => {
        $(#[$doc])*
        #[objective]
        pub fn $name($x: $($Shape)* $($data)*) -> f64 $body
    };
}

shapes! {
    /// Rosenbrock's valley between every variable and the next.
    fn chained(x) {
        let mut sum = 0.0;
        for pair in x.windows(2) {
            sum += 100.0 * (pair[1] - pair[0].powi(2)).powi(2) + (pair[0] - 1.0).powi(2);
        }
        sum
    }
    chained_2: 2, chained_5: 5, chained_8: 8, chained_13: 13, chained_16: 16, chained_32: 32
}

shapes! {
    /// Rosenbrock's valley in independent pairs.
    fn extended(x) {
        x.chunks_exact(2)
            .map(|pair| 100.0 * (pair[1] - pair[0].powi(2)).powi(2) + (pair[0] - 1.0).powi(2))
            .sum()
    }
    extended_4: 4, extended_10: 10
}

shapes! {
    /// The squared misfit of a sum of decays.
    fn exponentials(x, times: &[f64], counts: &[f64]) {
        let mut sum = 0.0;
        for (&t, &y) in times.iter().zip(counts) {
            let mut model = 0.0;
            for term in x.chunks_exact(2) {
                model += term[0] * (term[1] * -t).exp();
            }
            sum += (model - y).powi(2);
        }
        sum
    }
    exponentials_2: 2, exponentials_6: 6
}

shapes! {
    /// The squared misfit of a sum of Gaussians.
    fn peaks(x, positions: &[f64], signal: &[f64]) {
        let mut sum = 0.0;
        for (&t, &y) in positions.iter().zip(signal) {
            let mut model = 0.0;
            for peak in x.chunks_exact(3) {
                model += peak[0] * (-((peak[1] - t) * peak[2]).powi(2)).exp();
            }
            sum += (model - y).powi(2);
        }
        sum
    }
    peaks_3: 3, peaks_9: 9
}

shapes! {
    /// The negative log-likelihood of a logistic regression.
    fn logistic(weights, features: &[f64], labels: &[f64]) {
        let mut sum = 0.0;
        for (row, &label) in features.chunks_exact(weights.len()).zip(labels) {
            let score: f64 = weights.iter().zip(row).map(|(w, a)| w * a).sum();
            sum += (1.0 + score.exp()).ln() - score * label;
        }
        sum
    }
    logistic_7: 7, logistic_20: 20
}

shapes! {
    /// The Lennard-Jones energy of a cluster.
    fn cluster(x) {
        let mut energy = 0.0;
        for i in 0..x.len() / 3 {
            for j in 0..i {
                let (a, b) = (&x[3 * i..3 * i + 3], &x[3 * j..3 * j + 3]);
                let r2 = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2);
                let attraction = r2.recip().powi(3);
                energy += 4.0 * (attraction.powi(2) - attraction);
            }
        }
        energy
    }
    cluster_9: 9, cluster_18: 18
}

shapes! {
    /// The area of a surface over the unit square, given the heights along its edges.
    fn surface(x, side: usize, edge: &[f64]) {
        let height = |i: usize, j: usize| {
            if i == 0 || i > side {
                edge[j]
            } else if j == 0 || j > side {
                -edge[i]
            } else {
                x[(i - 1) * side + j - 1]
            }
        };
        let h = 1.0 / (side + 1) as f64;
        let mut area = 0.0;
        for i in 0..=side {
            for j in 0..=side {
                let here = height(i, j);
                let (down, right) = (height(i + 1, j) - here, height(i, j + 1) - here);
                area += (down.powi(2) + right.powi(2) + h * h).sqrt();
            }
        }
        area * h
    }
    surface_9: 9
}
