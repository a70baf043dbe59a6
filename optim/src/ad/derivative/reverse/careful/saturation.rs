//! Tells a derivative that is zero from one that underflow or overflow has made so.

use super::super::graph::{Erased, Graph};
use super::Careful;
use super::direction::Direction;
use super::runner::{Runner, Seeds, Side};
use super::survey::Rules;

/// Whether any of `variables`, which are sorted, reaches the result through an operation that has
/// saturated.
pub(in crate::ad::derivative) fn saturates(
    body: Erased<'_, Careful>,
    x: &[f64],
    variables: &[usize],
) -> bool {
    let mut runner = Runner {
        graph: &mut Graph::default(),
        body,
        x,
        intervals: &[],
    };
    let slopes = |index| f64::from(variables.binary_search(&index).is_ok());
    let rules = Rules {
        marks_saturation: true,
        ..Rules::FREE
    };
    let run = runner.run(
        Side::as_written(Direction::RISING),
        Seeds::Along(&slopes),
        rules,
    );
    run.derivatives.variable.first.is_nan()
}
