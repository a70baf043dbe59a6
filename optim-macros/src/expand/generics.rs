//! The generic parameters that generated items need.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{
    GenericArgument, GenericParam, Generics, Lifetime, PathArguments, Type, TypeParamBound,
    WherePredicate, parse_quote,
};

/// A list of generic parameters with their bounds, to which more can be added.
#[derive(Clone, Default)]
pub struct GenericList {
    pub parameters: Vec<GenericParam>,
    pub predicates: Vec<WherePredicate>,
}

impl GenericList {
    /// Moves all bounds to the `where` clause.
    pub fn new(generics: &Generics) -> Self {
        let mut list = Self::default();
        for parameter in &generics.params {
            match parameter {
                GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                    list.parameters.push(parse_quote!(#ident));
                    list.predicates.push(parse_quote!(#ident: #bounds));
                }
                other => list.parameters.push(other.clone()),
            }
        }
        list.predicates.extend(
            generics
                .where_clause
                .iter()
                .flat_map(|clause| clause.predicates.clone()),
        );
        list
    }

    pub fn fresh_type(&mut self) -> syn::Ident {
        let name = format_ident!("__T{}", self.parameters.len());
        self.parameters.push(parse_quote!(#name));
        name
    }

    /// Replaces each `impl Trait` in `ty` with a new parameter.
    pub fn name_impl_traits(&mut self, ty: &mut Type) {
        struct Namer<'a>(&'a mut GenericList);
        impl VisitMut for Namer<'_> {
            fn visit_type_mut(&mut self, ty: &mut Type) {
                let Type::ImplTrait(hidden) = ty else {
                    return visit_mut::visit_type_mut(self, ty);
                };
                let (name, bounds) = (self.0.fresh_type(), &hidden.bounds);
                self.0.predicates.push(parse_quote!(#name: #bounds));
                *ty = parse_quote!(#name);
            }
        }
        Namer(self).visit_type_mut(ty);
    }

    /// Replaces each elided lifetime in `ty` with a new parameter.
    pub fn name_lifetimes(&mut self, ty: &mut Type) {
        struct Namer<'a>(&'a mut GenericList);
        impl VisitMut for Namer<'_> {
            fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
                reference.lifetime.get_or_insert_with(|| parse_quote!('_));
                visit_mut::visit_type_reference_mut(self, reference);
            }

            fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
                if lifetime.ident == "_" {
                    *lifetime = Lifetime::new(
                        &format!("'__l{}", self.0.parameters.len()),
                        Span::call_site(),
                    );
                    self.0.parameters.push(parse_quote!(#lifetime));
                }
            }

            // Lifetimes in function types are bound by those types.
            fn visit_parenthesized_generic_arguments_mut(
                &mut self,
                _: &mut syn::ParenthesizedGenericArguments,
            ) {
            }

            fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
        }
        Namer(self).visit_type_mut(ty);
    }

    /// The parameters as declared, each followed by a comma.
    pub fn declaration(&self) -> TokenStream {
        let is_lifetime =
            |parameter: &&GenericParam| matches!(parameter, GenericParam::Lifetime(_));
        let (lifetimes, others): (Vec<_>, Vec<_>) = self.parameters.iter().partition(is_lifetime);
        quote!(#(#lifetimes,)* #(#others,)*)
    }

    /// The type and const parameters as arguments, each followed by a comma.
    pub fn arguments(&self) -> TokenStream {
        let names = self
            .parameters
            .iter()
            .filter_map(|parameter| match parameter {
                GenericParam::Type(parameter) => Some(&parameter.ident),
                GenericParam::Const(parameter) => Some(&parameter.ident),
                _ => None,
            });
        quote!(#(#names,)*)
    }

    pub fn where_clause(&self) -> TokenStream {
        let predicates = &self.predicates;
        quote!(where #(#predicates,)*)
    }
}

/// A concrete type that meets `bound`, if the bound is on functions or iterators of numbers.
pub fn stand_in(bound: &TypeParamBound) -> Option<Type> {
    let TypeParamBound::Trait(bound) = bound else {
        return None;
    };
    let last = bound.path.segments.last()?;
    match &last.arguments {
        PathArguments::Parenthesized(signature) => {
            let (signature, lifetimes) = (signature.to_token_stream(), &bound.lifetimes);
            Some(parse_quote!(#lifetimes fn #signature))
        }
        PathArguments::AngleBracketed(list) => match list.args.first()? {
            GenericArgument::AssocType(item) if item.ident == "Item" => {
                let item = &item.ty;
                Some(parse_quote!(::core::iter::Empty<#item>))
            }
            _ => None,
        },
        PathArguments::None => None,
    }
}
