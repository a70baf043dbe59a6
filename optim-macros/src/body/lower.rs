//! Brings a body into the few forms that the analysis reads.
//!
//! A macro becomes a call whose callee is that macro with no tokens, so that its arguments are
//! ordinary expressions; [`raise_macro`] undoes that. A function passed by name becomes a closure
//! that calls it, so that its arguments can be converted.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Block, Expr, ExprCall, ExprMacro, ExprPath, ExprStruct, Ident, Item, Token, Type, parse_quote,
    parse_quote_spanned,
};

use super::macros::{Expander, Expansion};
use super::syntax::{Words, is_camel_case, lowered_macro, owner_path, path_of};
use super::vocabulary::{self, Macro};
use super::{floats, generic, halving, library, names, routines};
use crate::scalars::STAND_IN;
use crate::source::{self, Keyword};
use crate::types;

type List = Punctuated<Expr, Token![,]>;

pub fn lower(written: &Block, expansion: Expansion) -> Block {
    let mut lowered = written.clone();
    let block = &mut lowered;
    let generic = types::mentions(block, STAND_IN);
    let mut macros = Expander::for_body(block, expansion);
    macros.visit_block_mut(block);
    names::Names.visit_block_mut(block);
    Lower { generic, macros }.visit_block_mut(block);
    lowered
}

struct Lower {
    /// Whether the body was generic over its scalar.
    generic: bool,
    macros: Expander,
}

