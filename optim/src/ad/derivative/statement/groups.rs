//! Adds up each group's share of the derivatives before the groups are added to one another.

use super::walk::{Path, Shape, Visitor};
use crate::ad::scalar::{Carrier, Variable};

/// Runs a statement for each group that is present. The compiler would not unroll a loop with so
/// large a body.
macro_rules! for_each {
    ($group:ident in $groups:expr => $statement:expr) => {
        const { assert!(GROUPS <= 12, "the macro makes no more") };
        for_each!([0 1 2 3 4 5 6 7 8 9 10 11] $group in $groups => $statement)
    };
    ([$($number:literal)*] $group:ident in $groups:expr => $statement:expr) => {$(
        if const { $number < GROUPS } && let Some($group) = $groups[$number % GROUPS] {
            $statement;
        }
    )*};
}

pub(super) use for_each;

/// Right for first derivatives, and for second ones if the tree is linear in its leaves.
#[hot]
pub(super) fn sum_by_group<C: Carrier, const GROUPS: usize>(shape: impl Shape<C>) -> Variable<C> {
    let (mut sums, mut total) = (Sums::<C, GROUPS>([None; GROUPS]), None);
    shape.walk((), &mut sums);
    for_each!(group in sums.0 => total = Some(sum(total, group)));
    total.unwrap_or(Variable::constant(0.0))
}

struct Sums<C, const GROUPS: usize>([Option<Variable<C>>; GROUPS]);

impl<C: Carrier, const GROUPS: usize> Visitor<C> for Sums<C, GROUPS> {
    #[hot]
    fn visit(&mut self, group: usize, leaf: Variable<C>, path: impl Path) {
        self.0[group] = Some(sum(self.0[group], path.follow(leaf)));
    }
}

#[hot]
fn sum<C: Carrier>(total: Option<Variable<C>>, term: Variable<C>) -> Variable<C> {
    match total {
        Some(total) => total + term,
        None => term,
    }
}
