//! Numbers, and the shapes whose type fixes their length.

use std::array;

use nalgebra::{ArrayStorage, Matrix, Point, SMatrix, SVector, Scalar};

use super::naming::{name_entry, name_items};
use super::{Compound, Extent, Gather, Namer, Reader, Shape, Sink};

/// A set of named variables: `f64`, an array, a static nalgebra matrix or point, or a struct with
/// [`#[derive(Parameters)]`](derive@crate::Parameters).
///
/// Gradients, Hessians and positional settings list the fields in the order of their declaration.
pub trait Parameters: Shape {}

impl Parameters for f64 {}

impl Shape for f64 {
    const EXTENT: Extent = Extent::Fixed(1);

    #[hot]
    fn write(&self, sink: &mut impl Sink) {
        sink.numbers(&[*self]);
    }

    fn name_each(stem: &str, namer: &mut dyn Namer) {
        namer.name(stem);
    }
}

impl<S: Copy + 'static> Gather<S> for f64 {
    type Gathered = S;

    #[hot]
    fn gather(reader: &mut Reader<'_, S>) -> S {
        reader.take(1)[0]
    }

    #[hot]
    fn view(scalars: &[S]) -> Option<&[S]> {
        Some(scalars)
    }
}

impl<T: Shape, const N: usize> Parameters for [T; N] {}

impl<T: Shape, const N: usize> Compound for [T; N] {}

impl<T: Shape, const N: usize> Shape for [T; N] {
    const EXTENT: Extent = T::EXTENT.array(N);

    #[hot]
    fn write(&self, sink: &mut impl Sink) {
        for item in self {
            item.write(sink);
        }
    }

    fn name_each(stem: &str, namer: &mut dyn Namer) {
        name_items(T::name_each, stem, N, namer);
    }
}

impl<S, T: Shape + Gather<S>, const N: usize> Gather<S> for [T; N] {
    type Gathered = [<T as Gather<S>>::Gathered; N];

    #[hot]
    fn gather(reader: &mut Reader<'_, S>) -> Self::Gathered {
        if const { T::EXTENT.is_fixed() } {
            // Items that do not wait for one another are copied as a block.
            let step = const { T::EXTENT.fixed_count() };
            let scalars = reader.take(N * step);
            array::from_fn(|i| <T as Gather<S>>::gather(&mut Reader::fixed(&scalars[i * step..])))
        } else {
            array::from_fn(|_| <T as Gather<S>>::gather(reader))
        }
    }

    #[hot]
    fn refill(target: &mut Self::Gathered, reader: &mut Reader<'_, S>) {
        for item in target {
            <T as Gather<S>>::refill(item, reader);
        }
    }

    #[hot]
    fn view(scalars: &[S]) -> Option<&[Self::Gathered]> {
        let items = <T as Gather<S>>::view(scalars).filter(|_| N > 0)?;
        Some(items.as_chunks().0)
    }
}

impl<const R: usize, const K: usize> Parameters for SMatrix<f64, R, K> {}

impl<const R: usize, const K: usize> Compound for SMatrix<f64, R, K> {}

impl<const R: usize, const K: usize> Shape for SMatrix<f64, R, K> {
    const EXTENT: Extent = Extent::Fixed(R * K);

    #[hot]
    fn write(&self, sink: &mut impl Sink) {
        sink.numbers(self.data.0.as_flattened());
    }

    fn name_each(stem: &str, namer: &mut dyn Namer) {
        match R.min(K) {
            1 => name_items(f64::name_each, stem, R * K, namer),
            _ => (0..R * K).for_each(|i| name_entry(stem, i % R, i / R, namer)),
        }
    }
}

impl<S: Copy + 'static, const R: usize, const K: usize> Gather<S> for SMatrix<f64, R, K> {
    type Gathered = SMatrix<S, R, K>;

    #[hot]
    fn gather(reader: &mut Reader<'_, S>) -> SMatrix<S, R, K> {
        Matrix::from_data(ArrayStorage(<[[f64; R]; K]>::gather(reader)))
    }
}

impl<const N: usize> Parameters for Point<f64, N> {}

impl<const N: usize> Compound for Point<f64, N> {}

impl<const N: usize> Shape for Point<f64, N> {
    const EXTENT: Extent = Extent::Fixed(N);

    #[hot]
    fn write(&self, sink: &mut impl Sink) {
        self.coords.write(sink);
    }

    fn name_each(stem: &str, namer: &mut dyn Namer) {
        name_items(f64::name_each, stem, N, namer);
    }
}

impl<S: Copy + Scalar, const N: usize> Gather<S> for Point<f64, N> {
    type Gathered = Point<S, N>;

    #[hot]
    fn gather(reader: &mut Reader<'_, S>) -> Point<S, N> {
        SVector::<f64, N>::gather(reader).into()
    }
}
