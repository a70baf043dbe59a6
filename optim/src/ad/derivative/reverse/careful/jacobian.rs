//! The slopes of many rows at once, all on one side.

use std::cell::RefCell;

use super::super::second_order::SecondOrderVariable;
use super::super::tape::of_parent;
use super::super::{Expansion, guarded_product};
use super::direction::generic;
use super::survey::Rules;
use super::{Careful, Case, Memory};
use crate::ad::derivative::ties::Passed;
use crate::ad::scalar::{Carrier, Variable};

/// Takes the number of a row, and its value.
pub(in crate::ad::derivative) type Visit<'a> = &'a mut dyn FnMut(usize, &Variable<Careful>);

/// Finds the slopes of the `wanted` rows, which are sorted, and passes them to `write` with their
/// row and variable.
pub(in crate::ad::derivative) fn mend_jacobian(
    rows: &dyn Fn(&[Variable<Careful>], Visit<'_>),
    wanted: &[usize],
    x: &[f64],
    (passed, memory): (Passed<'_>, Memory),
    write: &mut dyn FnMut(usize, usize, f64),
) {
    let results = RefCell::new(Vec::with_capacity(wanted.len()));
    // A generic combination of the rows is continuous, and smooth, only if each of them is.
    let body = &|inputs: &[Variable<Careful>]| {
        let (mut total, mut results) = (Variable::constant(0.0), results.borrow_mut());
        results.clear();
        rows(inputs, &mut |row, result| {
            if wanted.get(results.len()) == Some(&row) {
                results.push(result.derivatives.variable);
                let mut unrecorded = *result;
                unrecorded.derivatives.variable = SecondOrderVariable::CONSTANT;
                total += unrecorded * generic(row);
            }
        });
        total
    };
    let rules = Rules {
        needs_curvature: false,
        ..memory.rules()
    };
    Case { body, x, passed }.examine(&mut Expansion::take().graph, rules, |mut examination| {
        let mut unit = vec![0.0; x.len()];
        for variable in 0..x.len() {
            if examination.side.lost_slopes.contains(variable) {
                wanted
                    .iter()
                    .for_each(|&row| write(row, variable, f64::NAN));
            } else if examination.is_recorded {
                unit[variable] = 1.0;
                let tangents = examination
                    .runner
                    .graph
                    .push_forward(&unit, guarded_product);
                unit[variable] = 0.0;
                for (&row, result) in wanted.iter().zip(&*results.borrow()) {
                    write(
                        row,
                        variable,
                        guarded_product(result.first, *of_parent(tangents, result.index)),
                    );
                }
            } else {
                examination.along_axis(variable);
                for (&row, result) in wanted.iter().zip(&*results.borrow()) {
                    write(row, variable, result.first);
                }
            }
        }
    });
}
