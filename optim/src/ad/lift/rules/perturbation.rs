//! Rayleigh-Schrödinger perturbation of a Hermitian matrix, to second order.

use nalgebra::{ComplexField, DMatrix};

use super::entry::{Entry, RealPart, tangents, total, undefined, undefined_curvature};

/// Eigenvalues closer than this, relative to themselves, leave too few digits in a division by their gap.
const RELATIVE_GAP: f64 = 1e-9;
/// Relative to the largest, this is within the rounding of the eigenvalues themselves.
pub const ROUNDING_GAP: f64 = 32.0 * f64::EPSILON;
/// A coupling whose slope is this small beside the others' is one that a symmetry keeps at zero.
const NEGLIGIBLE_SLOPE: f64 = 1e-10;

/// The matrix diag(`levels`) + E, in which E has derivatives and a value of about zero.
pub struct Perturbation<T: Entry> {
    levels: Vec<f64>,
    /// The leading columns of E. Its trailing diagonal block is zero.
    coupling: DMatrix<T>,
    slopes: Option<DMatrix<T::Plain>>,
    rounding: f64,
}

enum Multiplicity {
    Simple,
    /// It stays repeated as the variables move.
    Persistent,
    /// It may part from its equals, and no choice of eigenvectors is then continuous.
    Splitting,
}

/// One eigenvalue, and the level that is known not to mix with it.
#[derive(Clone, Copy)]
pub struct Level {
    pub index: usize,
    pub uncoupled: Option<usize>,
}

impl<T: Entry> Perturbation<T> {
    pub fn new(levels: Vec<f64>, coupling: DMatrix<T>) -> Self {
        let largest = levels.iter().fold(0.0, |most, level| level.abs().max(most));
        Self {
            levels,
            slopes: tangents(&coupling),
            coupling,
            rounding: ROUNDING_GAP * largest,
        }
    }

    fn others(&self, level: Level) -> impl Iterator<Item = usize> {
        (0..self.levels.len()).filter(move |&i| i != level.index && Some(i) != level.uncoupled)
    }

    /// 1 / (level `j` - level `i`), unless they are equal.
    fn inverse_gap(&self, i: usize, j: usize) -> Option<f64> {
        let gap = self.levels[j] - self.levels[i];
        (gap.abs() > self.rounding.max(RELATIVE_GAP * self.levels[j].abs())).then(|| gap.recip())
    }

    /// Entry (`i`, `k`) of a Hermitian matrix that is stored as `coupling` is.
    fn entry<N: ComplexField + Copy>(stored: &DMatrix<N>, i: usize, k: usize) -> Option<N> {
        (stored.get((i, k)).copied()).or_else(|| Some(stored.get((k, i))?.conjugate()))
    }

    fn multiplicity(&self, level: Level) -> Multiplicity {
        let j = level.index;
        let mut equals = (self.others(level))
            .filter(|&i| self.inverse_gap(i, j).is_none())
            .peekable();
        if equals.peek().is_none() {
            return Multiplicity::Simple;
        }
        // The other carriers leave a NaN, and the evaluation is repeated on one that can tell.
        let Some(slopes) = &self.slopes else {
            return Multiplicity::Splitting;
        };
        let scale = slopes.camax();
        let stays_apart = |i: usize| {
            let (mut indirect, mut bound) = (nalgebra::zero::<T::Plain>(), 0.0);
            for k in self.others(level) {
                if let Some((inverse, slope)) =
                    self.inverse_gap(k, j).zip(Self::entry(slopes, i, k))
                {
                    indirect += (slope * slopes[(k, j)]).scale(inverse);
                    bound += scale * scale * inverse.abs();
                }
            }
            slopes[(i, j)].modulus() <= NEGLIGIBLE_SLOPE * scale
                && indirect.modulus() <= NEGLIGIBLE_SLOPE * bound
        };
        match equals.all(stays_apart) {
            true => Multiplicity::Persistent,
            false => Multiplicity::Splitting,
        }
    }

    fn couplings(&self, level: Level) -> impl Iterator<Item = T> {
        (self.others(level)).map(move |i| self.coupling[(i, level.index)])
    }

    /// Where it splits, the slope is still that of a Rayleigh quotient. That is a subgradient, and is
    /// exact in a function that treats the equal eigenvalues alike.
    pub fn eigenvalue(&self, level: Level) -> RealPart<T> {
        let j = level.index;
        let own = self.coupling[(j, j)].real() + self.levels[j];
        if let Multiplicity::Splitting = self.multiplicity(level) {
            return own + undefined_curvature(self.couplings(level)).real();
        }
        let repulsion = |i| Some(self.coupling[(i, j)].modulus_squared() * self.inverse_gap(i, j)?);
        own + self
            .others(level)
            .filter_map(repulsion)
            .sum::<RealPart<T>>()
    }

    /// Its own component is 1, so it has yet to be normalised.
    pub fn eigenvector(&self, level: Level) -> Vec<T> {
        let (j, size) = (level.index, self.levels.len());
        let resolve = |numerator: &dyn Fn(usize) -> T| {
            let mut vector = vec![T::zero(); size];
            for i in self.others(level) {
                if let Some(inverse) = self.inverse_gap(i, j) {
                    vector[i] = numerator(i).times_real(inverse);
                }
            }
            vector
        };
        let first = resolve(&|i| self.coupling[(i, j)]);
        let mut vector = match self.multiplicity(level) {
            Multiplicity::Simple => resolve(&|i| {
                let reach = if i < self.coupling.ncols() {
                    size
                } else {
                    self.coupling.ncols()
                };
                let mixed =
                    (0..reach).filter_map(|k| Some(Self::entry(&self.coupling, i, k)? * first[k]));
                self.coupling[(i, j)] + total(mixed) - self.coupling[(j, j)] * first[i]
            }),
            Multiplicity::Persistent => {
                let curvature = undefined_curvature(self.couplings(level));
                first.into_iter().map(|entry| entry + curvature).collect()
            }
            Multiplicity::Splitting => vec![undefined(self.couplings(level)); size],
        };
        vector[j] += T::one();
        vector
    }
}

/// The factor that gives `vector` unit length.
pub fn normaliser<T: Entry>(vector: &[T]) -> T {
    let square: RealPart<T> = vector.iter().map(|entry| entry.modulus_squared()).sum();
    T::from_real(square.sqrt().recip())
}

/// The factor that holds the phase of `leading` still. nalgebra's reflections leave the first
/// component of a complex eigenvector real.
pub fn phase_holder<T: Entry>(leading: T) -> T {
    let value = leading.number();
    if !T::IS_COMPLEX || value.modulus() < RELATIVE_GAP {
        return T::one();
    }
    let turned = leading.conjugate().times(value);
    turned.unscale(turned.modulus())
}
