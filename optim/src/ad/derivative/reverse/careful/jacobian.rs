//! The slopes of many rows at once, all on one side.

use std::cell::RefCell;

use super::super::first_order::FirstOrderNode;
use super::super::graph::Graph;
use super::super::second_order::{SecondOrderNode, SecondOrderVariable};
use super::super::tape::{CONSTANT, of_parent};
use super::super::{Expansion, RowTape, guarded_product};
use super::direction::generic;
use super::survey::Rules;
use super::{Careful, Case, Memory};
use crate::ad::derivative::ties::Passed;
use crate::ad::scalar::{Carrier, Variable};

/// Takes the number of a row, and its value.
pub(in crate::ad::derivative) type Visit<'a> = &'a mut dyn FnMut(usize, &Variable<Careful>);

/// Visits each row.
type Run<'a> = &'a dyn Fn(&[Variable<Careful>], Visit<'_>);

fn rules(memory: Memory) -> Rules {
    Rules {
        needs_curvature: false,
        ..memory.rules()
    }
}

/// A generic combination of rows, which is continuous, and smooth, only if each of them is. `wanted(k)` is
/// the row that becomes the `k`th of the `results`.
fn combine(
    rows: Run<'_>,
    inputs: &[Variable<Careful>],
    wanted: impl Fn(usize) -> Option<usize>,
    results: &RefCell<Vec<SecondOrderVariable>>,
) -> Variable<Careful> {
    let (mut total, mut results) = (Variable::constant(0.0), results.borrow_mut());
    results.clear();
    rows(inputs, &mut |row, result| {
        if wanted(results.len()) == Some(row) {
            results.push(result.derivatives.variable);
            let mut unrecorded = *result;
            unrecorded.derivatives.variable = SecondOrderVariable::CONSTANT;
            total += unrecorded * generic(row);
        }
    });
    total
}

/// Leaves the rows, which are numbered from `first`, on `tape`. Returns the variables whose slopes a
/// guard hides.
pub(in crate::ad::derivative) fn record_carefully(
    rows: Run<'_>,
    first: usize,
    x: &[f64],
    passed: Passed<'_>,
    tape: &mut RowTape,
) -> Vec<usize> {
    let results = RefCell::default();
    let body = &|inputs: &[_]| combine(rows, inputs, |k| Some(first + k), &results);
    let first_order = |node: &SecondOrderNode| FirstOrderNode {
        parents: [node.parents[0], node.parents[1], CONSTANT],
        slopes: [node.first[0], node.first[1], 0.0],
    };
    let graph = &mut Graph::default();
    Case { body, x, passed }.examine(graph, rules(Memory::Tape), |examination| {
        tape.nodes.clear();
        (tape.nodes).extend(examination.runner.graph.nodes.iter().map(first_order));
        tape.outputs.clear();
        (tape.outputs).extend(
            results
                .borrow()
                .iter()
                .map(|row| first_order(&row.output())),
        );
        let is_lost = |&variable: &usize| examination.side.lost_slopes.contains(variable);
        (0..x.len()).filter(is_lost).collect()
    })
}

/// Finds the slopes of the `wanted` rows, which are sorted, and passes them to `write` with their
/// row and variable.
pub(in crate::ad::derivative) fn mend_jacobian(
    rows: Run<'_>,
    wanted: &[usize],
    x: &[f64],
    (passed, memory): (Passed<'_>, Memory),
    write: &mut dyn FnMut(usize, usize, f64),
) {
    let results = RefCell::new(Vec::with_capacity(wanted.len()));
    let body = &|inputs: &[_]| combine(rows, inputs, |k| wanted.get(k).copied(), &results);
    Case { body, x, passed }.examine(
        &mut Expansion::take().graph,
        rules(memory),
        |mut examination| {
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
        },
    );
}
