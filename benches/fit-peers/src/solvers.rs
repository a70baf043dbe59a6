//! The peers, with the number of parameters fixed at compile time and buffers reused where they can be.

use std::convert::Infallible;

use basin::{
    Executor, Jacobian, LevenbergMarquardt, LevenbergMarquardtQr, LmDamping, PointState, Residual,
};
use levenberg_marquardt::LeastSquaresProblem;
use nalgebra::{Const, DVector, Dyn, OMatrix, SMatrix, SVector};
use nalgebra_0_34 as older;

/// Far more than any run that converges needs.
const ITERATIONS: usize = 5000;

/// A solver in one of its configurations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Peer {
    /// The `levenberg-marquardt` crate.
    Minpack,
    /// basin on the normal equations, with a trust region.
    BasinCholesky,
    /// basin on the normal equations, with Nielsen's damping.
    BasinNielsen,
    /// basin with pivoted QR.
    BasinQr,
}

impl Peer {
    pub const ALL: [Self; 4] = [
        Self::Minpack,
        Self::BasinCholesky,
        Self::BasinNielsen,
        Self::BasinQr,
    ];
}

/// The points of a data set.
#[derive(Clone, Copy)]
pub struct Data<'a> {
    pub x: &'a [f64],
    /// The second predictor, or the first again.
    pub second: &'a [f64],
    pub y: &'a [f64],
}

/// Fits the data to a tolerance from a start, and returns where it ends.
pub type Solver = fn(Peer, f64, Data<'_>, &[f64]) -> Vec<f64>;

impl Data<'_> {
    #[inline(always)]
    pub(crate) fn residuals(self, residuals: &mut [f64], model: impl Fn(f64, f64) -> f64) {
        let points = self.x.iter().zip(self.second).zip(self.y);
        for (residual, ((&x, &second), y)) in residuals.iter_mut().zip(points) {
            *residual = model(x, second) - y;
        }
    }

    #[inline(always)]
    pub(crate) fn jacobian<const N: usize>(
        self,
        columns: &mut [f64],
        slopes: impl Fn(f64, f64) -> [f64; N],
    ) {
        let mut columns = columns.chunks_exact_mut(self.x.len());
        let mut columns: [_; N] = std::array::from_fn(|_| columns.next().expect("N columns"));
        for (row, (&x, &second)) in self.x.iter().zip(self.second).enumerate() {
            for (column, slope) in columns.iter_mut().zip(slopes(x, second)) {
                column[row] = slope;
            }
        }
    }
}

/// A model with its data. The functions write every row.
#[derive(Clone, Copy)]
pub(crate) struct Curve<'a, const N: usize> {
    pub residuals: fn(Data<'_>, [f64; N], &mut [f64]),
    pub jacobian: fn(Data<'_>, [f64; N], &mut [f64]),
    pub data: Data<'a>,
}

type Columns<const N: usize> = OMatrix<f64, Dyn, Const<N>>;

impl<const N: usize> Residual for Curve<'_, N> {
    type Param = SVector<f64, N>;
    type Output = DVector<f64>;
    type Error = Infallible;

    fn residual(&self, b: &Self::Param) -> Result<DVector<f64>, Infallible> {
        let mut residuals = DVector::zeros(self.data.y.len());
        self.residual_into(b, &mut residuals).map(|()| residuals)
    }

    fn residual_into(
        &self,
        b: &Self::Param,
        residuals: &mut DVector<f64>,
    ) -> Result<(), Infallible> {
        (self.residuals)(self.data, b.data.0[0], residuals.as_mut_slice());
        Ok(())
    }
}

impl<const N: usize> Jacobian for Curve<'_, N> {
    type Jacobian = Columns<N>;

    fn jacobian(&self, b: &Self::Param) -> Result<Columns<N>, Infallible> {
        let mut columns = Columns::<N>::zeros(self.data.y.len());
        self.jacobian_into(b, &mut columns).map(|()| columns)
    }

    fn jacobian_into(&self, b: &Self::Param, columns: &mut Columns<N>) -> Result<(), Infallible> {
        (self.jacobian)(self.data, b.data.0[0], columns.as_mut_slice());
        Ok(())
    }
}

struct Stateful<'a, const N: usize>(Curve<'a, N>, [f64; N]);

impl<const N: usize> LeastSquaresProblem<f64, older::Dyn, older::Const<N>> for Stateful<'_, N> {
    type ResidualStorage = older::Owned<f64, older::Dyn>;
    type JacobianStorage = older::Owned<f64, older::Dyn, older::Const<N>>;
    type ParameterStorage = older::Owned<f64, older::Const<N>>;

    fn set_params(&mut self, b: &older::SVector<f64, N>) {
        self.1 = b.data.0[0];
    }

    fn params(&self) -> older::SVector<f64, N> {
        self.1.into()
    }

    fn residuals(&self) -> Option<older::DVector<f64>> {
        let mut residuals = older::DVector::zeros(self.0.data.y.len());
        (self.0.residuals)(self.0.data, self.1, residuals.as_mut_slice());
        Some(residuals)
    }

    fn jacobian(&self) -> Option<older::OMatrix<f64, older::Dyn, older::Const<N>>> {
        let mut columns =
            older::OMatrix::<f64, older::Dyn, older::Const<N>>::zeros(self.0.data.y.len());
        (self.0.jacobian)(self.0.data, self.1, columns.as_mut_slice());
        Some(columns)
    }
}

/// The solvers' bounds hold for each size, but cannot be stated for all at once.
pub(crate) trait Solves {
    fn run(self, peer: Peer, tolerance: f64, start: &[f64]) -> Vec<f64>;
}

pub(crate) fn solve(peer: Peer, tolerance: f64, curve: impl Solves, start: &[f64]) -> Vec<f64> {
    curve.run(peer, tolerance, start)
}

macro_rules! basin {
    ($solver:expr, $curve:expr, $tolerance:expr, $start:expr) => {{
        let solver = $solver
            .with_absolute_gradient_infinity_tolerance(None)
            .with_relative_trial_step_tolerance($tolerance);
        let executor = Executor::new($curve, solver, PointState::new(SVector::from($start)));
        let Ok(result) = executor.max_iter(ITERATIONS as u64).run();
        result.param().as_slice().to_vec()
    }};
}

macro_rules! sizes {
    ($($n:literal)*) => {$(
        impl Solves for Curve<'_, $n> {
            fn run(self, peer: Peer, tolerance: f64, start: &[f64]) -> Vec<f64> {
                let start: [f64; $n] = start.try_into().expect("one value for each parameter");
                let damping = match peer {
                    Peer::Minpack => {
                        let solver = levenberg_marquardt::LevenbergMarquardt::new()
                            .with_ftol(0.0)
                            .with_gtol(0.0)
                            .with_xtol(tolerance)
                            .with_patience(ITERATIONS / $n);
                        return solver.minimize(Stateful(self, start)).0.1.to_vec();
                    }
                    Peer::BasinQr => return basin!(LevenbergMarquardtQr::new(), self, tolerance, start),
                    Peer::BasinCholesky => LmDamping::TrustRegion,
                    Peer::BasinNielsen => LmDamping::Nielsen,
                };
                let solver = LevenbergMarquardt::<_, _, f64, _, SMatrix<f64, $n, $n>>::new_with_gram();
                basin!(solver.with_damping(damping), self, tolerance, start)
            }
        }
    )*};
}
sizes!(2 3 4 5 6 7 8 9);
