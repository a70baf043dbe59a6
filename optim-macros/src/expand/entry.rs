//! What makes a function an objective, residuals or a model: the generic front, and the tag's impls.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type, parse_quote};

use super::allow_lints;
use super::generics::GenericList;
use super::plain::Plain;
use super::variables::Variables;
use crate::signature::{Function, Kind, Role};
use crate::types;

pub fn expand(function: &Function, plain: &Plain) -> TokenStream {
    let variables = Variables::of(function);
    let parts = [
        argument(function),
        description(function, &variables),
        evaluation(function, plain, &variables),
    ];
    let (front, allow, shape) = (
        front(function, plain),
        allow_lints(),
        variables.declared_shape(),
    );
    quote! {
        #front

        #[allow(unused_imports, clippy::wildcard_imports)]
        use ::optim::__private::methods::*;

        #allow
        const _: () = {
            type __Shape = #shape;
            #(#parts)*
        };
    }
}

fn local(name: &str) -> Ident {
    format_ident!("__{name}", span = Span::mixed_site())
}

/// The trait that the first parameter's stand-in implements, and the type that it is declared as.
fn first_argument(function: &Function, declared: &Type) -> TokenStream {
    let (name, output) = (function.name(), &function.output);
    match types::shared_referent(declared) {
        Some(referent) => quote!(::optim::__private::BorrowedArgument<#name, #referent, #output>),
        None => quote!(::optim::__private::Argument<#name, #declared, #output>),
    }
}

/// The function that the user calls. Rustdoc is shown the signature as it was written.
fn front(function: &Function, plain: &Plain) -> TokenStream {
    let (name, visibility, signature) = (function.name(), &function.item.vis, &function.item.sig);
    let (attributes, path, names) = (
        plain.front_attributes(),
        plain.path(),
        plain.argument_names(),
    );
    let first = &function.parameters[0].ty;
    let bound = first_argument(function, first);
    let (bound, ty) = match types::shared_referent(first) {
        Some(_) => (quote!(?Sized + #bound), quote!(&__X)),
        None => (bound, quote!(__X)),
    };
    let generics = GenericList::new(&signature.generics);
    let (declaration, bounds) = (generics.declaration(), generics.where_clause());
    let (head, rest) = (&names[0], &names[1..]);
    let rest_types = function.parameters[1..]
        .iter()
        .map(|parameter| &parameter.ty);
    quote! {
        #[cfg(doc)]
        #attributes
        #[allow(unused_variables)]
        #visibility #signature { loop {} }

        #[cfg(not(doc))]
        #attributes
        #[allow(clippy::multiple_bound_locations)]
        #visibility fn #name<#declaration __X: #bound>(#head: #ty, #(#rest: #rest_types),*) -> __X::Output #bounds {
            __X::call(#head, move |#head| #path(#(#names),*))
        }
    }
}

/// Lets the first parameter's own type be passed for it.
fn argument(function: &Function) -> TokenStream {
    let (mut generics, mut declared) = (GenericList::default(), function.parameters[0].ty.clone());
    generics.parameters.extend(
        function
            .item
            .sig
            .generics
            .lifetimes()
            .cloned()
            .map(syn::GenericParam::Lifetime),
    );
    generics.name_lifetimes(&mut declared);
    let (declaration, bound, output) = (
        generics.declaration(),
        first_argument(function, &declared),
        &function.output,
    );
    let referent = types::shared_referent(&declared);
    let (reference, ty) = (referent.map(|_| quote!(&)), referent.unwrap_or(&declared));
    quote! {
        impl<#declaration> #bound for #ty {
            type Output = #output;

            #[inline(always)]
            fn call(#reference self, function: impl ::core::ops::FnOnce(#reference Self) -> #output) -> #output {
                function(self)
            }
        }
    }
}

fn description(function: &Function, variables: &Variables) -> TokenStream {
    let (name, names) = (function.name(), variables.names());
    let private = quote!(::optim::__private);
    let size = match variables.is_fixed() {
        true => quote!(#private::Const<{ <__Shape as #private::Flat>::COUNT }>),
        false => quote!(#private::Dyn),
    };
    let kind = match function.kind {
        Kind::Residuals => quote!(Residuals),
        Kind::Model => quote!(Model),
        _ => quote!(Objective),
    };
    let rest: Vec<_> = (1..function.parameters.len())
        .map(|position| format_ident!("__P{position}"))
        .collect();
    let data = &rest[rest.len() - function.with_role(Role::Data).count()..];
    quote! {
        impl #private::Function for #name {
            type Kind = #private::kind::#kind;
            type Shape = __Shape;
            type Size = #size;

            fn names() -> #private::Names {
                #names
            }
        }

        impl<#(#rest),*> #private::Signature<(#(#rest,)*)> for #name {
            type Data = (#(#data,)*);
        }
    }
}

fn evaluation(function: &Function, plain: &Plain, variables: &Variables) -> TokenStream {
    let [x, data, predictor, take] = ["x", "data", "predictor", "take"].map(local);
    let (name, private) = (function.name(), quote!(::optim::__private));
    let inline = crate::inline_when_optimised();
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
    let data_arguments = function
        .with_role(Role::Data)
        .enumerate()
        .map(|(position, parameter)| {
            let (position, span) = (
                syn::Index {
                    index: position as u32,
                    span: parameter.ty.span(),
                },
                parameter.ty.span(),
            );
            let data = Ident::new(&data.to_string(), data.span().located_at(span));
            quote_spanned!(span=> , ::optim::__private::Reusable::again(&#data.#position))
        });
    let data_arguments = quote!(#(#data_arguments)*);
    let declared_predictor = function
        .with_role(Role::Predictor)
        .next()
        .map(|parameter| &parameter.ty);
    let leading = declared_predictor.map(|ty| match types::shared_referent(ty) {
        Some(_) => quote!(#predictor,),
        None => quote_spanned!(ty.span()=> ::optim::__private::Reusable::again(#predictor),),
    });

    let call = |path: TokenStream, read: TokenStream| {
        variables.unpack(
            &x,
            &read,
            |variables| quote!(#path(#leading #variables #data_arguments)),
        )
    };
    let value = call(plain.path(), quote!(<__Shape as #private::Flat>::read));
    let run = call(
        quote!(#name::__run),
        quote!(<__Shape as #private::Gather<__C>>::gather),
    );

    let (declaration, bounds) = (generics.declaration(), generics.where_clause());
    let (all_data, variable, carrier) = (
        quote!((#(#data_types,)*)),
        quote!(#private::Variable<__C>),
        quote!(__C: #private::Carrier),
    );
    let (plain_inputs, inputs) = (
        quote!(#x: &[f64], #data: &#all_data),
        quote!(#x: &[#variable], #data: &#all_data),
    );
    let (implemented, members) = match declared_predictor {
        Some(ty) => {
            let ty = types::shared_referent(ty).unwrap_or(ty);
            (
                quote!(Predict),
                quote! {
                    type Predictor = #ty;
                    #[inline]
                    fn is_finite(#predictor: &#ty) -> bool {
                        #[allow(unused_imports)]
                        use #private::ScreenOther as _;
                        #private::Screen(#predictor).passes()
                    }
                    #inline
                    fn value(#predictor: &#ty, #plain_inputs) -> f64 { #value }
                    #inline
                    fn run<#carrier>(#predictor: &#ty, #inputs) -> #variable { #run }
                },
            )
        }
        None if function.kind == Kind::Residuals => (
            quote!(EvaluateResiduals),
            quote! {
                #inline
                fn values<__R>(#plain_inputs, #take: impl ::core::ops::FnOnce(&[f64]) -> __R) -> __R { #take(#value.as_slice()) }
                #inline
                fn run<#carrier, __R>(#inputs, #take: impl ::core::ops::FnOnce(&[#variable]) -> __R) -> __R { #take(#run.as_slice()) }
            },
        ),
        None => (
            quote!(Evaluate),
            quote! {
                #inline
                fn value(#plain_inputs) -> f64 { #value }
                #inline
                fn run<#carrier>(#inputs) -> #variable { #run }
            },
        ),
    };
    quote!(#[diagnostic::do_not_recommend] impl<#declaration> #private::#implemented<#all_data> for #name #bounds { #members })
}
