//! What goes on a tape, and how the tape grows and is handed over.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::super::first_order::FirstOrderNode;
use super::super::second_order::SecondOrderNode;
use super::super::tape::{Index, Node, Recording};
use super::functions::{Product, Rosenbrock, rosenbrock_term};
use super::{assert_derivatives, count_nodes, first_order_inputs, point, second_order_inputs};
use crate::ad::scalar::Origin;

fn push(label: Index) -> Index {
    let node = SecondOrderNode {
        parents: [label; 2],
        ..SecondOrderNode::default()
    };
    node.push(Origin::NONE)
}

fn labels(nodes: &[SecondOrderNode]) -> Vec<Index> {
    nodes.iter().map(|node| node.parents[0]).collect()
}

#[test]
fn a_function_of_one_input_takes_no_node() {
    let [x] = first_order_inputs();
    let count = count_nodes::<FirstOrderNode, _>(1, || (x.sin() * x + 2.0).exp() / x);
    assert_eq!(count, 0);
    let [x] = second_order_inputs();
    let count = count_nodes::<SecondOrderNode, _>(1, || (x.sin() * x + 2.0).exp() / x);
    assert_eq!(count, 0);
}

#[test]
fn the_first_order_tape_waits_for_a_third_position() {
    let [x, y, z] = first_order_inputs();
    let count = count_nodes::<FirstOrderNode, _>(3, || (x * y).sin() * (x + y) + y);
    assert_eq!(count, 0);
    assert_eq!(count_nodes::<FirstOrderNode, _>(3, || x * y * z), 1);
}

#[test]
fn the_second_order_tape_takes_a_node_where_two_positions_meet() {
    let [x, y, z] = second_order_inputs();
    assert_eq!(count_nodes::<SecondOrderNode, _>(3, || (x * y).sin()), 1);
    assert_eq!(count_nodes::<SecondOrderNode, _>(3, || x * y * z), 2);
}

#[test]
fn a_rosenbrock_term_takes_one_first_order_node_and_three_second_order() {
    let [total, a, b] = first_order_inputs();
    let count = count_nodes::<FirstOrderNode, _>(3, || total + rosenbrock_term(a, b));
    assert_eq!(count, 1);
    let [total, a, b] = second_order_inputs();
    let count = count_nodes::<SecondOrderNode, _>(3, || total + rosenbrock_term(a, b));
    assert_eq!(count, 3);
}

#[test]
fn nodes_keep_their_indices_and_contents_as_the_tape_grows() {
    let mut nodes = Vec::new();
    let recording = Recording::begin(&mut nodes, 7, Origin::NONE);
    for label in 0..1000 {
        assert_eq!(SecondOrderNode::next_index(), 7 + label);
        assert_eq!(push(label), 7 + label);
    }
    drop(recording);
    assert_eq!(labels(&nodes), Vec::from_iter(0..1000));
}

#[test]
fn a_second_recording_starts_empty_in_the_same_allocation() {
    let mut nodes = vec![SecondOrderNode::default(); 100];
    let allocation = (nodes.as_ptr(), nodes.capacity());
    let recording = Recording::begin(&mut nodes, 1, Origin::NONE);
    (0..100).for_each(|label| _ = push(label));
    drop(recording);
    assert_eq!(labels(&nodes), Vec::from_iter(0..100));
    assert_eq!((nodes.as_ptr(), nodes.capacity()), allocation);
}

#[test]
fn a_nested_recording_leaves_the_outer_one_as_it_was() {
    let (mut outer, mut inner) = (Vec::new(), Vec::new());
    let recording = Recording::begin(&mut outer, 3, Origin::NONE);
    assert_eq!(push(10), 3);
    let nested = Recording::begin(&mut inner, 50, Origin::NONE);
    (0..200).for_each(|label| assert_eq!(push(label), 50 + label));
    drop(nested);
    assert_eq!(push(11), 4);
    drop(recording);
    assert_eq!(labels(&outer), [10, 11]);
    assert_eq!(labels(&inner), Vec::from_iter(0..200));
}

#[test]
fn derivatives_can_be_taken_in_the_middle_of_a_recording() {
    let mut nodes = Vec::new();
    let recording = Recording::begin(&mut nodes, 1, Origin::NONE);
    push(10);
    let preaccumulated = true;
    assert_derivatives(&Rosenbrock { preaccumulated }, &point(5));
    assert_derivatives(&Product, &point(5));
    push(11);
    drop(recording);
    assert_eq!(labels(&nodes), [10, 11]);
}

#[test]
fn a_panic_in_a_nested_recording_resumes_the_outer_one() {
    let (mut outer, mut inner) = (Vec::new(), Vec::<SecondOrderNode>::new());
    let recording = Recording::begin(&mut outer, 1, Origin::NONE);
    push(10);
    let unwound = catch_unwind(AssertUnwindSafe(|| {
        let _nested = Recording::begin(&mut inner, 9, Origin::NONE);
        push(20);
        std::panic::resume_unwind(Box::new(()));
    }));
    assert!(unwound.is_err());
    assert_eq!(push(11), 2);
    drop(recording);
    assert_eq!((labels(&outer), labels(&inner)), (vec![10, 11], vec![20]));
}

#[test]
#[should_panic(expected = "a variable was used on another thread")]
fn a_node_is_refused_once_the_recording_has_ended() {
    assert_eq!(count_nodes::<SecondOrderNode, _>(1, || push(0)), 1);
    push(0);
}

#[test]
#[should_panic(expected = "the function is too long to record")]
fn a_node_is_refused_before_its_index_would_wrap() {
    let mut nodes = Vec::<SecondOrderNode>::with_capacity(100);
    let _recording = Recording::begin(&mut nodes, Index::MAX as usize - 2, Origin::NONE);
    assert_eq!([push(0), push(0)], [Index::MAX - 2, Index::MAX - 1]);
    push(0);
}

/// As when a thread that waits in one evaluation is given work from another.
#[test]
#[should_panic(expected = "passed to another thread")]
fn a_node_from_another_evaluation_is_refused() {
    let (own, other, mut nodes) = (Origin::fresh(), Origin::fresh(), Vec::new());
    let _recording = Recording::<SecondOrderNode>::begin(&mut nodes, 1, own);
    assert_eq!(SecondOrderNode::default().push(own), 1);
    SecondOrderNode::default().push(other);
}
