//! The items that each attribute emits.

mod entrance;
mod entry;
mod generics;
mod nested;
mod parameters;
mod plain;
mod supplied;
mod twin;
mod variables;

pub use parameters::parameters;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use supplied::Source;
use syn::{Expr, FnArg, ItemFn};

use crate::fault;
use crate::signature::{Function, Kind, is_data_mark};

pub fn attribute(kind: Kind, options: TokenStream, item: TokenStream) -> TokenStream {
    let item = keep_precedence(item);
    let Ok(function) = syn::parse2::<ItemFn>(item.clone()) else {
        let problem = format!("`{}` belongs on a function with a body", kind.attribute());
        let error = fault(
            item.clone().into_iter().next(),
            &problem,
            "move it to a free function",
        )
        .into_compile_error();
        return quote!(#error #item);
    };
    expand(kind, options, function.clone()).unwrap_or_else(|error| recover(function, &error))
}

fn expand(kind: Kind, options: TokenStream, item: ItemFn) -> syn::Result<TokenStream> {
    let source = Source::parse(kind, options)?;
    let function = Function::parse(kind, item)?;
    let plain = plain::Plain::new(&function);
    let twin = twin::expand(&function, &source, plain.gate())?.items;
    let front = match kind {
        Kind::Helper => plain.helper(),
        _ => entry::expand(&function, &plain),
    };
    let home = plain.home();
    Ok(quote!(#front #home #twin))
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
        let mut rebuilt = Group::new(group.delimiter(), contents);
        rebuilt.set_span(group.span());
        rebuilt.into()
    };
    tokens.into_iter().map(enclose).collect()
}

/// Leaves the name defined, so that one mistake gives one message.
fn recover(mut function: ItemFn, error: &syn::Error) -> TokenStream {
    let error = error.to_compile_error();
    for input in &mut function.sig.inputs {
        if let FnArg::Typed(input) = input {
            input.attrs.retain(|attribute| !is_data_mark(attribute));
        }
    }
    if function.sig.receiver().is_some() {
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
