//! The lifted copy of data that an argument borrows. It lasts as long as the call of the annotated
//! function, so a matrix that is used again is given the copy that it has.

use nalgebra::{Complex, Dim, Matrix, RawStorage};

use super::Keep;
use crate::ad::scalar::{GOLDEN, Variable};

/// For what is too small to be worth looking for.
#[inline]
pub(super) fn afresh<'k, T: ?Sized, L: Send + Sync + 'static>(
    _: &T,
    keep: &'k Keep,
    lift: impl FnOnce() -> L,
) -> &'k L {
    keep.hold(lift())
}

/// The contents decide, since other data may have come to lie at the same address.
pub(super) fn reused<'k, T: ?Sized + Contents, L: Contents + Send + Sync + 'static>(
    data: &T,
    keep: &'k Keep,
    lift: impl FnOnce() -> L,
) -> &'k L {
    let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(GOLDEN).rotate_left(29);
    let hash = data.words().fold(0, mix);
    keep.find_or_hold(hash, |copy: &L| copy.words().eq(data.words()), lift)
}

/// The shape of a value, and the bits of its numbers.
pub(super) trait Contents {
    fn words(&self) -> impl Iterator<Item = u64>;
}

impl Contents for f64 {
    fn words(&self) -> impl Iterator<Item = u64> {
        std::iter::once(self.to_bits())
    }
}

impl<C> Contents for Variable<C> {
    fn words(&self) -> impl Iterator<Item = u64> {
        self.value.words()
    }
}

impl<T: Contents> Contents for Complex<T> {
    fn words(&self) -> impl Iterator<Item = u64> {
        self.re.words().chain(self.im.words())
    }
}

impl<T: Contents, R: Dim, Q: Dim, S: RawStorage<T, R, Q>> Contents for Matrix<T, R, Q, S> {
    fn words(&self) -> impl Iterator<Item = u64> {
        let shape = [self.nrows() as u64, self.ncols() as u64];
        shape.into_iter().chain(self.iter().flat_map(T::words))
    }
}

#[cfg(feature = "ndarray")]
impl<T: Contents, D: ndarray::Dimension> Contents for ndarray::ArrayRef<T, D> {
    fn words(&self) -> impl Iterator<Item = u64> {
        let shape = [self.ndim()]
            .into_iter()
            .chain(self.shape().iter().copied());
        (shape.map(|length| length as u64)).chain(self.iter().flat_map(T::words))
    }
}

#[cfg(feature = "ndarray")]
impl<T: Contents, S: ndarray::Data<Elem = T>, D: ndarray::Dimension> Contents
    for ndarray::ArrayBase<S, D, T>
{
    fn words(&self) -> impl Iterator<Item = u64> {
        ndarray::ArrayRef::words(self)
    }
}
