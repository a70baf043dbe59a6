//! Turns a plain body into one that runs on variables.
//!
//! Syntax finds what cannot depend on the variables and leaves it as written. Types settle the rest,
//! through conversions that change only `f64`s.

mod activity;
mod analyse;
mod bisection;
mod floats;
mod foreign;
mod generic;
mod halving;
mod library;
mod lower;
mod macros;
mod names;
mod plan;
mod recursion;
mod rewrite;
mod routines;
mod rules;
mod solving;
mod statements;
mod syntax;
mod totals;
mod vocabulary;
mod zipped;

use std::collections::BTreeMap;

pub use library::suggests_float;
pub use library::{is_array_ref, is_generic_type as is_library_type};
pub use plan::{Mode, Probe, Uses};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::{Block, Ident, parse_quote};
pub use vocabulary::is_of_variables;

use crate::signature::Function;
use macros::Expansion;

/// When a variable that would lose its derivative is refused.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Policy {
    #[default]
    Now,
    /// Only if variables ever reach the body, which may be in an annotated block by chance.
    IfReached,
}

/// What a body is rewritten with, beyond its own function.
#[derive(Clone, Default)]
pub struct Surroundings {
    pub policy: Policy,
    /// The methods of the same block.
    pub neighbours: BTreeMap<String, Mode>,
    /// Whether the function implements a trait's method, and so may forward to an inherent namesake.
    pub in_trait_impl: bool,
    /// Whether the body is a closure's, so that a name which it does not bind is a captured local.
    pub captures: bool,
    /// Whether the caller lends its keep, under [`keep_name`], because the result borrows.
    pub keep_is_lent: bool,
}

pub fn keep_name() -> Ident {
    format_ident!("__keep", span = Span::mixed_site())
}

pub struct Rewritten {
    pub block: Block,
    pub uses: Uses,
}

/// The body on variables. It takes its arguments from the parameters' handles.
pub fn rewrite(
    function: &Function,
    carrier: TokenStream,
    surroundings: &Surroundings,
) -> syn::Result<Rewritten> {
    let mut function = function.clone();
    if let Some(looping) = recursion::as_loop(&function, &function.item.block) {
        *function.item.block = looping;
    }
    let mut block = lower::lower(&function.item.block, Expansion::OfScalars);
    let mut plan = analyse::analyse(&function, &block, surroundings);
    if plan.is_err() {
        block = lower::lower(&function.item.block, Expansion::All);
        plan = analyse::analyse(&function, &block, surroundings);
    }
    let refused_late = |error| {
        Ok(Rewritten {
            block: refused(&error),
            uses: Uses::default(),
        })
    };
    let mut plan = match plan {
        Err(error) if surroundings.policy == Policy::IfReached => return refused_late(error),
        plan => plan?,
    };
    match bisection::follow_roots(&mut block, &plan.active) {
        Ok(true) => plan = analyse::analyse(&function, &block, surroundings)?,
        Ok(false) => {}
        // A helper that solves for a root may only ever be given data.
        Err(error) => return refused_late(error),
    }
    solving::mark(&block, &mut plan);
    zipped::mark(&block, &mut plan);
    plan.totals = totals::find(&function.item.sig, &block, &plan);
    plan.statements = statements::find(&block, &plan);
    rewrite::apply(&plan, &mut function, &mut block, carrier, surroundings);
    Ok(Rewritten {
        block,
        uses: plan.uses,
    })
}

/// A function that fails to compile, with this error, once it is called from code that is compiled.
fn refusal(message: &str, span: Span) -> TokenStream {
    quote_spanned! {span=> {
        fn refuse<T>() {
            const { ::core::panic!("{}", #message) }
        }
        refuse::<()>
    }}
}

/// A body that is an error only if variables reach it.
pub fn refused(error: &syn::Error) -> Block {
    let refuse = refusal(&error.to_string(), error.span());
    parse_quote!({
        (#refuse)();
        ::core::unreachable!()
    })
}
