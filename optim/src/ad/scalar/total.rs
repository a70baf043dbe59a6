//! Sums of variables.

use multiversion::multiversion;

use super::{Carrier, TieCounter, Variable, add_ties, blocks};

#[hot]
pub(crate) fn add_up<C: Carrier, T>(
    items: impl Iterator<Item = T>,
    term: &impl Fn(T) -> Variable<C>,
) -> Variable<C> {
    let mut total = Variable::constant(-0.0);
    for item in items {
        total += term(item);
    }
    total
}

/// A block runs outside the function that enabled the wide lanes, so it enables them again.
#[multiversion(targets("x86_64+avx2", "x86+avx2"))]
fn add_up_wide<C: Carrier, T, F: Fn(T) -> Variable<C>>(
    block: std::vec::Drain<'_, T>,
    term: &F,
) -> Variable<C> {
    add_up(block, term)
}

/// The long sum of a carrier that holds its own derivatives.
pub(crate) fn forward<C: Carrier, T: Send>(
    items: impl Iterator<Item = T>,
    term: &(impl Fn(T) -> Variable<C> + Sync),
) -> Variable<C> {
    let mut total = Variable::constant(-0.0);
    blocks::reduce(
        items,
        || (),
        |block, ()| {
            let counter = TieCounter::start();
            let part = if const { C::WIDE } {
                add_up_wide(block, term)
            } else {
                add_up(block, term)
            };
            (part, counter.stop())
        },
        |(part, ties)| {
            total += part;
            add_ties(ties);
        },
    );
    total
}
