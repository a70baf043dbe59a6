//! optim's QR and LDLᵀ against nalgebra's QR and Cholesky, each followed by one solve.
//!
//! They are private to the library, so their files are compiled into this program.

#![allow(dead_code, reason = "the library's files hold more than is timed")]

#[macro_use(hot)]
extern crate optim_macros;

#[path = "../../../optim/src/base"]
mod base {
    pub mod envelope;
}

#[path = "../../../optim/src/linalg"]
mod linalg {
    mod gram;
    pub mod ldl;
    mod panel;
    pub mod reflections;
    pub mod triangle;
    mod vector;

    use vector::all_finite;
}

use std::hint::black_box;
use std::time::Duration;

use harness::{Contender, Filter, Table, race, ratio, time};
use nalgebra::{DMatrix, DVector};

use base::envelope::Envelope;
use linalg::ldl::Ldl;
use linalg::reflections::{PACK, Pack};
use linalg::triangle::Triangle;

const BUDGET: Duration = Duration::from_millis(300);
/// As many rows as a fit takes in at once.
const PANEL_ROWS: usize = 256;
/// The systems are well conditioned, so the two solutions differ only by rounding.
const AGREEMENT: f64 = 1e-10;

fn random_matrix(rows: usize, columns: usize) -> DMatrix<f64> {
    let mut numbers = fastrand::Rng::with_seed(1);
    DMatrix::from_fn(rows, columns, |_, _| numbers.f64() - 0.5)
}

/// `system` is the Jacobian, with the residuals as a last column.
fn fold_rows(system: &DMatrix<f64>, triangle: &mut Triangle, panel: &mut Vec<Pack>) {
    let (rows, columns) = system.shape();
    triangle.reset(columns - 1);
    for top in (0..rows).step_by(PANEL_ROWS) {
        let height = PANEL_ROWS.min(rows - top);
        let packs = height.div_ceil(PACK);
        panel.clear();
        panel.resize(packs * columns, [0.0; PACK]);
        for (target, column) in panel.chunks_mut(packs).zip(system.as_slice().chunks(rows)) {
            target.as_flattened_mut()[..height].copy_from_slice(&column[top..top + height]);
        }
        triangle.absorb(panel);
    }
}

/// Writes a solution.
type Solver<'a> = &'a mut dyn FnMut(&mut DVector<f64>);

fn compare(table: &mut Table, shape: String, n: usize, ours: Solver, theirs: Solver) {
    let (mut found, mut expected) = (DVector::zeros(n), DVector::zeros(n));
    let contenders = [
        Contender::new("optim", || ours(black_box(&mut found))),
        Contender::new("nalgebra", || theirs(black_box(&mut expected))),
    ];
    let times = race(contenders, BUDGET);
    assert!((found - &expected).norm() <= AGREEMENT * expected.norm());
    let (ours, theirs) = (times.of("optim"), times.of("nalgebra"));
    let over = ours.zip(theirs).map(|(ours, theirs)| ours / theirs);
    table.row([shape, time(ours), time(theirs), ratio(over)]);
}

fn least_squares(table: &mut Table, rows: usize, n: usize) {
    let system = random_matrix(rows, n + 1);
    let (mut triangle, mut panel) = (Triangle::default(), Vec::new());
    let mut ours = |step: &mut DVector<f64>| {
        fold_rows(black_box(&system), &mut triangle, &mut panel);
        triangle.minimiser(step.as_mut_slice());
    };
    // With the residuals as a column, Q is never needed.
    let mut theirs = |step: &mut DVector<f64>| {
        let r = black_box(&system).clone().qr().unpack_r();
        step.axpy(-1.0, &r.column(n).rows(0, n), 0.0);
        r.view((0, 0), (n, n)).solve_upper_triangular_mut(step);
    };
    compare(table, format!("{rows} × {n}"), n, &mut ours, &mut theirs);
}

fn positive_definite(table: &mut Table, n: usize) {
    let (root, vector) = (random_matrix(2 * n, n), random_matrix(n, 1));
    let matrix = root.tr_mul(&root);
    let (mut envelope, mut ldl) = (Envelope::default(), Ldl::default());
    envelope.set_dense(n, matrix.as_slice());
    let mut ours = |solution: &mut DVector<f64>| {
        let if_positive = |_, pivot: f64| (pivot > 0.0).then_some(pivot);
        let factorised = ldl.factorize(black_box(&envelope), |_| 0.0, if_positive);
        factorised.expect("positive definite");
        solution.copy_from(&vector);
        ldl.solve(solution.as_mut_slice());
    };
    let mut theirs = |solution: &mut DVector<f64>| {
        let factor = black_box(&matrix).clone().cholesky();
        solution.copy_from(&vector);
        factor.expect("positive definite").solve_mut(solution);
    };
    compare(table, format!("{n} × {n}"), n, &mut ours, &mut theirs);
}

fn main() {
    let filter = Filter::from_arguments();
    let columns = ["shape", "optim", "nalgebra", "ratio"];
    let mut table = Table::new("Least squares by QR", &columns);
    for (rows, n) in [(14, 2), (250, 8), (1024, 30), (100_000, 10)] {
        if filter.chooses("qr", n) {
            least_squares(&mut table, rows, n);
        }
    }
    let mut table = Table::new("Dense positive definite systems", &columns);
    for n in [2, 10, 100, 300] {
        if filter.chooses("ldl", n) {
            positive_definite(&mut table, n);
        }
    }
}
