//! Shapes with a fixed number of variables.

use std::mem;

use nalgebra::{ArrayStorage, DVector, Matrix, SMatrix};

use crate::derivative::Pooled;
use crate::lift::Lift;
use crate::names::Names;
use crate::scalar::{Carrier, Variable};

/// A fixed set of named variables: `f64`, an array, a static nalgebra matrix, or a struct of these
/// with [`#[derive(Parameters)]`](derive@crate::Parameters).
///
/// Gradients, Hessians and positional settings list the fields in the order of their declaration.
pub trait Parameters: Flat {}

impl<T: Flat> Parameters for T {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the variables of a function",
    label = "expected `f64`s, an array, a slice, a `Vec`, an nalgebra vector or a struct of these",
    note = "add `#[derive(Parameters)]` to a struct whose fields are `f64`s, arrays and other such structs; data goes in later parameters"
)]
pub trait Flat: Sized + 'static {
    const COUNT: usize;

    /// Reads the first `COUNT` values.
    fn read(values: &[f64]) -> Self;

    /// Writes the first `COUNT` values.
    fn write(&self, values: &mut [f64]);

    fn push_names(stem: &str, names: &mut Vec<String>);
}

/// [`Flat::read`] for variables.
pub trait Gather<C>: Lift<C> {
    fn gather(variables: &[Variable<C>]) -> Self::Lifted;
}

impl Flat for f64 {
    const COUNT: usize = 1;

    #[hot]
    fn read(values: &[f64]) -> Self {
        values[0]
    }

    #[hot]
    fn write(&self, values: &mut [f64]) {
        values[0] = *self;
    }

    fn push_names(stem: &str, names: &mut Vec<String>) {
        names.push(stem.to_owned());
    }
}

impl<C: Carrier> Gather<C> for f64 {
    #[hot]
    fn gather(variables: &[Variable<C>]) -> Variable<C> {
        variables[0]
    }
}

impl<T: Flat, const N: usize> Flat for [T; N] {
    const COUNT: usize = N * T::COUNT;

    #[hot]
    fn read(values: &[f64]) -> Self {
        std::array::from_fn(|i| T::read(&values[i * T::COUNT..]))
    }

    #[hot]
    fn write(&self, values: &mut [f64]) {
        for (i, item) in self.iter().enumerate() {
            item.write(&mut values[i * T::COUNT..]);
        }
    }

    fn push_names(stem: &str, names: &mut Vec<String>) {
        for i in 0..N {
            T::push_names(&format!("{stem}[{i}]"), names);
        }
    }
}

impl<C, T: Flat + Gather<C>, const N: usize> Gather<C> for [T; N] {
    #[hot]
    fn gather(variables: &[Variable<C>]) -> Self::Lifted {
        std::array::from_fn(|i| T::gather(&variables[i * T::COUNT..]))
    }
}

impl<const R: usize, const K: usize> Flat for SMatrix<f64, R, K> {
    const COUNT: usize = R * K;

    #[hot]
    fn read(values: &[f64]) -> Self {
        Matrix::from_data(ArrayStorage(Flat::read(values)))
    }

    #[hot]
    fn write(&self, values: &mut [f64]) {
        self.data.0.write(values);
    }

    fn push_names(stem: &str, names: &mut Vec<String>) {
        names.extend((0..R * K).map(|i| match R.min(K) {
            1 => format!("{stem}[{i}]"),
            _ => format!("{stem}[({}, {})]", i % R, i / R),
        }));
    }
}

impl<C: Carrier, const R: usize, const K: usize> Gather<C> for SMatrix<f64, R, K> {
    #[hot]
    fn gather(variables: &[Variable<C>]) -> Self::Lifted {
        Matrix::from_data(ArrayStorage(<[[f64; R]; K]>::gather(variables)))
    }
}

/// Stands before the variables' own name: a struct's fields are known without it.
const ROOT: char = '.';

/// The names of the variables in a parameter called `name`.
pub fn listed_names<T: Flat>(name: &str) -> Names {
    let mut names = Vec::with_capacity(T::COUNT);
    T::push_names(&format!("{ROOT}{name}"), &mut names);
    Names::Listed(
        names
            .iter()
            .map(|name| name.trim_start_matches(ROOT).to_owned())
            .collect(),
    )
}

/// The name of a field of the struct called `stem`.
pub fn member_name(stem: &str, field: &str) -> String {
    if stem.starts_with(ROOT) && !stem.contains('[') {
        field.to_owned()
    } else {
        format!("{stem}.{field}")
    }
}

/// Lends `values` as a `Vec`, without allocating once warm.
#[hot]
pub fn with_vec<T: Copy + 'static, R>(values: &[T], run: impl FnOnce(&Vec<T>) -> R) -> R {
    let mut copy = Pooled::<Vec<T>>::take();
    values.clone_into(&mut copy);
    run(&copy)
}

/// Lends `values` as a `DVector`, without allocating once warm.
#[hot]
pub fn with_vector<T: Copy + nalgebra::Scalar, R>(
    values: &[T],
    run: impl FnOnce(&DVector<T>) -> R,
) -> R {
    let mut copy = Pooled::<Vec<T>>::take();
    values.clone_into(&mut copy);
    let vector = DVector::from_vec(mem::take(&mut copy));
    let result = run(&vector);
    *copy = vector.data.into();
    result
}
