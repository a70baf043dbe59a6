//! Sums of variables.

use multiversion::multiversion;

use super::{Carrier, Room, Terms, TieCounter, Variable, add_ties, blocks};

#[hot]
pub(crate) fn add_up<C: Carrier, T>(
    items: impl Iterator<Item = T>,
    term: &impl Fn(T) -> Variable<C>,
) -> Variable<C> {
    // `f64` sums start from -0.0 too. A loop inlines more surely than `fold`.
    let mut total = Variable::constant(-0.0);
    if const { !C::IS_TAPE } {
        for item in items {
            total += term(item);
        }
        return total;
    }
    let mut room = Room::new();
    let mut terms = Terms::new(&mut room, items.size_hint().1);
    for item in items {
        terms.add(&mut total, term(item));
    }
    terms.finish(&mut total);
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
