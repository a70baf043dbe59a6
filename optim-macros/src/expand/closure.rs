//! `problem!`. A closure cannot be generic, so it is copied for each carrier.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{ExprClosure, Pat, ReturnType, parse_quote};

use super::variables::Variables;
use super::{allow_lints, carriers, entrance, keep_precedence};
use crate::body::{self, Policy, Surroundings};
use crate::signature::{Function, Kind, Role};
use crate::{fault, inline_when_optimised};

pub fn problem(tokens: TokenStream) -> syn::Result<TokenStream> {
    let example = "write it in place, as in `optim::problem!(|x: &[f64]| model.cost(x))`";
    let shared = crate::statics::share(
        keep_precedence(tokens.clone()),
        syn::visit_mut::VisitMut::visit_expr_mut,
    );
    let closure: ExprClosure =
        syn::parse2(shared).map_err(|_| fault(&tokens, "`problem!` takes a closure", example))?;
    let function = as_function(&closure)?;
    let variables = Variables::of(&function);
    let [x, layout, returned, error, copied, request] = [
        "__x",
        "__layout",
        "__returned",
        "__error",
        "__copied",
        "__request",
    ]
    .map(|name| format_ident!("{name}", span = Span::mixed_site()));
    let (private, capture, inline, allow) = (
        quote!(::optim::__private),
        &closure.capture,
        inline_when_optimised(),
        allow_lints(),
    );
    let handles: Vec<_> = function
        .parameters
        .iter()
        .map(|parameter| &parameter.handle)
        .collect();
    let annotation =
        |ty: &syn::Type| matches!(closure.output, ReturnType::Type(..)).then(|| quote!(-> #ty));
    let copy = |scalar: TokenStream,
                types: Vec<syn::Type>,
                output: Option<TokenStream>,
                block: TokenStream| {
        let arguments = variables.arguments(&x, &layout, &scalar);
        quote! {
            #private::Copied::<#scalar, _>::new(#inline |#x, #layout| #output {
                #(let #handles: #types = #arguments;)*
                #block
            })
        }
    };

    let (patterns, body) = (
        function
            .parameters
            .iter()
            .map(|parameter| &parameter.pattern),
        &closure.body,
    );
    let written = closure.inputs.iter().filter_map(|input| {
        if let Pat::Type(typed) = input {
            Some((*typed.ty).clone())
        } else {
            None
        }
    });
    let plain = copy(
        quote!(f64),
        written.collect(),
        annotation(&declared_output(&closure)),
        quote!(#(let #patterns = #handles;)* #body),
    );

    // Only the first copy refuses at once, so that one mistake gives one message.
    let rewritten = |policy| {
        body::rewrite(
            &function,
            quote!(__C),
            &Surroundings {
                policy,
                captures: true,
                ..Surroundings::default()
            },
        )
    };
    let (first, rest) = (
        rewritten(Policy::Now)?.block,
        rewritten(Policy::IfReached)?.block,
    );
    let copies = carriers()
        .enumerate()
        .rev()
        .fold(quote!(()), |tail, (position, carrier)| {
            let types = function
                .parameters
                .iter()
                .map(|parameter| entrance::lifted(&parameter.ty, &function.scope));
            let output = annotation(
                &function
                    .scope
                    .lifted(&declared_output(&closure), &quote!(__C)),
            );
            let block = if position == 0 { &first } else { &rest };
            let copy = copy(
                quote!(#private::Variable<__C>),
                types.collect(),
                output,
                quote!(#block),
            );
            quote!(({ type __C = #carrier; #copy }, #tail))
        });
    let (aliases, names) = (variables.aliases(), variables.names());
    let refusal = quote_spanned! {closure.body.span()=>
        |#returned| ::optim::__private::Returns::error(#returned).map(|#error| ::optim::__private::Describe(#error).refusal())
    };
    let borrowing = quote!(#private::Borrowing::new(#plain, #refusal, { #allow let #copied = #copies; #copied }));
    let bodies = match capture {
        Some(_) => quote!(#private::Owning::new(move |#request| #borrowing.serve(#request))),
        None => borrowing,
    };
    Ok(quote! {({
        #[allow(unused_imports)]
        use #private::describers::*;

        #aliases

        struct __Closure;

        impl #private::Function for __Closure {
            type Kind = ();
            type Shape = __Shape;
            type Size = __Size;

            #names
        }

        #private::of_closure(__Closure, #bodies)
    })})
}

fn declared_output(closure: &ExprClosure) -> syn::Type {
    match &closure.output {
        ReturnType::Type(_, ty) => (**ty).clone(),
        ReturnType::Default => parse_quote!(f64),
    }
}

/// The closure as an objective. Only the variables' roles and the body are read from it.
fn as_function(closure: &ExprClosure) -> syn::Result<Function> {
    if let Some(untyped) = closure
        .inputs
        .iter()
        .find(|input| !matches!(input, Pat::Type(_)))
    {
        return Err(fault(
            untyped,
            "a variable of `problem!` needs its type",
            "write it, as in `|a: f64, b: f64|` or `|x: &[f64]|`",
        ));
    }
    let (inputs, body, name) = (
        &closure.inputs,
        &closure.body,
        format_ident!("closure", span = closure.span()),
    );
    // An alias for `f64` counts as one if it is also the type returned.
    let first = closure.inputs.first().and_then(|input| {
        if let Pat::Type(typed) = input {
            Some(&*typed.ty)
        } else {
            None
        }
    });
    let output = first
        .filter(|ty| closure.inputs.len() > 1 && crate::types::Scope::default().is_opaque(ty))
        .map_or_else(|| quote!(f64), |ty| quote!(#ty));
    let function = Function::parse(
        Kind::Objective,
        parse_quote!(fn #name(#inputs) -> #output { #body }),
    )?;
    match function.with_role(Role::Data).next() {
        Some(extra) => Err(fault(
            &extra.ty,
            "the parameters of `problem!` are the variables: several `f64`s, or one of any shape",
            "let the closure capture its data",
        )),
        None => Ok(function.clone()),
    }
}
