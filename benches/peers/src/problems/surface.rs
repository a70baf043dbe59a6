//! The area of a surface over the unit square, with its edge held on a saddle.

use super::{Problem, Scalar, Sink};

/// The variables are the heights at `side * side` inner nodes.
pub struct Surface {
    pub side: usize,
    /// The height along two opposite edges. The other two have its negative.
    pub edge: Vec<f64>,
}

impl Surface {
    #[inline(always)]
    fn variable(&self, i: usize, j: usize) -> Option<usize> {
        let inner = 1..=self.side;
        (inner.contains(&i) && inner.contains(&j)).then(|| (i - 1) * self.side + j - 1)
    }

    #[inline(always)]
    fn height<T: Scalar>(&self, x: &[T], i: usize, j: usize) -> T {
        match self.variable(i, j) {
            Some(index) => x[index],
            None if i == 0 || i > self.side => T::constant(self.edge[j]),
            None => T::constant(-self.edge[i]),
        }
    }
}

impl Problem for Surface {
    const NAME: &str = "minimal surface";
    const SPARSE: bool = true;

    fn new(n: usize) -> Self {
        let side = n.isqrt();
        let positions = (0..side + 2).map(|i| i as f64 / (side + 1) as f64);
        Self {
            side,
            edge: positions.map(|t| t * (1.0 - t)).collect(),
        }
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; self.side * self.side]
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        let h = 1.0 / (self.side + 1) as f64;
        let mut area = T::constant(0.0);
        for i in 0..=self.side {
            for j in 0..=self.side {
                let here = self.height(x, i, j);
                let (down, right) = (
                    self.height(x, i + 1, j) - here,
                    self.height(x, i, j + 1) - here,
                );
                area += (down.square() + right.square() + h * h).sqrt();
            }
        }
        area * h
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        let h = 1.0 / (self.side + 1) as f64;
        let mut area = 0.0;
        for i in 0..=self.side {
            for j in 0..=self.side {
                let here = self.height(x, i, j);
                let (down, right) = (
                    self.height(x, i + 1, j) - here,
                    self.height(x, i, j + 1) - here,
                );
                let squared = down * down + right * right + h * h;
                let root = squared.sqrt();
                area += root;
                let scale = h / root;
                let bend = scale / squared;
                let (dd, dr, rr) = (
                    scale - bend * down * down,
                    -bend * down * right,
                    scale - bend * right * right,
                );
                let nodes = [
                    self.variable(i, j),
                    self.variable(i, j + 1),
                    self.variable(i + 1, j),
                ];
                let slopes = [-down - right, right, down];
                let block = [
                    [dd + 2.0 * dr + rr, 0.0, 0.0],
                    [-dr - rr, rr, 0.0],
                    [-dd - dr, dr, dd],
                ];
                for k in 0..3 {
                    let Some(row) = nodes[k] else { continue };
                    gradient[row] += scale * slopes[k];
                    for l in 0..=k {
                        if let Some(column) = nodes[l] {
                            hessian.add(row, column, block[k][l]);
                        }
                    }
                }
            }
        }
        area * h
    }
}