impl VisitMut for Lower {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.generic {
            restate_generic(expr);
        }
        floats::lower_if_let(expr);
        match expr {
            Expr::Macro(mac) => match lower_macro(mac) {
                Ok(lowered) => {
                    *expr = lowered;
                    self.macros.visit_expr_mut(expr);
                    names::Names.visit_expr_mut(expr);
                }
                Err(_) => return,
            },
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                let arity = vocabulary::callback_arity(&name)
                    .filter(|_| vocabulary::takes_arguments(&name, call.args.len()));
                let is_iterator = matches!(&*call.receiver, Expr::MethodCall(source) if vocabulary::gives_iterator(&source.method.to_string()));
                if let Some(field @ Expr::Field(_)) = call
                    .args
                    .first_mut()
                    .filter(|_| name == "map" && is_iterator)
                {
                    let item = &fresh_names(1, field.span())[0];
                    *field = parse_quote_spanned!(field.span()=> |#item| (#field)(#item));
                }
                if let Some((arity, last)) = arity.zip(call.args.last_mut()) {
                    call_through_closure(last, arity);
                }
            }
            Expr::Path(_) => expand_float_function(expr),
            Expr::Struct(record) => name_default(record),
            _ => {}
        }
        match expr {
            Expr::Call(call) if matches!(*call.func, Expr::Path(_) | Expr::Macro(_)) => {
                call.args
                    .iter_mut()
                    .for_each(|argument| self.visit_expr_mut(argument));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        halving::respell(block);
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if self.generic {
            generic::restate_binding(local);
        }
        visit_mut::visit_local_mut(self, local);
    }

    fn visit_expr_match_mut(&mut self, choice: &mut syn::ExprMatch) {
        floats::split_alternatives(&mut choice.arms);
        visit_mut::visit_expr_match_mut(self, choice);
    }
}

fn restate_generic(expr: &mut Expr) {
    generic::restate_call(expr, false);
    match expr {
        Expr::MethodCall(call) => {
            let unwraps = ["unwrap", "expect", "ok_or", "map", "and_then"];
            if unwraps
                .iter()
                .any(|start| call.method.to_string().starts_with(start))
            {
                generic::restate_call(&mut call.receiver, true);
            }
            call.args.iter_mut().for_each(generic::restate_path);
            generic::restate_cast(call);
            if call.method == "to_subset" {
                call.method = Ident::new("to_f64", call.method.span());
            }
        }
        Expr::Closure(closure) => generic::restate_converter(closure),
        Expr::Try(attempt) => generic::restate_call(&mut attempt.expr, true),
        Expr::Call(call) => generic::restate_path(&mut call.func),
        _ => generic::restate_path(expr),
    }
}

fn fresh_names(count: usize, near: Span) -> Vec<Ident> {
    (0..count)
        .map(|index| format_ident!("__item{index}", span = Span::mixed_site().located_at(near)))
        .collect()
}

fn call_through_closure(function: &mut Expr, arity: usize) {
    let span = function.span();
    let names = fresh_names(arity, span);
    let Some(words) = Words::of(function) else {
        return;
    };
    // The crate may have a type or a trait of its own under a standard name.
    let is_own = path_of(function)
        .filter(|_| words.is_of_type())
        .is_some_and(|path| {
            [Keyword::Record, Keyword::Trait]
                .into_iter()
                .any(|keyword| source::definition(&owner_path(path), keyword).is_some())
        });
    let is_library = library::is_generic_type(words.owner()) && !is_own;
    let is_associated = words.is_of_type() && !words.is_capitalised() && !is_library
        || is_camel_case(words.last()) && !words.is_wrapper();
    let is_operator = is_library && words.owner().to_lowercase() == words.last();
    let call = match (words.owner(), &names[..]) {
        ("Add", [a, b]) if is_operator => quote_spanned!(span=> #a + #b),
        ("Sub", [a, b]) if is_operator => quote_spanned!(span=> #a - #b),
        ("Mul", [a, b]) if is_operator => quote_spanned!(span=> #a * #b),
        ("Div", [a, b]) if is_operator => quote_spanned!(span=> #a / #b),
        ("Neg", [a]) if is_operator => quote_spanned!(span=> -#a),
        (owner, [a])
            if matches!(owner, "Clone" | "ToOwned") && !is_own || is_slice_method(function) =>
        {
            let method = Ident::new(words.last(), span);
            quote_spanned!(span=> #a.#method())
        }
        (owner, _)
            if owner == "f64"
                || words.names_function()
                || words.is_conversion()
                || is_associated
                || path_of(function).is_some_and(|path| routines::is_routine(path, arity)) =>
        {
            quote_spanned!(span=> #function(#(#names),*))
        }
        _ => return,
    };
    *function = parse_quote_spanned!(span=> move |#(#names),*| #call);
    names::Names.visit_expr_mut(function);
}

/// Whether this is a path such as `<[f64]>::to_vec`.
fn is_slice_method(function: &Expr) -> bool {
    matches!(function, Expr::Path(ExprPath { qself: Some(owner), .. }) if matches!(*owner.ty, Type::Slice(_)))
}

/// `..Default::default()` becomes `..Name::default()`, which is data that can be lifted.
fn name_default(record: &mut ExprStruct) {
    if let Some(Expr::Call(call)) = record.rest.as_deref_mut()
        && Words::of(&call.func).is_some_and(|words| words.owner() == "Default")
    {
        let path = &record.path;
        *call.func = parse_quote_spanned!(call.func.span()=> #path::default);
    }
}

/// `f64::sin` as a value becomes `|x: f64| f64::sin(x)`.
fn expand_float_function(function: &mut Expr) {
    let arity = Words::of(function)
        .filter(|words| words.owner() == "f64")
        .and_then(|words| vocabulary::float_arity(words.last()));
    if let Some(arity) = arity {
        let names = fresh_names(arity, function.span());
        *function =
            parse_quote_spanned!(function.span()=> (|#(#names: f64),*| #function(#(#names),*)));
    }
}

fn lower_macro(expr: &ExprMacro) -> syn::Result<Expr> {
    let tokens = expr.mac.tokens.clone();
    let args = match vocabulary::macro_kind(&expr.mac) {
        Macro::Matches => return lower_matches.parse2(tokens),
        Macro::Positions => return Err(syn::Error::new(expr.span(), "it holds no numbers")),
        Macro::List => List::from_iter([syn::parse2::<Expr>(quote!([#tokens]))?]),
        Macro::Rows | Macro::Blocks => {
            let rows = |input: ParseStream| {
                input.parse_terminated(List::parse_separated_nonempty, Token![;])
            };
            let rows = rows.parse2(tokens)?.into_iter();
            parse_quote!([#([#rows]),*])
        }
        _ => List::parse_terminated.parse2(tokens)?,
    };
    let mac = syn::Macro {
        tokens: TokenStream::new(),
        ..expr.mac.clone()
    };
    let func = Box::new(Expr::Macro(ExprMacro {
        attrs: Vec::new(),
        mac,
    }));
    Ok(Expr::Call(ExprCall {
        attrs: expr.attrs.clone(),
        func,
        paren_token: syn::token::Paren(expr.span()),
        args,
    }))
}

fn lower_matches(input: ParseStream) -> syn::Result<Expr> {
    let scrutinee: Expr = input.parse()?;
    input.parse::<Token![,]>()?;
    let mut arm: Vec<_> = input.parse::<TokenStream>()?.into_iter().collect();
    arm.pop_if(|last| last.to_string() == ",");
    syn::parse2(quote!((match (#scrutinee) { #(#arm)* => true, _ => false })))
}

/// The macro invocation that `call` stands for, if it stands for one.
pub fn raise_macro(call: &ExprCall) -> Option<Expr> {
    fn contents(list: &Expr) -> TokenStream {
        match list {
            Expr::Array(array) => array.elems.to_token_stream(),
            Expr::Repeat(syn::ExprRepeat { expr, len, .. }) => quote!(#expr; #len),
            other => other.to_token_stream(),
        }
    }
    let mut mac = lowered_macro(call)?.clone();
    mac.tokens = match (vocabulary::macro_kind(&mac), call.args.first()) {
        (Macro::List, Some(list)) => contents(list),
        (Macro::Rows | Macro::Blocks, Some(Expr::Array(rows))) => {
            let rows = rows.elems.iter().map(contents);
            quote!(#(#rows);*)
        }
        _ => call.args.to_token_stream(),
    };
    Some(Expr::Macro(ExprMacro {
        attrs: call.attrs.clone(),
        mac,
    }))
}
