//! The factorisations that skip a step where a pivot or a column is zero.
//!
//! Their factors are private, so none can be corrected. At such a point they are multiplied together
//! again, and if the product has lost a slope of the matrix, the derivatives are NaN.

use nalgebra::allocator::Allocator;
use nalgebra::{
    Bidiagonal, ColPivQR, ComplexField, DMatrix, DefaultAllocator, Dim, DimDiff, DimMin,
    DimMinimum, DimSub, FullPivLU, Hessenberg, LU, OMatrix, QR, Schur, SymmetricTridiagonal, U1,
};

use super::entry::{Entry, RealPart, tangents, undefined};
use super::routing::MatrixRules;
use super::values::{Valued, dynamic};

/// Relative to its column: a pivot that may be nothing but rounding.
const NEGLIGIBLE_PIVOT: f64 = 1e-12;
/// Relative to the largest slope. Those of an iteration settle later than its values do.
const LOST_SLOPE: f64 = 1e-6;

impl<T: Entry, R: Dim, Q: Dim> MatrixRules<T, R, Q>
where
    DefaultAllocator: Allocator<R, Q>,
{
    /// `pivots` are those of the columns, in order.
    fn has_zero(&self, pivots: impl IntoIterator<Item = f64>) -> bool {
        let size = |j| {
            self.0
                .column(j)
                .fold(0.0, |most, x| x.number().norm1().max(most))
        };
        (pivots.into_iter().enumerate()).any(|(j, pivot)| pivot.abs() <= NEGLIGIBLE_PIVOT * size(j))
    }

    fn checked<F>(
        self,
        is_suspect: bool,
        factorise: impl Fn(OMatrix<T, R, Q>) -> F,
        recompose: impl Fn(&F) -> Option<DMatrix<T>>,
    ) -> F {
        if !is_suspect {
            return factorise(self.0);
        }
        // The other carriers leave a NaN, and the evaluation is repeated on one that can tell.
        if let Some(slopes) = tangents(&dynamic(&self.0)) {
            let factors = factorise(self.0.clone());
            let Some(found) = recompose(&factors).as_ref().and_then(tangents) else {
                return factors;
            };
            let is_kept = |loss: &T::Plain| loss.modulus() <= LOST_SLOPE * slopes.camax();
            if (found - &slopes).iter().all(is_kept) {
                return factors;
            }
        }
        let unknown = undefined(self.0.iter().copied());
        factorise(self.0.map(|entry| unknown.with_number(entry.number())))
    }
}

fn moduli<N: ComplexField<RealField = f64>>(matrix: &DMatrix<N>, below: usize) -> Vec<f64> {
    let entries = (0..).map_while(|j| matrix.get((j + below, j)));
    entries.map(|entry| entry.clone().modulus()).collect()
}

