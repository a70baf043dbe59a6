//! C = A B. The values of each factor are saved if the other varies.

use super::dense::{Shape, View, add_product};
use super::{Along, Rule};

#[derive(Clone, Copy, Debug)]
pub struct Factor {
    pub shape: Shape,
    pub varies: bool,
}

/// Its result lies by columns.
#[derive(Clone, Copy, Debug)]
pub struct Product {
    pub left: Factor,
    pub right: Factor,
}

/// One entry of an operand.
#[derive(Clone, Copy)]
pub struct Entry {
    pub operand: usize,
    pub offset: usize,
}

impl Product {
    #[inline]
    fn result(&self) -> Shape {
        Shape::by_columns(self.left.shape.rows, self.right.shape.columns)
    }

    /// The saved values of the factors, each empty unless the other varies.
    fn values<'a>(&self, saved: &'a [f64]) -> [&'a [f64]; 2] {
        let left = usize::from(self.right.varies) * self.left.shape.size();
        saved.split_at(left).into()
    }

    /// The offsets in the factors of the terms of one result.
    #[inline]
    pub fn terms(&self, result: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let (left, right) = (self.left.shape, self.right.shape);
        let (i, j) = (result % left.rows, result / left.rows);
        let (a, b) = (left.strides(), right.strides());
        (0..left.columns).map(move |k| [i * a[0] + k * a[1], k * b[0] + j * b[1]])
    }

    /// Visits the slopes of one result.
    #[inline]
    pub fn slopes(&self, saved: &[f64], result: usize, mut visit: impl FnMut(Entry, f64)) {
        let values = self.values(saved);
        for (operand, factor) in [self.left, self.right].into_iter().enumerate() {
            if factor.varies {
                for offsets in self.terms(result) {
                    let (offset, other) = (offsets[operand], 1 - operand);
                    visit(Entry { operand, offset }, values[other][offsets[other]]);
                }
            }
        }
    }

    pub fn is_bilinear(&self) -> bool {
        self.left.varies && self.right.varies
    }

    /// Ā += C̄ Bᵀ and B̄ += Aᵀ C̄, for these `factors`.
    fn pull_back(&self, factors: [&[f64]; 2], results: View, [left, right]: &mut [&mut [f64]; 2]) {
        let (a, b) = (self.left.shape, self.right.shape);
        if self.left.varies {
            add_product(left, a, 1.0, [results, b.of(factors[1]).transposed()]);
        }
        if self.right.varies {
            add_product(right, b, 1.0, [a.of(factors[0]).transposed(), results]);
        }
    }
}

impl Rule for Product {
    #[inline]
    fn operand_sizes(&self) -> [usize; 2] {
        [self.left, self.right].map(|factor| usize::from(factor.varies) * factor.shape.size())
    }

    #[inline]
    fn result_size(&self) -> usize {
        self.result().size()
    }

    #[inline]
    fn saved_size(&self) -> usize {
        usize::from(self.right.varies) * self.left.shape.size()
            + usize::from(self.left.varies) * self.right.shape.size()
    }

    #[inline]
    fn work(&self) -> usize {
        self.result_size() * self.left.shape.columns
    }

    fn tangent(&self, saved: &[f64], [left, right]: [&[f64]; 2], results: &mut [f64]) {
        let (values, a, b) = (self.values(saved), self.left.shape, self.right.shape);
        if self.left.varies {
            add_product(results, self.result(), 1.0, [a.of(left), b.of(values[1])]);
        }
        if self.right.varies {
            add_product(results, self.result(), 1.0, [a.of(values[0]), b.of(right)]);
        }
    }

    fn adjoint(&self, saved: &[f64], results: &[f64], mut operands: [&mut [f64]; 2]) {
        self.pull_back(self.values(saved), self.result().of(results), &mut operands);
    }

    fn adjoint_tangent(
        &self,
        saved: &[f64],
        along: Along<'_>,
        results: &[f64],
        mut operands: [&mut [f64]; 2],
    ) {
        self.pull_back(self.values(saved), self.result().of(results), &mut operands);
        if self.is_bilinear() {
            let adjoints = self.result().of(along.adjoints.results);
            self.pull_back(along.tangents.operands, adjoints, &mut operands);
        }
    }
}
