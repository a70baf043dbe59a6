//! Newton steps from a sparse Cholesky factorisation, where the Hessian's envelope is wide.
//!
//! A Hessian that is not clearly positive definite is left to conjugate gradients, which find
//! negative curvature without a search for a shift.

use super::cost::{FACTOR_WORK, max_entries};
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, HessianCost, Term};
use crate::linalg::{Supernodal, Terms};
use crate::solve::limits::Limits;
use crate::solve::state::{Iterate, State};
use crate::solve::thresholds::CLEAR_OF_ROUNDING;

/// Below this, finding an ordering costs more than it can save.
const FEWEST_VARIABLES: usize = 200;
/// Bytes for each term while the pattern is found and ordered.
const BYTES_PER_TERM: usize = 48;
/// Rough nanoseconds for each entry of the factor, and to put a term in its place.
const WORK_PER_ENTRY: f64 = 8.0;
const WORK_PER_TERM: f64 = 4.0;
/// The same to find an ordering, spread over the few iterations of a solve.
const ORDERING_WORK_PER_TERM: f64 = 60.0;

/// The work of one Newton iteration on the objective's present Hessian; infinite if out of reach.
pub fn work(cost: HessianCost, state: &mut State<'_>) -> f64 {
    let (dimension, limits) = (state.dimension(), *state.limits());
    if dimension < FEWEST_VARIABLES || !may_repay_ordering(cost, &limits) {
        return f64::INFINITY;
    }
    let Some(pattern) = Pattern::analyse(state.objective.curvature(), dimension, &limits) else {
        return f64::INFINITY;
    };
    let fill = pattern.matrix.fill() as f64;
    cost.assembly_work
        + WORK_PER_TERM * cost.terms.min(cost.envelope_entries) as f64
        + fill * (WORK_PER_ENTRY + FACTOR_WORK * fill / dimension as f64)
}

/// faer's kernels also beat the envelope's on a matrix that has no zeros to save.
fn may_repay_ordering(cost: HessianCost, limits: &Limits) -> bool {
    cfg!(feature = "faer")
        || cost.envelope_entries > max_entries(limits)
        || (cost.terms < cost.envelope_entries
            && FACTOR_WORK * cost.factor_operations > ORDERING_WORK_PER_TERM * cost.terms as f64)
}

pub struct Reordered {
    limits: Limits,
    pattern: Option<Pattern>,
    is_factorised: bool,
}

impl Reordered {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            pattern: None,
            is_factorised: false,
        }
    }

    /// Factorises the Hessian in the free variables, and writes the size of its diagonal.
    pub fn factorize(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        diagonal: &mut Vec<f64>,
    ) {
        self.is_factorised = false;
        let suits =
            (self.pattern.as_mut()).is_some_and(|pattern| pattern.assemble(curvature, iterate));
        // A branch in the function, or an entry that was zero, can change the pattern.
        if !suits {
            self.pattern = Pattern::analyse(curvature, iterate.dimension(), &self.limits);
        }
        let Some(pattern) = &mut self.pattern else {
            return;
        };
        if !suits {
            pattern.assemble(curvature, iterate);
        }
        diagonal.clear();
        for row in 0..iterate.dimension() {
            let entry = pattern.matrix.diagonal(row);
            *entry = if iterate.active.contains(row) {
                1.0
            } else {
                *entry * (1.0 + CLEAR_OF_ROUNDING)
            };
            diagonal.push(entry.abs());
        }
        iterate.active.mask(diagonal);
        self.is_factorised = pattern.matrix.factorize();
    }

    /// The last factorisation, if it succeeded.
    pub fn factor(&mut self) -> Option<&mut Supernodal> {
        let pattern = self.pattern.as_mut().filter(|_| self.is_factorised);
        pattern.map(|pattern| &mut pattern.matrix)
    }
}

struct Pattern {
    matrix: Supernodal,
    /// Where terms outnumber entries, they are first added up here.
    envelope: Option<Envelope>,
}

impl Pattern {
    /// `None` if the pattern or its factor does not fit in the memory.
    fn analyse(curvature: &mut dyn Curvature, dimension: usize, limits: &Limits) -> Option<Self> {
        let cost = curvature.cost();
        if cost.terms.min(cost.envelope_entries) > limits.memory / BYTES_PER_TERM {
            return None;
        }
        let mut envelope = (cost.envelope_entries < cost.terms).then(Envelope::default);
        if let Some(envelope) = &mut envelope {
            curvature.assemble(envelope, usize::MAX);
        }
        let terms: Terms = &mut |sink| list(curvature, envelope.as_ref(), sink);
        let matrix = Supernodal::analyse(dimension, terms, max_entries(limits))?;
        Some(Self { matrix, envelope })
    }

    /// False if the Hessian has an entry outside the pattern.
    fn assemble(&mut self, curvature: &mut dyn Curvature, iterate: &Iterate) -> bool {
        if let Some(envelope) = &mut self.envelope {
            curvature.assemble(envelope, usize::MAX);
        }
        self.matrix.assemble(&mut |sink| {
            list(curvature, self.envelope.as_ref(), &mut |term| {
                if !iterate.active.contains(term.row) && !iterate.active.contains(term.column) {
                    sink(term);
                }
            });
        })
    }
}

fn list(curvature: &mut dyn Curvature, envelope: Option<&Envelope>, sink: &mut dyn FnMut(Term)) {
    let Some(envelope) = envelope else {
        return curvature.terms(sink);
    };
    for (row, entries) in envelope.rows().enumerate() {
        for (column, &value) in (row + 1 - entries.len()..).zip(entries) {
            sink(Term { row, column, value });
        }
    }
}
