use ndarray::{Array2, ShapeBuilder, s};
use optim::prelude::*;

use crate::{SIZE, check, datum, entry, point, score};

fn data(rows: usize, columns: usize, by_columns: bool) -> Array2<f64> {
    Array2::from_shape_fn((rows, columns).set_f(by_columns), |(i, j)| datum(i, j))
}

#[differentiable]
fn varying(x: &[f64], rows: usize, columns: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, columns), |(i, j)| entry(x, i, j))
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    DataOnTheLeft { by_columns: bool },
    DataOnTheRight { by_columns: bool },
    Both,
    Transposes,
    WithGaps,
    Vectors,
}

#[objective]
fn dotted(x: &[f64], case: (Kind, [usize; 3])) -> f64 {
    let (kind, [m, k, n]) = case;
    let (a, b) = (varying(x, m, k), varying(x, k, n));
    let product = match kind {
        Kind::DataOnTheLeft { by_columns } => data(m, k, by_columns).dot(&b),
        Kind::DataOnTheRight { by_columns } => a.dot(&data(k, n, by_columns)),
        Kind::Both => a.dot(&b),
        Kind::Transposes => b.t().dot(&a.t()),
        Kind::WithGaps => data(m, 2 * k, false).slice(s![.., ..;2]).dot(&b),
        Kind::Vectors => {
            let row = a.row(0);
            let (down, across) = (
                data(SIZE, k, false).dot(&row),
                row.dot(&varying(x, k, SIZE)),
            );
            return (0.01 * down.dot(&across)).sin();
        }
    };
    score(product.as_slice_memory_order().unwrap())
}

#[test]
fn dot_has_its_derivatives_in_every_layout() {
    use Kind::*;
    for sizes in [
        [7, 6, 8],
        [SIZE, 9, 1],
        [1, 9, SIZE],
        [3, SIZE, 4],
        [2, 3, 2],
    ] {
        for by_columns in [false, true] {
            check!(dotted, (DataOnTheLeft { by_columns }, sizes), point());
            check!(dotted, (DataOnTheRight { by_columns }, sizes), point());
        }
        for kind in [Both, Transposes, WithGaps, Vectors] {
            check!(dotted, (kind, sizes), point());
        }
    }
}
