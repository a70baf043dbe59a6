//! Turns a plain body into one that runs on variables.
//!
//! Syntax finds what cannot depend on the variables and leaves it as written. Types settle the rest,
//! through conversions that change only `f64`s.

mod activity;
mod analyse;
mod floats;
mod lower;
mod plan;
mod rewrite;
mod syntax;
mod vocabulary;

pub use plan::Uses;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use rewrite::Rewriter;
use syn::visit_mut::VisitMut;
use syn::{Block, Stmt, parse_quote};

use crate::signature::{Function, Role};
use crate::types;

/// The names that rewritten code refers to.
#[derive(Clone)]
struct Context {
    carrier: TokenStream,
    keep: TokenStream,
}

impl Context {
    fn new(function: &Function, carrier: TokenStream) -> Self {
        let keep = format_ident!("__keep", span = Span::mixed_site());
        let keep = if types::may_borrow(&function.output) {
            quote!(())
        } else {
            quote!(#keep)
        };
        Self { carrier, keep }
    }

    fn declare_keep(&self) -> Vec<Stmt> {
        let (keep, carrier) = (
            format_ident!("__keep", span = Span::mixed_site()),
            &self.carrier,
        );
        parse_quote!(let #keep = &<::optim::__private::Keep<#carrier> as ::core::default::Default>::default();)
    }
}

pub struct Rewritten {
    pub block: Block,
    pub uses: Uses,
}

/// The body on variables. It takes its arguments from the parameters' handles.
pub fn rewrite(function: &Function, carrier: TokenStream) -> syn::Result<Rewritten> {
    let mut function = function.clone();
    let mut block = (*function.item.block).clone();
    lower::lower(&mut block);
    let plan = analyse::analyse(&function, &block)?;

    let context = Context::new(&function, carrier);
    let mut rewriter = Rewriter {
        plan: &plan,
        scope: &function.scope,
        context: context.clone(),
        aliases: Vec::new(),
    };
    rewriter.visit_block_mut(&mut block);
    let mut preamble = context.declare_keep();
    for parameter in &mut function.parameters {
        let rebindings = rewriter.rebindings(&parameter.pattern);
        rewriter.visit_pat_mut(&mut parameter.pattern);
        let (pattern, handle) = (&parameter.pattern, &parameter.handle);
        let ty = match parameter.role {
            Role::Variable if !types::mentions(&parameter.ty, "impl") => {
                function.scope.lifted(&parameter.ty, &context.carrier)
            }
            _ => parse_quote!(_),
        };
        preamble.push(parse_quote!(let #pattern: #ty = #handle;));
        preamble.extend(rebindings);
    }
    let aliases = &rewriter.aliases;
    let declarations: Vec<Stmt> = parse_quote! {
        use ::optim::__private::fallbacks::*;
        #(#aliases)*
    };
    block
        .stmts
        .splice(..0, declarations.into_iter().chain(preamble));
    Ok(Rewritten {
        block,
        uses: plan.uses,
    })
}
