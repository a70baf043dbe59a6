//! What a loop adds to, if that turns out to be a variable on a tape.

#![allow(missing_docs, reason = "public only for the attributes' output")]

use super::Listed;
use crate::ad::scalar::{Room, Terms, exact_type};

pub struct Total<'a, C> {
    terms: Option<Terms<'a, C>>,
    is_short: bool,
    /// How many more terms to decline, in case a loop of unknown length is short.
    declines: usize,
    has_terms: bool,
}

impl<'a, C: Listed> Total<'a, C> {
    pub const GATHERS: bool = C::IS_TAPE;

    pub const IDLE: Self = Self {
        terms: None,
        is_short: false,
        declines: 0,
        has_terms: false,
    };

    #[hot]
    pub fn begin(&mut self, room: &'a mut Room, at_most: Option<usize>) {
        self.terms = Some(Terms::new(room, None));
        self.is_short = matches!(at_most, Some(count) if count < C::SHORTEST_ROW);
        self.declines = if at_most.is_none() {
            C::SHORTEST_ROW
        } else {
            0
        };
    }

    /// Adds or subtracts the term and returns true, or leaves that to the caller.
    #[hot]
    pub fn takes<T, U>(&mut self, total: &mut T, term: &U, subtracts: bool) -> bool {
        let (Some(terms), Some(total), Some(term)) = (
            &mut self.terms,
            exact_type::as_variable_mut::<C, T>(total),
            exact_type::as_variable::<C, U>(term),
        ) else {
            return false;
        };
        if self.is_short {
            return false;
        }
        if self.declines > 0 {
            self.declines -= 1;
            return false;
        }
        terms.add(total, if subtracts { -term } else { term });
        self.has_terms = true;
        true
    }

    /// If not, the total's place may not exist.
    #[hot]
    pub fn has_terms(&self) -> bool {
        self.has_terms
    }

    #[hot]
    pub fn finish<T>(self, total: &mut T) {
        let total = exact_type::as_variable_mut::<C, T>(total).expect("it took terms");
        self.terms.expect("it took terms").finish(total);
    }
}
