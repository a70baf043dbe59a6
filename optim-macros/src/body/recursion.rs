//! Respells a bisection that calls itself on one half as the loop that `bisection` reads.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Block, Expr, Ident, Pat, Stmt, parse_quote};

use super::bisection::{definition, is_midpoint};
use super::syntax::{bare, path_of, tail};
use crate::signature::{Function, RECEIVER};
use crate::types;

/// `body` must end in an `if` whose last two arms call `function`, each with one end moved to the middle.
pub fn as_loop(function: &Function, body: &Block) -> Option<Block> {
    let name = function.name();
    let Some((Stmt::Expr(choice @ Expr::If(_), None), before)) = body.stmts.split_last() else {
        return None;
    };
    if types::count(body, &name.to_string()) != 2 {
        return None;
    }
    let (mut before, mut choice, mut exits) = (before.to_vec(), choice, Vec::new());
    let (condition, calls) = loop {
        let Expr::If(branch) = choice else {
            return None;
        };
        let (condition, yes, no) = (
            &branch.cond,
            &branch.then_branch,
            &branch.else_branch.as_ref()?.1,
        );
        if types::mentions(yes, &name.to_string()) {
            let yes = tail(yes).filter(|_| yes.stmts.len() == 1)?;
            break (condition, [arguments(yes, name)?, arguments(no, name)?]);
        }
        exits.push(quote!(if #condition { return #yes; }));
        choice = no;
    };
    let parameters = parameter_names(function)?;
    let [yes, no] = calls.map(|call| changes(&parameters, call));
    let (yes, no) = (yes?, no?);
    let mut halves = |&(low, a): &Change, &(high, b): &Change| {
        let middle = path_of(a).and_then(syn::Path::get_ident);
        low != high
            && middle == path_of(b).and_then(syn::Path::get_ident)
            && (before.iter_mut().filter_map(definition))
                .any(|(own, value)| Some(&own) == middle && is_midpoint(value, [low, high]))
    };
    let mut pairs = yes.iter().flat_map(|a| no.iter().map(move |b| (a, b)));
    let (first, second) = pairs.find(|(a, b)| halves(a, b))?;
    let changed = parameters
        .iter()
        .filter(|&name| yes.iter().chain(&no).any(|(own, _)| *own == name));
    let changed: Vec<_> = changed.collect();
    let is_shadowed = |(own, _): (Ident, _)| changed.contains(&&own);
    if before.iter_mut().filter_map(definition).any(is_shadowed) {
        return None;
    }
    let (yes, no) = (step(&yes, first), step(&no, second));
    Some(parse_quote!({
        #(let mut #changed = #changed;)*
        loop {
            #(#before)*
            #(#exits)*
            if #condition { #yes } else { #no };
        }
    }))
}

/// A parameter, and what the next call gives it.
type Change<'a> = (&'a Ident, &'a Expr);

fn parameter_names(function: &Function) -> Option<Vec<Ident>> {
    let names = function
        .parameters
        .iter()
        .map(|parameter| match &parameter.pattern {
            Pat::Ident(name) => Some(name.ident.clone()),
            _ => None,
        });
    names
        .filter(|name| name.as_ref().is_none_or(|name| name != RECEIVER))
        .collect()
}

/// Those of `name(..)`, `Self::name(..)` or `self.name(..)`.
fn arguments<'a>(call: &'a Expr, name: &Ident) -> Option<Vec<&'a Expr>> {
    match bare(call) {
        Expr::Block(own) if own.block.stmts.len() == 1 => arguments(tail(&own.block)?, name),
        Expr::Call(call) => {
            let path = path_of(&call.func)?;
            let mut owners = path.segments.iter().rev().skip(1);
            let is_own = owners
                .all(|owner| owner.ident == "Self" || owner.ident.to_string().starts_with("__S"));
            (is_own && path.segments.last()?.ident == *name).then(|| call.args.iter().collect())
        }
        Expr::MethodCall(call) => {
            let is_own = path_of(&call.receiver)?.is_ident(RECEIVER) && call.method == *name;
            is_own.then(|| call.args.iter().collect())
        }
        _ => None,
    }
}

/// `None` if one is a borrow, which need not outlive a turn of the loop.
fn changes<'a>(parameters: &'a [Ident], arguments: Vec<&'a Expr>) -> Option<Vec<Change<'a>>> {
    let borrows = |argument: &&Expr| matches!(bare(argument), Expr::Reference(_));
    if parameters.len() != arguments.len() || arguments.iter().any(borrows) {
        return None;
    }
    let is_changed =
        |(name, value): &Change| path_of(value).is_none_or(|path| !path.is_ident(*name));
    Some(
        parameters
            .iter()
            .zip(arguments)
            .filter(is_changed)
            .collect(),
    )
}

/// The other parameters change together, and first, since they may read the end that moves.
fn step(changes: &[Change], (end, middle): &Change) -> TokenStream {
    let others = changes.iter().filter(|(name, _)| name != end);
    let (names, values): (Vec<&Ident>, Vec<&Expr>) = others.copied().unzip();
    let others = (!names.is_empty()).then(|| quote!((#(#names,)*) = (#(#values,)*);));
    quote!(#others #end = #middle;)
}
