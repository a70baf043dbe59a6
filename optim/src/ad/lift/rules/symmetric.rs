//! The eigenvalues and eigenvectors of a symmetric or Hermitian matrix.

use nalgebra::allocator::Allocator;
use nalgebra::{DMatrix, DefaultAllocator, DimDiff, DimSub, OVector, SymmetricEigen, U1};

use super::entry::{Entry, RealPart, data_times, times_data};
use super::perturbation::{Level, Perturbation, normaliser, phase_holder};
use super::routing::MatrixRules;
use super::values::{Valued, dynamic, shaped_as};

impl<T: Entry, D: DimSub<U1>> MatrixRules<T, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D> + Allocator<DimDiff<D, U1>>,
{
    pub fn symmetric_eigenvalues(self) -> OVector<RealPart<T>, D> {
        let plain = self.0.values().symmetric_eigen();
        shaped_as(&plain.eigenvalues, &self.spectrum(&plain).eigenvalues())
    }

    pub fn symmetric_eigen(self) -> SymmetricEigen<T, D> {
        self.eigen_around(&self.0.values().symmetric_eigen())
    }

    pub fn try_symmetric_eigen(
        self,
        tolerance: RealPart<T>,
        most_iterations: usize,
    ) -> Option<SymmetricEigen<T, D>> {
        let plain = (self.0.values()).try_symmetric_eigen(tolerance.value, most_iterations)?;
        Some(self.eigen_around(&plain))
    }

    fn eigen_around(&self, plain: &SymmetricEigen<T::Plain, D>) -> SymmetricEigen<T, D> {
        let spectrum = self.spectrum(plain);
        SymmetricEigen {
            eigenvalues: shaped_as(&plain.eigenvalues, &spectrum.eigenvalues()),
            eigenvectors: shaped_as(&plain.eigenvectors, &spectrum.eigenvectors()),
        }
    }

    fn spectrum(&self, plain: &SymmetricEigen<T::Plain, D>) -> Spectrum<T> {
        let basis = dynamic(&plain.eigenvectors);
        Spectrum::new(&dynamic(&self.0), plain.eigenvalues.as_slice(), basis)
    }
}

struct Spectrum<T: Entry> {
    perturbation: Perturbation<T>,
    basis: DMatrix<T::Plain>,
}

impl<T: Entry> Spectrum<T> {
    /// As in nalgebra, only the lower triangle is read.
    fn new(lower: &DMatrix<T>, levels: &[f64], basis: DMatrix<T::Plain>) -> Self {
        let matrix = lower.map_with_location(|i, j, entry| match i.cmp(&j) {
            std::cmp::Ordering::Less => lower[(j, i)].conjugate(),
            std::cmp::Ordering::Equal => T::from_real(entry.real()),
            std::cmp::Ordering::Greater => entry,
        });
        let mut coupling = data_times(&basis.adjoint(), &times_data(&matrix, &basis));
        for (j, &level) in levels.iter().enumerate() {
            coupling[(j, j)] -= T::from_real(level.into());
        }
        Self {
            perturbation: Perturbation::new(levels.to_vec(), coupling),
            basis,
        }
    }

    fn levels(&self) -> impl Iterator<Item = Level> {
        (0..self.basis.ncols()).map(|index| Level {
            index,
            uncoupled: None,
        })
    }

    fn eigenvalues(&self) -> Vec<RealPart<T>> {
        (self
            .levels()
            .map(|level| self.perturbation.eigenvalue(level)))
        .collect()
    }

    /// One after the other.
    fn eigenvectors(&self) -> Vec<T> {
        let mut entries = Vec::with_capacity(self.basis.len());
        for level in self.levels() {
            let coordinates = self.perturbation.eigenvector(level);
            let scale = normaliser(&coordinates);
            let coordinates = DMatrix::from_vec(coordinates.len(), 1, coordinates);
            let vector = data_times(&self.basis, &coordinates);
            let factor = scale * phase_holder(vector[0]);
            entries.extend(vector.iter().map(|&entry| entry * factor));
        }
        entries
    }
}
