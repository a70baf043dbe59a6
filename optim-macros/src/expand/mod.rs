//! The items that each attribute emits.

mod entry;
mod generics;
mod nested;
mod parameters;
mod plain;
mod supplied;
mod twin;

pub use parameters::parameters;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use supplied::Source;
use syn::{FnArg, ItemFn};

use crate::fault;
use crate::signature::{Function, Kind, is_data_mark};

pub fn attribute(kind: Kind, options: TokenStream, item: TokenStream) -> TokenStream {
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
        #visibility const #name: #error = loop {};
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