impl<T: Entry, R: DimMin<Q>, Q: Dim> MatrixRules<T, R, Q>
where
    DefaultAllocator: Allocator<R, Q> + Allocator<DimMinimum<R, Q>>,
{
    pub fn lu(self) -> LU<T, R, Q> {
        let pivots = moduli(&dynamic(self.0.values().lu().lu_internal()), 0);
        let is_suspect = self.has_divisor_of_zero(pivots);
        self.checked(is_suspect, LU::new, |factors| {
            let mut product = multiply_triangles(&dynamic(factors.lu_internal()));
            factors.p().inv_permute_rows(&mut product);
            Some(product)
        })
    }

    pub fn full_piv_lu(self) -> FullPivLU<T, R, Q> {
        let pivots = moduli(&dynamic(self.0.values().full_piv_lu().lu_internal()), 0);
        let is_suspect = self.has_divisor_of_zero(pivots);
        self.checked(is_suspect, FullPivLU::new, |factors| {
            let mut product = multiply_triangles(&dynamic(factors.lu_internal()));
            factors.p().inv_permute_rows(&mut product);
            factors.q().inv_permute_columns(&mut product);
            Some(product)
        })
    }

    /// Nothing is divided by a pivot in the last row.
    fn has_divisor_of_zero(&self, pivots: Vec<f64>) -> bool {
        self.has_zero(pivots.into_iter().take(self.0.nrows().saturating_sub(1)))
    }

    pub fn qr(self) -> QR<T, R, Q>
    where
        DefaultAllocator: Allocator<R>,
    {
        let again = dynamic(&self.0);
        let is_suspect = self.has_zero(moduli(&again.values().qr().r(), 0));
        self.checked(is_suspect, QR::new, |_| {
            let factors = again.clone().qr();
            Some(factors.q() * factors.r())
        })
    }

    pub fn col_piv_qr(self) -> ColPivQR<T, R, Q>
    where
        DefaultAllocator: Allocator<R>,
    {
        let again = dynamic(&self.0);
        let is_suspect = self.has_zero(moduli(&again.values().col_piv_qr().r(), 0));
        self.checked(is_suspect, ColPivQR::new, |_| {
            let factors = again.clone().col_piv_qr();
            let mut product = factors.q() * factors.r();
            factors.p().inv_permute_columns(&mut product);
            Some(product)
        })
    }

    pub fn bidiagonalize(self) -> Bidiagonal<T, R, Q>
    where
        DimMinimum<R, Q>: DimSub<U1>,
        DefaultAllocator: Allocator<R> + Allocator<Q> + Allocator<DimDiff<DimMinimum<R, Q>, U1>>,
    {
        let again = dynamic(&self.0);
        let plain = again.values().bidiagonalize();
        let is_suspect = [plain.diagonal(), plain.off_diagonal()]
            .iter()
            .any(|pivots| self.has_zero(pivots.iter().copied()));
        self.checked(is_suspect, Bidiagonal::new, |_| {
            let (u, d, v_t) = again.clone().bidiagonalize().unpack();
            Some(u * d * v_t)
        })
    }
}

/// L U, from both in one matrix.
fn multiply_triangles<T: Entry>(packed: &DMatrix<T>) -> DMatrix<T> {
    let steps = packed.nrows().min(packed.ncols());
    let mut lower = packed.columns(0, steps).lower_triangle();
    lower.fill_diagonal(T::one());
    lower * packed.rows(0, steps).upper_triangle()
}

impl<T: Entry, D: DimSub<U1>> MatrixRules<T, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<DimDiff<D, U1>>,
{
    pub fn symmetric_tridiagonalize(self) -> SymmetricTridiagonal<T, D> {
        let again = dynamic(&self.0);
        let pivots = again.values().symmetric_tridiagonalize().off_diagonal();
        let is_suspect = self.has_zero(pivots.iter().copied());
        self.checked(is_suspect, SymmetricTridiagonal::new, |_| {
            let product = again.clone().symmetric_tridiagonalize().recompose();
            // The upper triangle is not read.
            Some(product.map_with_location(|i, j, entry| if i < j { again[(i, j)] } else { entry }))
        })
    }

    pub fn hessenberg(self) -> Hessenberg<T, D>
    where
        DefaultAllocator: Allocator<D>,
    {
        let again = dynamic(&self.0);
        let is_suspect = self.has_zero(moduli(&again.values().hessenberg().h(), 1));
        self.checked(is_suspect, Hessenberg::new, |factors| {
            let q = dynamic(&factors.q());
            Some(&q * dynamic(&factors.h()) * q.adjoint())
        })
    }
}

/// A shift that happens to be exact ends the iteration early at any matrix, so each is suspect.
impl<T: Entry, D: DimSub<U1>> MatrixRules<T, D, D>
where
    DefaultAllocator:
        Allocator<D, D> + Allocator<D> + Allocator<DimDiff<D, U1>> + Allocator<D, DimDiff<D, U1>>,
{
    pub fn schur(self) -> Schur<T, D> {
        self.checked(true, Schur::new, |factors| Some(Self::from_schur(factors)))
    }

    pub fn try_schur(self, tolerance: RealPart<T>, most_iterations: usize) -> Option<Schur<T, D>> {
        self.checked(
            true,
            |matrix| Schur::try_new(matrix, tolerance, most_iterations),
            |factors| factors.as_ref().map(Self::from_schur),
        )
    }

    fn from_schur(factors: &Schur<T, D>) -> DMatrix<T> {
        let (q, t) = factors.clone().unpack();
        dynamic(&(&q * t * q.adjoint()))
    }
}
