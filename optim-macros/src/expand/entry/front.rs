//! The function that the user calls, and what traces it back to its tag.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::visit_mut::VisitMut;
use syn::{GenericParam, Lifetime, Type, parse_quote};

use super::Entry;
use crate::expand::generics::GenericList;
use crate::expand::plain::Plain;
use crate::signature::{Function, Role};
use crate::types;

impl Entry<'_> {
    /// The function with its probed parameter made generic. Rustdoc is shown the signature as it
    /// was written. A first parameter whose pattern is `self` makes it a method.
    pub fn front(&self) -> TokenStream {
        let function = self.written;
        let (name, visibility, signature) =
            (function.name(), &function.item.vis, &function.item.sig);
        let plain = Plain::new(function);
        let (attributes, names) = (plain.front_attributes(), plain.argument_names());
        let mut generics = GenericList::new(&signature.generics);
        let mut types: Vec<_> = function
            .parameters
            .iter()
            .map(|parameter| parameter.ty.clone())
            .collect();
        let output = with_named_borrow(&function.output, &mut types, &mut generics);

        let (probed, path) = (function.probed(), &self.plain);
        let (declared, bound) = self.probed_bound(&types[probed], &output, &mut generics);
        let bound = match types::bare(&types[probed]) {
            Type::Reference(reference) => {
                // The probe is `'static`, and would force that on any data with the same lifetime.
                let is_returned =
                    |lifetime: &&Lifetime| types::mentions(&output, &lifetime.ident.to_string());
                let lifetime = reference.lifetime.as_ref().filter(is_returned);
                generics.predicates.extend(
                    lifetime.map(|lifetime| -> syn::WherePredicate {
                        parse_quote!(#declared: #lifetime)
                    }),
                );
                types[probed] = parse_quote!(&#lifetime __X);
                quote!(?Sized + #bound)
            }
            _ => {
                types[probed] = parse_quote!(__X);
                bound
            }
        };
        let (declaration, bounds, probed) = (
            generics.declaration(),
            generics.where_clause(),
            &names[probed],
        );
        quote! {
            #[cfg(doc)]
            #attributes
            #[allow(unused_variables)]
            #visibility #signature { loop {} }

            #[cfg(not(doc))]
            #attributes
            #[allow(clippy::multiple_bound_locations)]
            #visibility fn #name<#declaration __X: #bound>(#(#names: #types),*) -> __X::Output #bounds {
                __X::call(#probed, move |#probed| #path(#(#names),*))
            }
        }
    }

    /// The probed parameter's type without its `&`, and the trait that its stand-in implements.
    fn probed_bound(
        &self,
        ty: &Type,
        output: &Type,
        generics: &mut GenericList,
    ) -> (Type, TokenStream) {
        let (tag, referent) = (self.written_tag(), types::shared_referent(ty));
        let mut declared = referent.unwrap_or(ty).clone();
        generics.name_lifetimes(&mut declared);
        let bound = match referent {
            Some(_) => quote!(::optim::__private::BorrowedArgument<#tag, #declared, #output>),
            None => quote!(::optim::__private::Argument<#tag, #declared, #output>),
        };
        (declared, bound)
    }

    /// Lets the probed parameter's own type be passed for it.
    pub(super) fn argument(&self) -> TokenStream {
        let (mut generics, probed) = (lifetimes(self.instance), self.instance.probed());
        let ty = &self.written.parameters[probed].ty;
        let names = self.scalars.names();
        let (declared, bound) = self.probed_bound(ty, &parse_quote!(__R), &mut generics);
        let signature = match types::shared_referent(ty) {
            Some(_) => {
                quote!(call<'__a>(&'__a self, function: impl ::core::ops::FnOnce(&'__a Self) -> __R) -> __R where Self: '__a)
            }
            None => quote!(call(self, function: impl ::core::ops::FnOnce(Self) -> __R) -> __R),
        };
        let implemented = |generics: &GenericList| {
            let declaration = generics.declaration();
            quote! {
                impl<#declaration __R> #bound for #declared {
                    type Output = __R;

                    #[inline(always)]
                    fn #signature {
                        function(self)
                    }
                }
            }
        };
        // An impl for a bare parameter would overlap the probe's, and a struct may ask for bounds.
        if names.is_empty()
            || types::is_numeric(&self.scalars.substitute(&declared))
                && types::element(&declared).is_some()
        {
            generics.parameters.extend(
                names
                    .iter()
                    .map(|name| -> GenericParam { parse_quote!(#name) }),
            );
            return implemented(&generics);
        }
        let instance = |float| {
            names.iter().fold(implemented(&generics), |tokens, name| {
                types::rename(tokens, &name.to_string(), float)
            })
        };
        ["f32", "f64"].into_iter().map(instance).collect()
    }

    /// Picks the data out of the front's parameters. The probe hides the type of its own.
    pub(super) fn signature(&self) -> TokenStream {
        let (function, tag) = (self.instance, self.tag());
        let (mut generics, probed) = (lifetimes(function), function.probed());
        let (mut listed, mut data) = (Vec::new(), Vec::new());
        for (position, parameter) in function.parameters.iter().enumerate() {
            let ty: Type = match (position == probed, parameter.role) {
                (false, _) => {
                    let name = format_ident!("__P{position}");
                    generics.parameters.push(parse_quote!(#name));
                    parse_quote!(#name)
                }
                (true, _) if position == 0 => continue,
                (true, Role::Data) => {
                    let mut ty = parameter.ty.clone();
                    generics.name_lifetimes(&mut ty);
                    ty
                }
                (true, _) => parse_quote!(()),
            };
            data.extend((parameter.role == Role::Data).then(|| ty.clone()));
            listed.push(ty);
        }
        let declaration = generics.declaration();
        quote! {
            impl<#declaration> ::optim::__private::Signature<(#(#listed,)*)> for #tag {
                type Data = (#(#data,)*);
            }
        }
    }
}

fn lifetimes(function: &Function) -> GenericList {
    let lifetimes = function.item.sig.generics.lifetimes().cloned();
    GenericList {
        parameters: lifetimes.map(GenericParam::Lifetime).collect(),
        predicates: Vec::new(),
    }
}

/// `output` with the lifetime that elision gives it, as in `Result<f64, &str>`, since a bound has no
/// elision. The input that it comes from gets the same name.
fn with_named_borrow(output: &Type, inputs: &mut [Type], generics: &mut GenericList) -> Type {
    let mut output = output.clone();
    if name_elided(&mut output) {
        generics.parameters.push(parse_quote!('__returned));
        inputs.iter_mut().any(name_elided);
    }
    output
}

/// Calls each elided lifetime `'__returned`. False if there is none.
fn name_elided(ty: &mut Type) -> bool {
    struct Renamer<'a>(&'a [Lifetime]);
    impl VisitMut for Renamer<'_> {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if self.0.contains(lifetime) {
                *lifetime = parse_quote!('__returned);
            }
        }
    }
    let mut fresh = GenericList::default();
    fresh.name_lifetimes(ty);
    let elided: Vec<Lifetime> = fresh
        .parameters
        .iter()
        .map(|name| parse_quote!(#name))
        .collect();
    Renamer(&elided).visit_type_mut(ty);
    !elided.is_empty()
}
