//! X from A X = B. What solves the system is saved, and then X.

use super::dense::{Shape, add_product};
use super::triangle::Packed;
use super::{Along, Rule};

/// How A is given, and what is saved of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    /// A packed triangle, which is saved.
    Lower,
    /// The transpose of one.
    Upper,
    /// A square that needs no pivoting. L and Uᵀ are saved, packed.
    Factorised,
    /// A square, with the identity for B. Nothing is saved but X.
    Inverted,
}

#[derive(Clone, Copy, Debug)]
pub struct Solve {
    pub system: System,
    pub n: usize,
    /// Those of B.
    pub columns: usize,
    /// Whether A varies.
    pub varies: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Plain,
    Transposed,
}

impl Solve {
    fn square(&self) -> Shape {
        Shape::by_columns(self.n, self.n)
    }

    fn result(&self) -> Shape {
        Shape::by_columns(self.n, self.columns)
    }

    fn solution<'a>(&self, saved: &'a [f64]) -> &'a [f64] {
        &saved[saved.len() - self.result_size()..]
    }

    /// For a triangle, whether the `side` of A is the one that is stored.
    fn is_stored(&self, side: Side) -> bool {
        (self.system == System::Lower) == (side == Side::Plain)
    }

    fn is_triangular(&self) -> bool {
        matches!(self.system, System::Lower | System::Upper)
    }

    /// Replaces `x` by A⁻¹ x or A⁻ᵀ x.
    fn solve(&self, saved: &[f64], side: Side, x: &mut [f64]) {
        let packed = Packed(self.n);
        if self.system == System::Inverted {
            let right = x.to_vec();
            x.fill(0.0);
            let factors = [side.of(self.square()).of(saved), self.result().of(&right)];
            return add_product(x, self.result(), 1.0, factors);
        }
        for column in x.chunks_exact_mut(self.n) {
            if self.system == System::Factorised {
                let (lower, upper) = saved.split_at(packed.size());
                let (first, second) = match side {
                    Side::Plain => (lower, upper),
                    Side::Transposed => (upper, lower),
                };
                packed.solve(first, column);
                packed.solve_transposed(second, column);
            } else if self.is_stored(side) {
                packed.solve(saved, column);
            } else {
                packed.solve_transposed(saved, column);
            }
        }
    }

    /// `target -= Ȧ x` or `target -= Ȧᵀ x`.
    fn subtract_product(&self, target: &mut [f64], change: &[f64], side: Side, x: &[f64]) {
        if !self.is_triangular() {
            let factors = [side.of(self.square()).of(change), self.result().of(x)];
            return add_product(target, self.result(), -1.0, factors);
        }
        for (target, x) in target.chunks_exact_mut(self.n).zip(x.chunks_exact(self.n)) {
            match self.is_stored(side) {
                true => Packed(self.n).subtract_product(target, change, x),
                false => Packed(self.n).subtract_transposed_product(target, change, x),
            }
        }
    }

    /// Ā -= P Qᵀ.
    fn subtract_outer(&self, matrix: &mut [f64], p: &[f64], q: &[f64]) {
        match self.system {
            System::Lower => Packed(self.n).subtract_outer(matrix, p, q),
            System::Upper => Packed(self.n).subtract_outer(matrix, q, p),
            System::Factorised | System::Inverted => {
                let factors = [self.result().of(p), self.result().of(q).transposed()];
                add_product(matrix, self.square(), -1.0, factors);
            }
        }
    }

    /// Replaces X̄ in `right` by B̄, and adds Ā to `matrix`.
    fn pull_back(&self, saved: &[f64], matrix: &mut [f64], right: &mut [f64]) {
        self.solve(saved, Side::Transposed, right);
        if self.varies {
            self.subtract_outer(matrix, right, self.solution(saved));
        }
    }
}

impl Side {
    fn of(self, shape: Shape) -> Shape {
        match self {
            Self::Plain => shape,
            Self::Transposed => shape.transposed(),
        }
    }
}

impl Rule for Solve {
    /// The rules need B̄ even where B is data.
    #[inline]
    fn operand_sizes(&self) -> [usize; 2] {
        let matrix = match self.is_triangular() {
            true => Packed(self.n).size(),
            false => self.square().size(),
        };
        [usize::from(self.varies) * matrix, self.result_size()]
    }

    #[inline]
    fn result_size(&self) -> usize {
        self.n * self.columns
    }

    #[inline]
    fn saved_size(&self) -> usize {
        let triangles = match self.system {
            System::Lower | System::Upper => 1,
            System::Factorised => 2,
            System::Inverted => 0,
        };
        triangles * Packed(self.n).size() + self.result_size()
    }

    #[inline]
    fn work(&self) -> usize {
        let substitution = Packed(self.n).size() * self.columns;
        match self.system {
            System::Lower | System::Upper => substitution,
            System::Factorised if self.varies => 2 * substitution + self.n.pow(3) / 3,
            System::Factorised | System::Inverted => 2 * substitution,
        }
    }

    fn tangent(&self, saved: &[f64], [matrix, right]: [&[f64]; 2], results: &mut [f64]) {
        results.copy_from_slice(right);
        if self.varies {
            self.subtract_product(results, matrix, Side::Plain, self.solution(saved));
        }
        self.solve(saved, Side::Plain, results);
    }

    fn adjoint(&self, saved: &[f64], results: &[f64], [matrix, right]: [&mut [f64]; 2]) {
        right.copy_from_slice(results);
        self.pull_back(saved, matrix, right);
    }

    fn adjoint_tangent(
        &self,
        saved: &[f64],
        along: Along<'_>,
        results: &[f64],
        [matrix, right]: [&mut [f64]; 2],
    ) {
        right.copy_from_slice(results);
        if self.varies {
            let (change, weights) = (along.tangents.operands[0], along.adjoints.operands[1]);
            self.subtract_product(right, change, Side::Transposed, weights);
            self.subtract_outer(matrix, weights, along.tangents.results);
        }
        self.pull_back(saved, matrix, right);
    }
}
