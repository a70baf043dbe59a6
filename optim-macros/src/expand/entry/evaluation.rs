//! The tag's evaluators, which call the plain body and its twin on a flat slice.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type, parse_quote};

use super::Entry;
use crate::expand::generics::GenericList;
use crate::expand::variables::Variables;
use crate::signature::{Function, Kind, Parameter, Role};
use crate::{output, types};

fn local(name: &str) -> Ident {
    format_ident!("__{name}", span = Span::mixed_site())
}

impl Entry<'_> {
    pub(super) fn evaluation(&self, variables: &Variables) -> TokenStream {
        let (function, tag, private) = (self.instance, self.tag(), quote!(::optim::__private));
        let [x, layout, data, predictor, take] =
            ["x", "layout", "data", "predictor", "take"].map(local);
        let (generics, data_type) = data_type(function);
        let predictor_type = (function.with_role(Role::Predictor).next())
            .map(|parameter| types::shared_referent(&parameter.ty).unwrap_or(&parameter.ty));
        let inputs = |scalar: &TokenStream| {
            let leading = predictor_type.map(|ty| quote!(#predictor: &#ty,));
            quote!(#leading #x: &[#scalar], #layout: &#private::Layout, #data: &#data_type)
        };
        let call = |path: &TokenStream, scalar: &TokenStream| {
            let arguments = arguments(function, variables.arguments(&x, &layout, scalar));
            quote!(#path(#(#arguments),*))
        };
        let (number, variable) = (quote!(f64), quote!(#private::Variable<__C>));
        let (plain_inputs, inputs) = (inputs(&number), inputs(&variable));
        let (plain_call, twin_call) = (call(&self.plain, &number), call(&self.twin, &variable));

        let is_bare = output::is_bare(function.kind, &function.output);
        let unwrap = |call: &TokenStream| match (function.kind, is_bare) {
            (Kind::Residuals, true) => quote!(#take(#call.as_slice()); true),
            (Kind::Residuals, false) => quote!(__Returns::residuals(#call, #take)),
            (_, true) => quote!(#call),
            (_, false) => quote!(__Returns::number(#call)),
        };
        let (value, run) = (unwrap(&plain_call), unwrap(&twin_call));
        let (inline, carrier) = (
            crate::inline_when_optimised(),
            quote!(__C: #private::Carrier),
        );
        let evaluators = match function.kind {
            Kind::Residuals => quote! {
                #inline
                fn values(#plain_inputs, #take: impl ::core::ops::FnOnce(&[f64])) -> bool { #value }
                #inline
                fn run<#carrier>(#inputs, #take: impl ::core::ops::FnOnce(&[#variable])) -> bool { #run }
            },
            _ => quote! {
                #inline
                fn value(#plain_inputs) -> f64 { #value }
                #inline
                fn run<#carrier>(#inputs) -> #variable { #run }
            },
        };
        let screening = predictor_type.map(screening);
        let returns = (!is_bare).then(|| returns_alias(function));
        let refusal = (!is_bare).then(|| refusal(function, &plain_inputs, &plain_call));
        let implemented = match function.kind {
            Kind::Model => quote!(Predict),
            Kind::Residuals => quote!(EvaluateResiduals),
            _ => quote!(Evaluate),
        };
        let (declaration, bounds) = (generics.declaration(), generics.where_clause());
        quote! {
            #returns

            #[diagnostic::do_not_recommend]
            impl<#declaration> #private::#implemented<#data_type> for #tag #bounds {
                #screening
                #evaluators
                #refusal
            }
        }
    }
}

/// The tuple of all the data, and the generic parameters that it needs.
fn data_type(function: &Function) -> (GenericList, TokenStream) {
    let mut generics = GenericList::new(&function.item.sig.generics);
    let mut data_types = Vec::new();
    for parameter in function.with_role(Role::Data) {
        let mut ty = parameter.ty.clone();
        generics.name_impl_traits(&mut ty);
        generics.name_lifetimes(&mut ty);
        if function.scope.is_generic(&ty) || types::mentions(&parameter.ty, "impl") {
            generics
                .predicates
                .push(parse_quote!(#ty: ::core::clone::Clone));
        }
        data_types.push(ty);
    }
    (generics, quote!((#(#data_types,)*)))
}

/// One for each parameter, given those for the variables.
fn arguments(function: &Function, variables: Vec<TokenStream>) -> Vec<TokenStream> {
    let (mut variables, mut data_positions) = (variables.into_iter(), 0..);
    let argument = |Parameter { ty, role, .. }: &Parameter| {
        let (span, predictor) = (ty.span(), local("predictor"));
        Some(match role {
            Role::Variable => variables.next()?,
            Role::Predictor if types::shared_referent(ty).is_some() => quote!(#predictor),
            Role::Predictor => {
                quote_spanned!(span=> ::optim::__private::Reusable::again(#predictor))
            }
            Role::Data => {
                let position = syn::Index {
                    index: data_positions.next()?,
                    span,
                };
                let mut data = local("data");
                data.set_span(data.span().located_at(span));
                quote_spanned!(span=> ::optim::__private::Reusable::again(&#data.#position))
            }
        })
    };
    function.parameters.iter().filter_map(argument).collect()
}

/// A model's predictor, and the test for NaN in it.
fn screening(ty: &Type) -> TokenStream {
    let predictor = local("predictor");
    quote! {
        type Predictor = #ty;

        #[inline]
        fn is_finite(#predictor: &#ty) -> bool {
            #[allow(unused_imports)]
            use ::optim::__private::ScreenOther as _;
            ::optim::__private::Screen(#predictor).passes()
        }
    }
}

/// Declares `__Returns`. If the return type does not suit, this says so once and silences what follows.
fn returns_alias(function: &Function) -> TokenStream {
    let (output, private) = (&function.output, quote!(::optim::__private));
    // A constant cannot name generic parameters.
    if function.scope.is_generic(output) || function.item.sig.generics.lifetimes().next().is_some()
    {
        return quote!(type __Returns = #private::Returns;);
    }
    let check = match function.kind {
        Kind::Residuals => quote!(check_residuals),
        _ => quote!(check_number),
    };
    quote!(type __Returns = <#private::Returns as #private::Gate<{ #private::Returns::#check::<#output>() }>>::Same;)
}

/// The members for a function that may return `Err` or `None`.
fn refusal(function: &Function, inputs: &TokenStream, call: &TokenStream) -> TokenStream {
    let (output, private) = (&function.output, quote!(::optim::__private));
    let [error, refusal] = ["error", "refusal"].map(local);
    let count = (function.kind == Kind::Residuals).then(
        || quote!(const COUNT: ::core::option::Option<usize> = __Returns::count::<#output>();),
    );
    quote! {
        #count

        fn refusal(#inputs) -> ::core::option::Option<#private::Refusal> {
            use #private::describers::*;
            let #refusal = __Returns::error(#call).map(|#error| #private::Describe(#error).refusal());
            #refusal
        }
    }
}
