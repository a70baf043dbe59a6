//! Which totals are gathered.

use syn::{ItemFn, parse_quote};

use crate::body::Surroundings;
use crate::body::analyse::analyse;
use crate::body::lower::lower;
use crate::body::macros::Expansion;
use crate::signature::{Function, Kind};

macro_rules! found {
    ($($statements:tt)*) => {
        found(parse_quote!(fn cost(x: &[f64], k: f64) -> f64 { $($statements)* }))
    };
}

/// For each, whether the loop that gathers it counts its terms.
fn found(item: ItemFn) -> Vec<bool> {
    let function = Function::parse(Kind::Objective, item).unwrap();
    let body = lower(&function.item.block, Expansion::OfScalars);
    let plan = analyse(&function, &body, &Surroundings::default()).unwrap();
    (super::find(&function.item.sig, &body, &plan).list.iter())
        .map(|total| total.items.is_some())
        .collect()
}

#[test]
fn each_spelling_is_found() {
    assert_eq!(found!(let mut s = 0.0; for y in x { s -= y; } s), [true]);
    assert_eq!(
        found!(let mut s = 0.0; while k > 0.0 { s = s + x[0]; } s),
        [false]
    );
    assert_eq!(found!(x.iter().fold(0.0, |s, y| s + k * y)), [true]);
}

#[test]
fn the_outermost_loop_that_keeps_the_place_gathers_it() {
    let fixed = found!(let mut s = [0.0]; for i in 0..1 { for y in x { s[0] += y; } } s[0]);
    let moving = found!(let mut s = [0.0]; for i in 0..1 { for y in x { s[i] += y; } } s[0]);
    assert_eq!((fixed, moving), (vec![false], vec![true]));
}

#[test]
fn an_addition_beside_an_inner_loop_is_left() {
    assert!(found!(let mut s = 0.0; for y in x { while k > 0.0 {} s += y; } s).is_empty());
}

#[test]
fn unseen_code_could_read_the_total() {
    assert!(found!(let mut s = 0.0; for y in x { s += y; unknown!(); } s).is_empty());
    assert!(found!(let mut s = 0.0; for y in x { s += y; unsafe { peek() } } s).is_empty());
}
