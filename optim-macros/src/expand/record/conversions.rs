//! From a struct or an enum to its twin, and back.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{GenericParam, Ident};

use super::{Field, Record};
use crate::expand::generics::GenericList;

/// The generics of an impl that takes a keep.
struct Keeping {
    declaration: TokenStream,
    ty: TokenStream,
}

impl Record<'_> {
    /// What borrows needs a keep that outlives it. Anything else takes any, or none.
    fn keeping(&self) -> Keeping {
        let declaration = self.generics.declaration();
        let lifetimes: Vec<_> = self
            .input
            .generics
            .lifetimes()
            .map(|parameter| &parameter.lifetime)
            .collect();
        match lifetimes.is_empty() {
            true => Keeping {
                declaration: quote!(#declaration __K: Copy,),
                ty: quote!(__K),
            },
            false => Keeping {
                declaration: quote!('__k: #(#lifetimes)+*, #declaration),
                ty: quote!(&'__k ::optim::__private::Keep),
            },
        }
    }

    /// A `match` that builds `to` from `from`, with `convert` applied to each field.
    pub(super) fn rebuilt(
        &self,
        value: TokenStream,
        [from, to]: [&Ident; 2],
        convert: impl Fn(&Field) -> TokenStream,
    ) -> TokenStream {
        let arms = self.variants.iter().map(|variant| {
            let (pattern, built) = (variant.pattern(from), variant.on(to, &convert));
            quote!(#pattern => #built)
        });
        quote!(match #value { #(#arms,)* })
    }

    pub(super) fn field_bounds(&self, bound: impl Fn(&Field) -> TokenStream) -> TokenStream {
        let bounds = self.fields().filter(|field| !field.is_recursive).map(bound);
        quote!(#(#bounds,)*)
    }

    pub(super) fn conversions(&self) -> TokenStream {
        let private = quote!(::optim::__private);
        let (name, plain, twin) = (&self.input.ident, self.plain_type(), self.twin_type());
        let (declaration, bounds) = (self.generics.declaration(), self.generics.where_clause());
        let generics = quote!(#declaration __C: #private::Carrier);
        let Keeping {
            declaration: keeping,
            ty: keep_type,
        } = self.keeping();
        let keep = format_ident!("__keep", span = Span::mixed_site());
        let converter = |field: &Field, how: &str| {
            let (
                Field {
                    converter,
                    plain,
                    lifted,
                    ..
                },
                how,
            ) = (field, Ident::new(how, Span::call_site()));
            let keep_type = (how != "Restores").then(|| quote!(#keep_type,));
            (
                converter.clone(),
                quote!(#private::#how<#plain, __C, #keep_type #lifted>),
            )
        };
        let converted = |value, ends, how: &str, method: TokenStream, keep: Option<&Ident>| {
            self.rebuilt(value, ends, |field| {
                let ((converter, bound), binding) = (converter(field, how), &field.binding);
                quote!(<#converter as #bound>::#method(#binding, #keep))
            })
        };
        let required = |how: &str| {
            self.field_bounds(|field| {
                let (converter, bound) = converter(field, how);
                quote!(#converter: #bound)
            })
        };
        let moved = converted(
            quote!(self),
            [name, &self.twin],
            "Moves",
            quote!(take),
            Some(&keep),
        );
        let copied = converted(
            quote!(self),
            [name, &self.twin],
            "Copies",
            quote!(copy),
            Some(&keep),
        );
        let restored = converted(
            quote!(lifted),
            [&self.twin, name],
            "Restores",
            quote!(restore),
            None,
        );
        let (copies, restores, lookup) = (required("Copies"), required("Restores"), self.lookup());
        let duplicated = self.rebuilt(
            quote!(self),
            [&self.twin; 2],
            |Field { binding, .. }| quote!(#private::Field(#binding).copied()),
        );
        let operands = self.operands();
        quote! {
            use #private::fallbacks::*;

            #lookup
            #operands

            impl<#declaration> #private::HoldsReals for #plain #bounds {}
            impl<#generics> #private::HoldsReals for #twin #bounds {}
            impl<#generics> #private::IsTwin for #twin #bounds {}

            impl<#generics> #private::Varies for #twin #bounds {
                type Plain = #plain;
            }

            impl<#generics> #private::Lift<__C> for #plain #bounds {
                type Lifted = #twin;
            }

            impl<#generics> #private::Lift<__C> for #twin #bounds {
                type Lifted = Self;
            }

            impl<#keeping __C: #private::Carrier> #private::IntoLifted<__C, #keep_type> for #plain #bounds {
                #[inline]
                fn into_lifted(self, #keep: #keep_type) -> #twin { #moved }
            }

            impl<#keeping __C: #private::Carrier> #private::ToLifted<__C, #keep_type> for #plain #bounds #copies {
                #[inline]
                fn to_lifted(&self, #keep: #keep_type) -> #twin { #copied }
            }

            impl<#generics> #private::FromLifted<__C> for #plain #bounds #restores {
                fn from_lifted(lifted: &#twin) -> Self { #restored }
            }

            impl<#generics, __K: Copy> #private::IntoLifted<__C, __K> for #twin #bounds {
                #[inline]
                fn into_lifted(self, _: __K) -> Self { self }

                #[inline]
                fn lift_vec(items: ::std::vec::Vec<Self>, _: __K) -> ::std::vec::Vec<Self> { items }
            }

            impl<#keeping __C: #private::Carrier> #private::ToLifted<__C, #keep_type> for #twin #bounds {
                fn to_lifted(&self, _: #keep_type) -> Self { #duplicated }

                #[inline]
                fn already_lifted(items: &[Self]) -> ::core::option::Option<&[Self]> { ::core::option::Option::Some(items) }
            }
        }
    }

    /// The way from the type as it is written, with any arguments, to its twin.
    fn lookup(&self) -> TokenStream {
        let generics = GenericList::new(&self.input.generics);
        let (declaration, arguments, bounds) = (
            generics.declaration(),
            generics.all_arguments(),
            generics.where_clause(),
        );
        let (name, twin) = (&self.input.ident, &self.twin);
        quote! {
            impl<#declaration __C: ::optim::__private::Carrier> ::optim::__private::HasTwin<__C> for #name<#arguments> #bounds {
                type Twin = #twin<#arguments __C>;
            }
        }
    }

    fn operands(&self) -> TokenStream {
        let private = quote!(::optim::__private);
        let (plain, twin) = (self.plain_type(), self.twin_type());
        let (declaration, bounds) = (self.generics.declaration(), self.generics.where_clause());
        let keep = quote!(&'__k #private::Keep);
        let operand = |ty: TokenStream,
                       class: TokenStream,
                       lifted: TokenStream,
                       bound: TokenStream,
                       value: TokenStream| {
            quote! {
                impl<'__k, '__a, #declaration __C: #private::Carrier> #private::LiftOperand<'__k, __C> for #ty #bounds #bound {
                    type Class = #private::class::#class;
                    type Argument = #lifted;
                    type Factor = #lifted;

                    #[inline]
                    fn argument(self, keep: #keep) -> #lifted { #value }

                    #[inline]
                    fn factor(self, keep: #keep) -> #lifted { #value }
                }
            }
        };
        let forms = [quote!(), quote!(&'__a)].map(|reference| {
            let (bound, lifted) = (
                quote!(Self: #private::IntoLifted<__C, #keep>),
                quote!(<Self as #private::Lift<__C>>::Lifted),
            );
            let lift = quote!(#private::IntoLifted::<__C, _>::into_lifted(self, keep));
            let of_plain = operand(
                quote!(#reference #plain),
                quote!(PlainCompound),
                lifted,
                bound,
                lift,
            );
            let of_twin = operand(
                quote!(#reference #twin),
                quote!(VariableCompound),
                quote!(Self),
                quote!(),
                quote!(self),
            );
            quote!(#of_plain #of_twin)
        });
        quote!(#(#forms)*)
    }

    /// A type with no numbers needs no twin, but may ride along in a tuple that has some.
    pub(super) fn as_its_own_twin(&self) -> TokenStream {
        if self
            .input
            .generics
            .params
            .iter()
            .any(|parameter| !matches!(parameter, GenericParam::Const(_)))
        {
            return TokenStream::new();
        }
        let (private, name, plain) = (
            quote!(::optim::__private),
            &self.input.ident,
            self.plain_type(),
        );
        let declaration = self.generics.declaration();
        let copied = self.rebuilt(
            quote!(self),
            [name; 2],
            |Field { binding, .. }| quote!(#private::Field(#binding).copied()),
        );
        let copied = if self.variants.is_empty() {
            quote!(match *self {})
        } else {
            copied
        };
        quote! {
            use #private::fallbacks::*;

            impl<#declaration __C> #private::Lift<__C> for #plain {
                type Lifted = Self;
            }

            impl<#declaration __C, __K: Copy> #private::IntoLifted<__C, __K> for #plain {
                fn into_lifted(self, _: __K) -> Self { self }
            }

            impl<#declaration __C, __K: Copy> #private::ToLifted<__C, __K> for #plain {
                fn to_lifted(&self, _: __K) -> Self { #copied }
            }

            impl<#declaration __C> #private::FromLifted<__C> for #plain {
                fn from_lifted(lifted: &Self) -> Self { #private::ToLifted::<__C, ()>::to_lifted(lifted, ()) }
            }
        }
    }
}
