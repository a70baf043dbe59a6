//! The Lennard-Jones energy of a cluster of atoms.

use super::{Problem, Scalar, Sink, noise};

/// Half the side of a face-centred cubic cell whose neighbours sit near the pair's minimum.
const HALF_CELL: f64 = 0.79;
/// Small enough that every solver falls to the same minimum.
const JITTER: f64 = 0.04;

/// Three coordinates for each atom.
pub struct Cluster(usize);

impl Problem for Cluster {
    const NAME: &str = "Lennard-Jones";

    fn new(n: usize) -> Self {
        Self(n)
    }

    /// The sites of the lattice nearest an octahedral hole, shaken.
    fn start(&self) -> Vec<f64> {
        let axis = || -6..=6_i32;
        let cube = axis().flat_map(|i| axis().flat_map(move |j| axis().map(move |k| [i, j, k])));
        let mut sites: Vec<_> = cube.filter(|[i, j, k]| (i + j + k) % 2 != 0).collect();
        sites.sort_by_key(|[i, j, k]| (i * i + j * j + k * k, -(4 * i + 2 * j + k)));
        let coordinates = sites.as_flattened().iter().zip(noise(7, self.0));
        coordinates
            .map(|(&site, shift)| HALF_CELL * f64::from(site) + JITTER * shift)
            .collect()
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        let atoms = x.as_chunks::<3>().0;
        let mut energy = T::constant(0.0);
        for (i, a) in atoms.iter().enumerate() {
            for b in &atoms[..i] {
                let r2 = (a[0] - b[0]).square() + (a[1] - b[1]).square() + (a[2] - b[2]).square();
                let attraction = r2.recip().cube();
                energy += (attraction.square() - attraction) * 4.0;
            }
        }
        energy
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        let (atoms, slopes) = (x.as_chunks::<3>().0, gradient.as_chunks_mut::<3>().0);
        let mut energy = 0.0;
        for (i, a) in atoms.iter().enumerate() {
            let mut own = [0.0; 3];
            for (j, (b, other)) in atoms[..i].iter().zip(&mut *slopes).enumerate() {
                let d = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
                let inverse = (d[0] * d[0] + d[1] * d[1] + d[2] * d[2]).recip();
                let attraction = inverse.powi(3);
                energy += 4.0 * (attraction * attraction - attraction);
                let pull = (24.0 - 48.0 * attraction) * attraction * inverse;
                let stiffness = (672.0 * attraction - 192.0) * attraction * inverse * inverse;
                for k in 0..3 {
                    own[k] += pull * d[k];
                    other[k] -= pull * d[k];
                    for l in 0..3 {
                        let entry = stiffness * d[k] * d[l] + if k == l { pull } else { 0.0 };
                        hessian.add(3 * i + k, 3 * j + l, -entry);
                        if l <= k {
                            hessian.add(3 * i + k, 3 * i + l, entry);
                            hessian.add(3 * j + k, 3 * j + l, entry);
                        }
                    }
                }
            }
            for (slope, own) in slopes[i].iter_mut().zip(own) {
                *slope += own;
            }
        }
        energy
    }
}
