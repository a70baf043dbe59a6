//! Which statements are fused.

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

/// Each one's numbers of parts and groups, and whether its result is reused.
fn found(item: ItemFn) -> Vec<(usize, usize, bool)> {
    let function = Function::parse(Kind::Objective, item).unwrap();
    let body = lower(&function.item.block, Expansion::OfScalars);
    let plan = analyse(&function, &body, &Surroundings::default()).unwrap();
    (super::find(&body, &plan).list.iter())
        .map(|statement| (statement.parts.len(), statement.groups, statement.is_reused))
        .collect()
}

#[test]
fn an_operand_must_recur_beside_another() {
    assert_eq!(found!((x[0] - x[1]).exp() * x[0]), [(1, 2, false)]);
    assert_eq!(found!(x[0] * x[1] + x[2]), []);
    assert_eq!(found!(k * x[0] * (1.0 - x[0]) + x[1]), []);
}

#[test]
fn a_binding_is_taken_in_by_its_only_use() {
    assert_eq!(found!(let d = x[0] - x[1]; d * x[0]), [(2, 2, false)]);
    assert_eq!(found!(let d = x[0] - x[1]; println!("{d}"); d * x[0]), []);
}

#[test]
fn stencils_and_the_constants_of_loops_are_reused() {
    let stencil = found!(let mut u = x.to_vec(); u[1] = x[0] + x[1] * x[2]; u[1]);
    assert_eq!(stencil, [(1, 3, true)]);
    let constant = found!(let c = x[0] * x[1]; x.iter().map(|y| c * y).sum());
    assert_eq!(constant, [(1, 2, true)]);
}
