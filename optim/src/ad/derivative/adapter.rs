//! An annotated function as the solvers see it.

use super::reverse::{Expansion, guarded_product, saturates};
use super::{Body, Differentiation, FORWARD_HESSIAN_LIMIT, Output, Pooled, Ties, careful};
use crate::base::bounds::Region;
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, Evaluator, HessianCost, LARGEST_DENSE, Term};
use crate::base::pool::Release;

/// After a solve this large the tapes are freed: they take hundreds of bytes a variable.
const FEWEST_TO_RELEASE: usize = 100_000;

/// The work of a gradient in forward mode, where it is not known.
const ASSUMED_WORK: f64 = 1000.0;
/// A Hessian in forward mode, in gradients, as measured in `benches/`.
const JET_COST: f64 = 2.0;
const JET_COST_PER_VARIABLE: f64 = 0.25;

pub(crate) struct Adapter<F> {
    body: F,
    mode: Differentiation,
    hessian: HessianStore,
    ties: Ties,
    /// Last, so that the workspaces above are back in the pool when it is dropped.
    _release: Option<Release>,
}

/// Where an evaluator keeps its Hessian.
pub(crate) enum HessianStore {
    Dense(Pooled<Dense>),
    Recorded(Pooled<Expansion>),
}

impl HessianStore {
    /// Forward mode keeps all `n * n` entries, so a large Hessian is recorded whatever is preferred.
    pub fn is_recorded(n: usize, prefers_tape: bool) -> bool {
        prefers_tape || n > LARGEST_DENSE
    }

    pub fn new(n: usize, prefers_tape: bool) -> Self {
        if Self::is_recorded(n, prefers_tape) {
            return Self::Recorded(Expansion::take());
        }
        let mut dense = Pooled::<Dense>::take();
        dense.entries(n);
        Self::Dense(dense)
    }

    #[inline]
    pub fn curvature(&mut self) -> &mut dyn Curvature {
        match self {
            Self::Dense(dense) => &mut **dense,
            Self::Recorded(expansion) => &mut **expansion,
        }
    }
}

impl<F: Body> Adapter<F> {
    pub fn new(body: F, mode: Differentiation, n: usize) -> Self {
        Self {
            body,
            mode,
            hessian: HessianStore::new(n, mode.is_reverse(n, FORWARD_HESSIAN_LIMIT)),
            ties: Ties::default(),
            _release: (n >= FEWEST_TO_RELEASE).then(|| Release),
        }
    }
}

impl<F: Body> Evaluator for Adapter<F> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.body.value(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.ties.forget();
        self.mode
            .gradient_within(&self.body, x, gradient, Some(&self.ties))
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.ties.forget();
        match &mut self.hessian {
            HessianStore::Dense(dense) => {
                let (body, hessian) = (&self.body, &mut dense.entries[..]);
                let output = &mut Output { gradient, hessian };
                self.mode.hessian_of_either(
                    body,
                    &|x| careful(body, x),
                    x,
                    output,
                    Some(&self.ties),
                )
            }
            HessianStore::Recorded(expansion) => {
                expansion.record(&self.body, x, gradient, Some(&self.ties))
            }
        }
    }

    fn curvature(&mut self) -> &mut dyn Curvature {
        self.hessian.curvature()
    }

    fn confine(&mut self, region: Option<&Region>) {
        self.ties.confine(region);
    }

    fn saturates(&mut self, x: &[f64], variables: &[usize]) -> bool {
        saturates(&|x| careful(&self.body, x), x, variables)
    }

    fn met_tie(&self) -> bool {
        self.ties.met()
    }
}

/// A Hessian from forward mode.
#[derive(Default)]
pub(crate) struct Dense {
    n: usize,
    entries: Vec<f64>,
}

impl Dense {
    /// Room for all entries of `n` rows.
    pub fn entries(&mut self, n: usize) -> &mut [f64] {
        self.n = n;
        self.entries.resize(n * n, 0.0);
        &mut self.entries
    }

    fn lower_row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.n..][..=row]
    }
}

impl Curvature for Dense {
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        for (row, entry) in self.entries.chunks_exact(self.n).zip(product) {
            *entry = row
                .iter()
                .zip(vector)
                .map(|(&a, &b)| guarded_product(a, b))
                .sum();
        }
    }

    /// Lanes do not count the function's operations, so this takes it to be dear enough for the choice
    /// to matter.
    fn cost(&mut self) -> HessianCost {
        let entries = self.n * (self.n + 1) / 2;
        let n = self.n as f64;
        let gradient_work = ASSUMED_WORK.max(n * n);
        HessianCost {
            envelope_entries: entries,
            terms: entries,
            gradient_work,
            assembly_work: gradient_work * (JET_COST + n * JET_COST_PER_VARIABLE),
            factor_operations: n * n * n / 6.0,
        }
    }

    fn is_cost_counted(&mut self) -> bool {
        false
    }

    fn assemble(&mut self, hessian: &mut Envelope, max_entries: usize) -> bool {
        let fits = self.n * (self.n + 1) / 2 <= max_entries;
        if fits {
            hessian.set_dense(self.n, &self.entries);
        }
        fits
    }

    fn terms(&mut self, sink: &mut dyn FnMut(Term)) {
        for row in 0..self.n {
            for (column, &value) in self.lower_row(row).iter().enumerate() {
                sink(Term { row, column, value });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::U1;

    use super::*;
    use crate::ad::derivative::Listed;
    use crate::ad::scalar::Variable;

    /// |x|, written with a branch, beside a tie that does not move.
    struct Kinked;

    impl Body for Kinked {
        type Size = U1;

        fn value(&self, x: &[f64]) -> f64 {
            x[0].abs()
        }

        fn run<C: Listed>(&self, x: &[Variable<C>]) -> Variable<C> {
            let x = x[0];
            if x < 0.0 || x * 0.0 > 0.0 { -x } else { x }
        }
    }

    #[test]
    fn a_tie_is_reported_where_it_is_met_and_settled_within_the_bounds() {
        let intervals = vec![(..=0.0).into()];
        let region = Region { intervals };
        for mode in [Differentiation::Forward, Differentiation::Reverse] {
            for evaluate in [Adapter::gradient, Adapter::expand] {
                let mut adapter = Adapter::new(Kinked, mode, 1);
                let mut at = |x: f64, region| {
                    let mut slope = [f64::NAN];
                    adapter.confine(region);
                    evaluate(&mut adapter, &[x], &mut slope);
                    (slope[0], adapter.met_tie())
                };
                assert_eq!(at(2.0, None), (1.0, false));
                assert_eq!(at(0.0, None), (1.0, true));
                assert_eq!(at(0.0, Some(&region)), (-1.0, true));
                assert_eq!(at(-2.0, Some(&region)), (-1.0, false));
            }
        }
    }
}
