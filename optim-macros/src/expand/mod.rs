//! The items that each attribute emits.

mod adapted;
mod block;
mod closure;
mod counterpart;
mod entrance;
mod entry;
mod generics;
mod module;
mod nested;
mod parameters;
mod plain;
mod record;
mod supplied;
mod twin;
mod variables;

pub use closure::problem;
pub use parameters::parameters;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use supplied::Source;
use syn::visit_mut::VisitMut;
use syn::{Expr, FnArg, Item, ItemFn};

use crate::body::Policy;
use crate::scalars::Scalars;
use crate::signature::{Function, Kind, is_data_mark, needs_annotated_block};
use crate::{fault, lifetimes, markers, source, statics, types};

/// The length of the library's list.
const CARRIERS: usize = 16;

fn carriers() -> impl DoubleEndedIterator<Item = TokenStream> + ExactSizeIterator {
    (0..CARRIERS).map(|position| {
        let name = format_ident!("C{position}");
        quote!(::optim::__private::carriers::#name)
    })
}

pub fn attribute(kind: Kind, options: TokenStream, item: TokenStream) -> TokenStream {
    let item = statics::share(keep_precedence(item), VisitMut::visit_item_mut);
    let is_within = options.to_string() == module::WITHIN;
    let expanded = match syn::parse2(item.clone()).map(lifetimes::reveal) {
        Ok(Item::Fn(function)) if is_within => return within_module(&function),
        Ok(Item::Fn(function)) => {
            return expand(kind, options, function.clone())
                .unwrap_or_else(|error| recover(function, &error));
        }
        Ok(Item::Impl(block)) if kind == Kind::Helper && options.is_empty() => {
            block::refuse_shadowed(&block).and_then(|()| block::expand_impl(&block))
        }
        Ok(other) if kind == Kind::Helper && (is_within || options.is_empty()) => other_item(other),
        Ok(_) if kind == Kind::Helper => Err(fault(
            options,
            "these options are for a function",
            "put them on one",
        )),
        _ => Err(misplaced(kind, &item)),
    };
    match expanded {
        Ok(expanded) => expanded,
        Err(_) if is_within => item,
        Err(error) => error.into_compile_error().into_iter().chain(item).collect(),
    }
}

fn misplaced(kind: Kind, item: &TokenStream) -> syn::Error {
    let (places, remedy) = match kind {
        Kind::Helper => (
            "a function, struct, enum, type alias, `impl` block, trait or inline module",
            "move it to one",
        ),
        _ => (
            "a function with a body",
            "move it to one; other items take `#[differentiable]`",
        ),
    };
    fault(
        item.clone().into_iter().next(),
        &format!("`{}` belongs on {places}", kind.attribute()),
        remedy,
    )
}

fn other_item(item: Item) -> syn::Result<TokenStream> {
    match item {
        Item::Impl(block) => block::expand_impl(&block),
        Item::Trait(annotated) => block::expand_trait(&annotated),
        Item::Mod(inline) => module::expand(inline),
        Item::Type(alias) => {
            let marker = alias
                .generics
                .params
                .is_empty()
                .then(|| markers::declare(&alias.vis, &alias.ident, "alias"));
            Ok(quote!(#alias #marker))
        }
        Item::Struct(syn::ItemStruct { ref attrs, .. }) if attrs.iter().any(derives_parameters) => {
            Ok(item.into_token_stream())
        }
        Item::Struct(_) | Item::Enum(_) | Item::Union(_) => {
            let input = syn::parse2(item.to_token_stream())?;
            let twin = record::expand(&input, record::Origin::Attribute)?;
            let derived = record::derived::impls(&input);
            let derived = derived
                .iter()
                .map(block::mirror_derived)
                .collect::<syn::Result<TokenStream>>()?;
            Ok(quote!(#item #twin #derived))
        }
        other => Err(misplaced(Kind::Helper, &other.into_token_stream())),
    }
}

/// That derive makes the twin itself.
fn derives_parameters(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident("derive") && types::mentions(attribute, "Parameters")
}

fn expand(kind: Kind, options: TokenStream, item: ItemFn) -> syn::Result<TokenStream> {
    if source::is_member(&item.sig.ident) {
        return Err(needs_annotated_block(kind, &item.sig.ident));
    }
    let source = Source::parse(kind, options)?;
    let scalars = if matches!(source, Source::Body) {
        Scalars::of_function(&item.sig, &item.block)
    } else {
        Scalars::default()
    };
    let instance = Function::parse(kind, scalars.function(&item))?;
    let written = instance.as_written(&item)?;
    let plain = plain::Plain::new(&written);
    let twin = twin::expand(&instance, &source, plain.gate(), Policy::Now)?.items;
    let front = match kind {
        Kind::Helper => plain.helper(),
        _ => entry::expand(&written, &instance, &scalars, &plain),
    };
    let home = plain.home();
    Ok(quote!(#front #home #twin))
}

/// A function that is annotated through its module stays exactly as it is, and may have no counterpart.
fn within_module(item: &ItemFn) -> TokenStream {
    let instance = Function::parse(
        Kind::Helper,
        Scalars::of_function(&item.sig, &item.block).function(item),
    )
    .ok();
    let instance = instance.filter(|function| {
        function
            .with_role(crate::signature::Role::Variable)
            .next()
            .is_some()
    });
    let twin = instance
        .and_then(|function| twin::expand(&function, &Source::Body, None, Policy::IfReached).ok());
    let (mut plain, twin) = (item.clone(), twin.map(|twin| twin.items));
    remove_data_marks(&mut plain);
    quote!(#plain #twin)
}

fn remove_data_marks(function: &mut ItemFn) {
    for input in &mut function.sig.inputs {
        if let FnArg::Typed(input) = input {
            input.attrs.retain(|attribute| !is_data_mark(attribute));
        }
    }
}

/// rustc forgets the invisible group around a `macro_rules` fragment once an attribute has handled
/// it, so `2.0 * $sum` would change its meaning. Parentheses keep it.
fn keep_precedence(tokens: TokenStream) -> TokenStream {
    let enclose = |token| {
        let TokenTree::Group(group) = token else {
            return token;
        };
        let contents = keep_precedence(group.stream());
        let is_loose = |expr| {
            matches!(
                expr,
                Expr::Binary(_)
                    | Expr::Cast(_)
                    | Expr::Unary(_)
                    | Expr::Reference(_)
                    | Expr::Range(_)
                    | Expr::Closure(_)
                    | Expr::Lit(_)
            )
        };
        if group.delimiter() == Delimiter::None
            && contents.clone().into_iter().count() > 1
            && syn::parse2(contents.clone()).is_ok_and(is_loose)
        {
            return Group::new(Delimiter::Parenthesis, contents).into();
        }
        types::refilled(&group, contents)
    };
    tokens.into_iter().map(enclose).collect()
}

/// Leaves the name defined, so that one mistake gives one message.
fn recover(mut function: ItemFn, error: &syn::Error) -> TokenStream {
    let error = error.to_compile_error();
    remove_data_marks(&mut function);
    if function.sig.receiver().is_some() || source::is_member(&function.sig.ident) {
        return error
            .into_iter()
            .chain(function.into_token_stream())
            .collect();
    }
    // A value whose type is an error can be called, or given any method, without another message.
    let (visibility, name) = (&function.vis, &function.sig.ident);
    quote! {
        #[allow(non_upper_case_globals, dead_code)]
        #visibility const #name: [(); #error] = [];

        const _: () = {
            #[allow(dead_code)]
            #function
        };
    }
}

/// Generated code repeats the user's tokens, whose lints the plain function already reports.
fn allow_lints() -> TokenStream {
    quote! {
        #[allow(warnings, unused, nonstandard_style, unfulfilled_lint_expectations, unreachable_pub)]
        #[allow(trivial_casts, trivial_numeric_casts, unused_qualifications, unused_results, single_use_lifetimes, elided_lifetimes_in_paths)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}
