//! Destinations for a hand-written Hessian, so that it is written once for all its uses.

/// Takes the terms of a Hessian's lower triangle.
pub trait Sink {
    /// Whether the terms are wanted at all.
    const WANTED: bool = true;

    /// Adds to an entry with `row >= column`, and so to its mirror image.
    fn add(&mut self, row: usize, column: usize, value: f64);

    /// Adds `weight * v * v^T`.
    #[inline]
    fn add_outer(&mut self, weight: f64, v: &[f64]) {
        for (row, a) in v.iter().enumerate() {
            for (column, b) in v[..=row].iter().enumerate() {
                self.add(row, column, weight * a * b);
            }
        }
    }
}

/// For a gradient alone: the compiler drops the second derivatives.
pub struct Discard;

impl Sink for Discard {
    const WANTED: bool = false;

    #[inline(always)]
    fn add(&mut self, _: usize, _: usize, _: f64) {}

    #[inline(always)]
    fn add_outer(&mut self, _: f64, _: &[f64]) {}
}

/// All `n * n` entries.
pub struct Dense<'a> {
    entries: &'a mut [f64],
    n: usize,
    /// A dense Hessian is mirrored once at the end, and a sparse one term by term.
    lower_only: bool,
}

impl<'a> Dense<'a> {
    /// Starts from zero.
    #[inline]
    pub fn new(entries: &'a mut [f64], n: usize, lower_only: bool) -> Self {
        entries.fill(0.0);
        Self {
            entries,
            n,
            lower_only,
        }
    }

    /// Fills the upper triangle from the lower.
    #[inline]
    pub fn finish(self) {
        if !self.lower_only {
            return;
        }
        for row in 0..self.n {
            for column in 0..row {
                self.entries[column * self.n + row] = self.entries[row * self.n + column];
            }
        }
    }
}

impl Sink for Dense<'_> {
    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, value: f64) {
        self.entries[row * self.n + column] += value;
        if row != column && !self.lower_only {
            self.entries[column * self.n + row] += value;
        }
    }

    #[inline]
    fn add_outer(&mut self, weight: f64, v: &[f64]) {
        debug_assert!(self.lower_only);
        for (i, (row, a)) in self.entries.chunks_exact_mut(self.n).zip(v).enumerate() {
            for (entry, b) in row[..=i].iter_mut().zip(v) {
                *entry += weight * a * b;
            }
        }
    }
}

/// The product with a direction.
pub struct Product<'a> {
    pub direction: &'a [f64],
    pub product: &'a mut [f64],
}

impl Sink for Product<'_> {
    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, value: f64) {
        self.product[row] += value * self.direction[column];
        if row != column {
            self.product[column] += value * self.direction[row];
        }
    }

    #[inline]
    fn add_outer(&mut self, weight: f64, v: &[f64]) {
        let along: f64 = v.iter().zip(self.direction).map(|(a, b)| a * b).sum();
        for (entry, a) in self.product.iter_mut().zip(v) {
            *entry += weight * along * a;
        }
    }
}

/// Row, column and value of each term, with repeats left unsummed.
impl Sink for Vec<(usize, usize, f64)> {
    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, value: f64) {
        self.push((row, column, value));
    }
}
