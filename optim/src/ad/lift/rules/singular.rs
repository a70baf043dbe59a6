//! nalgebra's singular value decomposition, and what is made of it.

use nalgebra::allocator::Allocator;
use nalgebra::{
    DefaultAllocator, Dim, DimDiff, DimMin, DimMinimum, DimSub, OMatrix, OVector, SVD, U1,
};

use super::entry::{Entry, RealPart};
use super::routing::MatrixRules;
use super::triplets::{Sides, Triplets};
use super::values::{Valued, dynamic, shaped_as};

/// The Hermitian factor and the unitary one, as nalgebra gives them.
type Polar<T, R, Q> = (OMatrix<T, R, R>, OMatrix<T, R, Q>);

impl<T: Entry, R: DimMin<Q>, Q: Dim> MatrixRules<T, R, Q>
where
    DimMinimum<R, Q>: DimSub<U1>,
    DefaultAllocator: Allocator<R, Q>
        + Allocator<R>
        + Allocator<Q>
        + Allocator<DimMinimum<R, Q>>
        + Allocator<DimMinimum<R, Q>, Q>
        + Allocator<R, DimMinimum<R, Q>>
        + Allocator<DimDiff<DimMinimum<R, Q>, U1>>,
{
    pub fn singular_values(self) -> OVector<RealPart<T>, DimMinimum<R, Q>> {
        self.svd(false, false).singular_values
    }

    pub fn singular_values_unordered(self) -> OVector<RealPart<T>, DimMinimum<R, Q>> {
        self.svd_unordered(false, false).singular_values
    }

    pub fn svd(self, left: bool, right: bool) -> SVD<T, R, Q> {
        self.around(self.0.values().svd(left, right))
    }

    pub fn svd_unordered(self, left: bool, right: bool) -> SVD<T, R, Q> {
        self.around(self.0.values().svd_unordered(left, right))
    }

    pub fn try_svd(
        self,
        left: bool,
        right: bool,
        tolerance: RealPart<T>,
        most_iterations: usize,
    ) -> Option<SVD<T, R, Q>> {
        let plain = (self.0.values()).try_svd(left, right, tolerance.value, most_iterations)?;
        Some(self.around(plain))
    }

    pub fn try_svd_unordered(
        self,
        left: bool,
        right: bool,
        tolerance: RealPart<T>,
        most_iterations: usize,
    ) -> Option<SVD<T, R, Q>> {
        let plain =
            (self.0.values()).try_svd_unordered(left, right, tolerance.value, most_iterations)?;
        Some(self.around(plain))
    }

    pub fn pseudo_inverse(self, cutoff: RealPart<T>) -> Result<OMatrix<T, Q, R>, &'static str>
    where
        DefaultAllocator: Allocator<Q, R>,
    {
        let plain = self.0.values().svd_unordered(true, true);
        if plain.rank(cutoff.value.max(0.0)) < plain.singular_values.len() {
            return self.around(plain).pseudo_inverse(cutoff);
        }
        let inverse = self.triplets(&plain).inverse();
        let values = plain.pseudo_inverse(cutoff.value)?;
        Ok(shaped_as(&values, inverse.as_slice()))
    }

    pub fn polar(self) -> Polar<T, R, Q>
    where
        DefaultAllocator: Allocator<R, R>
            + Allocator<DimMinimum<R, Q>, R>
            + Allocator<DimMinimum<R, Q>, DimMinimum<R, Q>>,
    {
        let plain = self.0.values().svd_unordered(true, true);
        self.polar_around(plain).expect("both sides were computed")
    }

    pub fn try_polar(self, tolerance: RealPart<T>, most_iterations: usize) -> Option<Polar<T, R, Q>>
    where
        DefaultAllocator: Allocator<R, R>
            + Allocator<DimMinimum<R, Q>, R>
            + Allocator<DimMinimum<R, Q>, DimMinimum<R, Q>>,
    {
        let plain =
            (self.0.values()).try_svd_unordered(true, true, tolerance.value, most_iterations)?;
        self.polar_around(plain)
    }

    fn polar_around(&self, plain: SVD<T::Plain, R, Q>) -> Option<Polar<T, R, Q>>
    where
        DefaultAllocator: Allocator<R, R>
            + Allocator<DimMinimum<R, Q>, R>
            + Allocator<DimMinimum<R, Q>, DimMinimum<R, Q>>,
    {
        if !self.0.is_square() {
            return self.around(plain).to_polar();
        }
        let triplets = self.triplets(&plain);
        let unitary = triplets.unitary_factor();
        let hermitian = dynamic(&self.0) * unitary.adjoint();
        let values = plain.to_polar()?;
        Some((
            shaped_as(&values.0, hermitian.as_slice()),
            shaped_as(&values.1, unitary.as_slice()),
        ))
    }

    fn around(&self, plain: SVD<T::Plain, R, Q>) -> SVD<T, R, Q> {
        let triplets = self.triplets(&plain);
        let perturbation = triplets.perturbation();
        let values: Vec<_> = (triplets.levels())
            .map(|level| perturbation.eigenvalue(level))
            .collect();
        let vectors = (plain.u.is_some() || plain.v_t.is_some())
            .then(|| triplets.singular_vectors(&perturbation));
        let (left, right) = (
            plain.u.zip(vectors.as_ref()),
            plain.v_t.zip(vectors.as_ref()),
        );
        SVD {
            u: left.map(|(u, vectors)| shaped_as(&u, vectors.left.as_slice())),
            v_t: right.map(|(v_t, vectors)| shaped_as(&v_t, vectors.right.adjoint().as_slice())),
            singular_values: shaped_as(&plain.singular_values, &values),
        }
    }

    fn triplets(&self, plain: &SVD<T::Plain, R, Q>) -> Triplets<T> {
        let complete;
        let whole = if plain.u.is_some() && plain.v_t.is_some() {
            plain
        } else {
            complete = self.0.values().svd_unordered(true, true);
            &complete
        };
        let (u, v_t) = (whole.u.as_ref().zip(whole.v_t.as_ref())).expect("both were computed");
        let found = Triplets::new(
            dynamic(&self.0),
            whole.singular_values.as_slice(),
            Sides {
                left: dynamic(u),
                right: dynamic(v_t).adjoint(),
            },
        );
        let wanted = Sides {
            left: plain.u.as_ref().map(dynamic),
            right: plain.v_t.as_ref().map(|v_t| dynamic(v_t).adjoint()),
        };
        found
            .matched(plain.singular_values.as_slice(), wanted)
            .tall()
    }
}
