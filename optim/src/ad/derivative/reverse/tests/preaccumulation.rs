//! Long sums, of which a tape holds only the total's derivatives.

use super::super::Expansion;
use super::super::first_order::FirstOrderNode;
use super::super::second_order::SecondOrderNode;
use super::functions::{LogSumExp, NestedSums, Rosenbrock};
use super::{assert_derivatives, count_nodes, first_order_inputs, point, second_order_inputs};
use crate::ad::derivative::Body;
use crate::ad::scalar::{Carrier, Variable};
use crate::base::evaluator::Curvature;

fn over_rows(rows: usize) -> LogSumExp {
    LogSumExp {
        rows,
        preaccumulated: true,
    }
}

#[test]
fn sums_on_each_side_of_a_block() {
    for rows in [2, 1023, 1024, 1025, 2500] {
        assert_derivatives(&over_rows(rows), &point(3));
    }
}

#[test]
fn blocks_that_read_many_positions_and_share_some() {
    // The first block is too wide for a dense square, and the second is not.
    let preaccumulated = true;
    assert_derivatives(&Rosenbrock { preaccumulated }, &point(1030));
}

#[test]
fn sums_within_sums_that_read_a_node_outside_both() {
    assert_derivatives(&NestedSums { side: 5 }, &point(2));
}

#[test]
fn the_tape_does_not_grow_with_the_number_of_terms() {
    for rows in [10, 3000] {
        let (x, function) = (first_order_inputs::<3>(), over_rows(rows));
        assert_eq!(count_nodes::<FirstOrderNode, _>(3, || function.run(&x)), 1);
        // A sum of 3 slopes and 6 second derivatives, of which 3 take a node of their own.
        let x = second_order_inputs::<3>();
        let count = count_nodes::<SecondOrderNode, _>(3, || function.run(&x));
        assert_eq!(count, 8 + 3);
    }
}

#[test]
fn a_sum_of_nothing_or_of_constants_is_a_constant() {
    for count in [0, 2000] {
        let nodes = count_nodes::<SecondOrderNode, _>(1, || {
            let sum: Variable<super::SecondOrderVariable> =
                Carrier::long_sum(0..count, &|_| Variable::constant(0.5));
            assert_eq!(sum.value, 0.5 * f64::from(count));
            assert_eq!((sum.derivatives.index, sum.derivatives.first), (0, 0.0));
        });
        assert_eq!(nodes, 0);
    }
}

#[test]
fn the_estimate_of_work_counts_the_nodes_that_are_off_the_tape() {
    let work = |preaccumulated| {
        let function = LogSumExp {
            rows: 3000,
            preaccumulated,
        };
        let mut expansion = Expansion::default();
        expansion.record(&function, &point(3), &mut [0.0; 3], None);
        expansion.cost().gradient_work
    };
    // The two differ by a few nodes for each block, in 9,000.
    assert!((work(true) / work(false) - 1.0).abs() < 0.01);
}
