//! Adding wide steps to the thread's recording.

use super::super::tape::{CONSTANT, Index, Node};
use super::lending::{Lent, Scope, with_lent};
use super::row::is_progression;
use super::{Kind, Recorded, Row, Step, Wide};
use crate::ad::matrix::Operation;
use crate::ad::scalar::{Carrier, Origin, Partials, Performed, Variable};

/// An opaque operation makes the Hessian dear to form, so it must be a large part of the function:
/// this many multiply-adds for each variable.
const OPAQUE_WORK_PER_VARIABLE: usize = 8;

/// A carrier whose tape may have wide steps.
pub(in super::super) trait Taped: Carrier {
    type Node: Node + Default;

    fn multiple(position: Index, slope: f64) -> Self;

    /// The position that it is equal to, if any.
    fn position(self) -> Option<Index>;

    /// A node that is equal to it.
    fn node(self) -> Self::Node;

    fn sum(self, other: Self, origin: Origin) -> Self;
}

impl Lent<'_> {
    /// Gives up a recording that has outgrown its scope.
    #[inline(always)]
    fn bound<N: Node>(&mut self, more: usize) {
        if matches!(self.to.scope, Scope::Within(most) if self.wide.numbers.len() + more > most) {
            self.wide.clear();
            N::abandon();
        }
    }

    #[inline(always)]
    fn add_row<C: Taped>(
        &mut self,
        origin: Origin,
        length: usize,
        store: impl FnOnce(&mut Wide) -> Row,
    ) -> C {
        self.bound::<C::Node>(length);
        let position = C::Node::default().push(origin);
        let kind = Kind::Row(store(self.wide));
        self.wide.steps.push(Step {
            position,
            results: 1,
            kind,
        });
        C::multiple(position, 1.0)
    }
}

#[inline(always)]
pub(in super::super) fn add_partials<C: Taped>(total: C, origin: Origin, partials: Partials) -> C {
    let Partials { positions, slopes } = partials;
    if positions.len() >= C::SHORTEST_ROW {
        if positions[0] == positions[1] && is_progression(positions, 0) {
            return total.sum(C::multiple(positions[0], slopes.iter().sum()), origin);
        }
        let row = with_lent::<C::Node, _>(|lent| {
            lent.add_row(origin, slopes.len(), |wide| Row::store(partials, wide))
        });
        if let Some(row) = row {
            return total.sum(row, origin);
        }
    }
    let terms = positions.iter().zip(slopes);
    terms.fold(total, |total, (&position, &slope)| {
        total.sum(C::multiple(position, slope), origin)
    })
}

#[inline(always)]
pub(in super::super) fn dot<C: Taped>(
    variables: &[Variable<C>],
    data: &[f64],
) -> Option<Variable<C>> {
    with_lent::<C::Node, _>(|lent| {
        let origin = if lent.to.inputs.contains(&variables.as_ptr().addr()) {
            variables[0].origin
        } else {
            origin_of_run(variables)?
        };
        let first = variables[0].derivatives.position()?;
        let terms = variables.iter().zip(data);
        let value = terms.fold(-0.0, |total, (variable, datum)| {
            total + variable.value * datum
        });
        let row = lent.add_row(origin, data.len(), |wide| Row::store_run(first, data, wide));
        Some(Variable::new(value, row, origin))
    })?
}

/// `None` unless they are equal to consecutive positions.
#[inline(always)]
fn origin_of_run<C: Taped>(variables: &[Variable<C>]) -> Option<Origin> {
    let positions = variables[0].derivatives.position()?..;
    (variables.iter().zip(positions)).try_fold(Origin::NONE, |origin, (variable, position)| {
        (variable.derivatives.position() == Some(position)).then(|| origin | variable.origin)
    })
}

pub(in super::super) fn takes<C: Taped>(operation: &Operation) -> bool {
    let is_product = matches!(operation, Operation::Product(_));
    let verdict = with_lent::<C::Node, _>(|lent| match lent.to.scope {
        Scope::Rows => false,
        #[cfg(feature = "sparse")]
        Scope::Transparent => is_product,
        Scope::Hessian => {
            let variables = lent.to.recording.offset as usize;
            is_product || operation.rule().work() >= OPAQUE_WORK_PER_VARIABLE * variables
        }
        Scope::Within(_) => true,
    });
    verdict.unwrap_or(false)
}

/// The first of consecutive positions that are equal to the entries. They are made if need be.
fn lay_out<C: Taped>(slices: &[&[Variable<C>]], origin: Origin) -> Option<Index> {
    let head = slices.first()?[0].derivatives.position();
    let mut expected = head.unwrap_or(CONSTANT);
    let mut is_next = |entry: &Variable<C>| {
        expected += 1;
        entry.derivatives.position() == Some(expected - 1)
    };
    if slices.iter().all(|slice| slice.iter().all(&mut is_next)) {
        return head;
    }
    let first = C::Node::next_index();
    for slice in slices {
        for entry in *slice {
            entry.derivatives.node().push(origin);
        }
    }
    Some(first)
}

/// The results of an operation that the recording [`takes`].
#[inline(always)]
pub(in super::super) fn record<C: Taped>(performed: Performed<'_, C>) -> Vec<Variable<C>> {
    let Performed {
        operation, origin, ..
    } = performed;
    let operands = performed.operands.map(|slices| lay_out(slices, origin));
    let (rule, position) = (operation.rule(), C::Node::next_index());
    let mut results = Vec::with_capacity(rule.result_size());
    for values in performed.values {
        results.extend(values.iter().map(|&value| {
            let position = C::Node::default().push(origin);
            Variable::new(value, C::multiple(position, 1.0), origin)
        }));
    }
    with_lent::<C::Node, _>(|lent| {
        lent.bound::<C::Node>(rule.saved_size());
        let wide = &mut *lent.wide;
        wide.steps.push(Step {
            position,
            results: results.len() as Index,
            kind: Kind::Operation(wide.operations.len()),
        });
        let (saved, kept) = (wide.save(performed.saved), wide.adjoint_count());
        wide.operations.push(Recorded {
            operation,
            operands,
            saved,
            kept,
        });
    });
    results
}
