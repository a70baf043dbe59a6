//! Hand-written derivatives behind one type, so that each solver compiles once for each backend.

use std::cell::RefCell;

use nalgebra_sparse::{CooMatrix, CscMatrix};

use crate::problems::Problem;
use crate::sink::{Product, Sink};

type Value<'a> = Box<dyn Fn(&[f64]) -> f64 + 'a>;
type Writes<'a, R = ()> = Box<dyn Fn(&[f64], &mut [f64]) -> R + 'a>;
type Applies<'a> = Box<dyn Fn(&[f64], &[f64], &mut [f64]) + 'a>;

/// Every form of a problem that a solver can ask for. None allocates a result.
pub struct Hand<'a> {
    pub start: Vec<f64>,
    pub value: Value<'a>,
    /// Returns the value too.
    pub gradient: Writes<'a, f64>,
    pub hessian: Writes<'a>,
    pub product: Applies<'a>,
    pub sparse: Option<Sparse<'a>>,
}

/// A sparse Hessian's pattern, found ahead of time, and the function that fills in its values.
pub struct Sparse<'a> {
    pub pattern: CscMatrix<f64>,
    pub fill: Writes<'a>,
}

/// Sends each term to the places found for it in a compressed matrix.
struct Scatter<'a> {
    places: std::slice::Iter<'a, [u32; 2]>,
    values: &'a mut [f64],
}

impl Sink for Scatter<'_> {
    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, value: f64) {
        let [place, mirror] = *self.places.next().expect("the same terms at every point");
        self.values[place as usize] += value;
        if row != column {
            self.values[mirror as usize] += value;
        }
    }
}

impl<'a> Sparse<'a> {
    fn new(problem: &'a impl Problem) -> Self {
        let start = problem.start();
        let (n, mut terms) = (start.len(), Vec::new());
        let unused = RefCell::new(vec![0.0; n]);
        problem.by_hand(&start, &mut unused.borrow_mut(), &mut terms);
        let mut entries = CooMatrix::new(n, n);
        for &(row, column, _) in &terms {
            entries.push(row, column, 0.0);
            entries.push(column, row, 0.0);
        }
        let pattern = CscMatrix::from(&entries);
        let place = |row, column| {
            let above = pattern
                .col(column)
                .row_indices()
                .partition_point(|&other| other < row);
            (pattern.col_offsets()[column] + above) as u32
        };
        let places: Vec<_> = terms
            .iter()
            .map(|&(i, j, _)| [place(i, j), place(j, i)])
            .collect();
        let fill = Box::new(move |x: &[f64], values: &mut [f64]| {
            values.fill(0.0);
            let mut sink = Scatter {
                places: places.iter(),
                values,
            };
            problem.by_hand(x, &mut unused.borrow_mut(), &mut sink);
        });
        Self { pattern, fill }
    }
}

impl<'a> Hand<'a> {
    /// For a size known at run time.
    pub fn new<P: Problem>(problem: &'a P) -> Self {
        Self {
            sparse: P::SPARSE.then(|| Sparse::new(problem)),
            ..Self::with_size(problem, |x| x.len())
        }
    }

    /// For a size known at compile time, so that the loops unroll.
    pub fn fixed<const N: usize>(problem: &'a impl Problem) -> Self {
        Self::with_size(problem, |_| N)
    }

    /// For methods that never ask for second derivatives.
    pub fn first_order(start: Vec<f64>, value: Value<'a>, gradient: Writes<'a, f64>) -> Self {
        Self {
            start,
            value,
            gradient,
            hessian: Box::new(|_, _| unreachable!("a first-order method asked for a Hessian")),
            product: Box::new(|_, _, _| unreachable!("a first-order method asked for a product")),
            sparse: None,
        }
    }

    fn with_size(problem: &'a impl Problem, size: impl Fn(&[f64]) -> usize + Copy + 'a) -> Self {
        let start = problem.start();
        let unused = RefCell::new(start.clone());
        let also_unused = unused.clone();
        Self {
            start,
            value: Box::new(move |x| problem.value(&x[..size(x)])),
            gradient: Box::new(move |x, gradient| {
                problem.gradient(&x[..size(x)], &mut gradient[..size(x)])
            }),
            hessian: Box::new(move |x, hessian| {
                let n = size(x);
                problem.hessian(
                    &x[..n],
                    &mut unused.borrow_mut()[..n],
                    &mut hessian[..n * n],
                );
            }),
            product: Box::new(move |x, direction, product| {
                let n = size(x);
                product[..n].fill(0.0);
                let mut sink = Product {
                    direction: &direction[..n],
                    product: &mut product[..n],
                };
                problem.by_hand(&x[..n], &mut also_unused.borrow_mut()[..n], &mut sink);
            }),
            sparse: None,
        }
    }
}
