//! The eigenvalues of a general matrix, by second-order perturbation of each simple one.

use nalgebra::allocator::Allocator;
use nalgebra::{Complex, ComplexField, DMatrix, DefaultAllocator, DimDiff, DimSub, OVector, U1};

use super::entry::{Entry, data_times, times_data, undefined};
use super::perturbation::ROUNDING_GAP;
use super::routing::MatrixRules;
use super::values::{Valued, dynamic, shaped_as};
use crate::ad::scalar::{Carrier, Variable};

type Plain = Complex<f64>;
type Lifted<C> = Complex<Variable<C>>;

/// Rounding parts a defective eigenvalue by about the root of the precision.
const RELATIVE_GAP: f64 = 1e-7;

impl<T: Entry, D: DimSub<U1>> MatrixRules<T, D, D>
where
    DefaultAllocator:
        Allocator<D, D> + Allocator<D> + Allocator<DimDiff<D, U1>> + Allocator<D, DimDiff<D, U1>>,
{
    pub fn eigenvalues(self) -> Option<OVector<T, D>> {
        let values = self.0.values().eigenvalues()?;
        let complex = values.map(|value| Complex::new(value.real(), value.imaginary()));
        let found = perturbed(&dynamic(&self.0).map(T::parts), complex.as_slice());
        let found: Vec<_> = found.into_iter().map(T::from_parts).collect();
        Some(shaped_as(&values, &found))
    }
}

impl<C: Carrier, D: DimSub<U1>> MatrixRules<Variable<C>, D, D>
where
    DefaultAllocator:
        Allocator<D, D> + Allocator<D> + Allocator<DimDiff<D, U1>> + Allocator<D, DimDiff<D, U1>>,
{
    pub fn complex_eigenvalues(self) -> OVector<Lifted<C>, D> {
        let values = self.0.values().complex_eigenvalues();
        let mut found = perturbed(&dynamic(&self.0).map(Entry::parts), values.as_slice());
        for (eigenvalue, value) in found.iter_mut().zip(values.iter()) {
            // A simple real eigenvalue stays real.
            if value.im == 0.0 && is_simple(*value, values.as_slice()) {
                eigenvalue.im = Variable::constant(0.0);
            }
        }
        shaped_as(&values, &found)
    }
}

fn is_simple(value: Plain, all: &[Plain]) -> bool {
    let largest = all.iter().fold(0.0, |most, other| other.norm().max(most));
    let least_gap = (RELATIVE_GAP * value.norm()).max(ROUNDING_GAP * largest);
    let is_equal = |other: &&Plain| (value - **other).norm() <= least_gap;
    all.iter().filter(is_equal).count() == 1
}

/// The entries on the diagonal that constant zeros make eigenvalues, equal or not, as in a triangular
/// matrix; and the matrix without their rows and columns.
fn isolate<C: Carrier>(matrix: &DMatrix<Lifted<C>>) -> (Vec<Lifted<C>>, DMatrix<Lifted<C>>) {
    let is_absent = |i, j| {
        let Complex { re, im } = matrix[(i, j)];
        i == j
            || [re, im]
                .iter()
                .all(|part| part.value == 0.0 && !part.origin.varies())
    };
    let (mut isolated, mut rest) = (Vec::new(), Vec::from_iter(0..matrix.nrows()));
    while let Some(position) = (rest.iter()).position(|&i| {
        rest.iter().all(|&j| is_absent(i, j)) || rest.iter().all(|&j| is_absent(j, i))
    }) {
        let i = rest.remove(position);
        isolated.push(matrix[(i, i)]);
    }
    (isolated, matrix.select_rows(&rest).select_columns(&rest))
}

/// In the order of `values`.
fn perturbed<C: Carrier>(matrix: &DMatrix<Lifted<C>>, values: &[Plain]) -> Vec<Lifted<C>> {
    let (isolated, rest) = isolate(matrix);
    let (mut found, mut open) = (
        vec![Lifted::<C>::default(); values.len()],
        Vec::from_iter(0..values.len()),
    );
    for entry in isolated {
        let distance = |&k: &usize| (values[open[k]] - entry.number()).norm();
        let nearest = (0..open.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        found[open.remove(nearest.unwrap_or_default())] = entry;
    }
    let others: Vec<_> = open.iter().map(|&k| values[k]).collect();
    for (k, shift) in open.into_iter().zip(shifts(&rest, &others)) {
        found[k] = shift;
    }
    found
}

fn shifts<C: Carrier>(matrix: &DMatrix<Lifted<C>>, values: &[Plain]) -> Vec<Lifted<C>> {
    let plain = matrix.values();
    let change = matrix.map(|entry| entry.with_number(Plain::ZERO));
    let shift = |&value: &Plain| {
        let pair = is_simple(value, values).then(|| Eigenpair::new(&plain, value));
        match pair.flatten() {
            Some(pair) => pair.shift(&change),
            None => undefined(matrix.iter().copied()),
        }
    };
    values.iter().map(shift).collect()
}

struct Eigenpair {
    right: DMatrix<Plain>,
    /// A row, whose product with `right` is 1.
    left: DMatrix<Plain>,
    /// A generalised inverse of A - λ I.
    inverse: DMatrix<Plain>,
}

impl Eigenpair {
    /// All three are blocks of the inverse of A - λ I with a border, which need only be in general position.
    fn new(matrix: &DMatrix<Plain>, value: Plain) -> Option<Self> {
        let (n, scale) = (matrix.nrows(), matrix.camax().max(f64::MIN_POSITIVE.sqrt()));
        let border = |k: usize| Plain::cis(((k + 1) * (k + 1)) as f64);
        let bordered = DMatrix::from_fn(n + 1, n + 1, |i, j| match (i < n, j < n) {
            (true, true) if i == j => (matrix[(i, j)] - value) / scale,
            (true, true) => matrix[(i, j)] / scale,
            (true, false) => border(i),
            (false, true) => border(n + j),
            (false, false) => Plain::ZERO,
        });
        let blocks = bordered.lu().try_inverse()?;
        let right = blocks.view((0, n), (n, 1)).into_owned();
        let left = blocks.view((n, 0), (1, n)).into_owned();
        Some(Self {
            left: &left / (&left * &right)[0],
            right,
            inverse: blocks.view((0, 0), (n, n)).unscale(scale),
        })
    }

    fn shift<C: Carrier>(&self, change: &DMatrix<Lifted<C>>) -> Lifted<C> {
        let pushed = times_data(change, &self.right);
        let first = data_times(&self.left, &pushed)[0];
        let residual = pushed.zip_map(&self.right, |entry, v| first.times(v) - entry);
        let moved = data_times(&self.inverse, &residual);
        let pulled = data_times(&self.left, change);
        let pulled = pulled.zip_map(&self.left, |entry, w| entry - first.times(w));
        first + (pulled * moved)[0]
    }
}
