//! The standard traits of a twin. An attribute cannot see every derive, so each is conditional.
//!
//! Comparing and displaying go through the plain type, so that they mean what its own impls mean.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{Field, Record};

impl Record<'_> {
    pub(super) fn standard_traits(&self) -> TokenStream {
        let private = quote!(::optim::__private);
        let (plain, twin, bounds) = (
            self.plain_type(),
            self.twin_type(),
            self.generics.where_clause(),
        );
        let declaration = self.generics.declaration();
        let generics = quote!(#declaration __C: #private::Carrier);
        // A bound under `for` is not checked until it is used, so it may be false.
        let each_field = |bound: TokenStream| {
            self.field_bounds(|Field { lifted, .. }| quote!(for<'__any> #lifted: #bound))
        };
        let (clones, copies) = (
            each_field(quote!(::core::clone::Clone)),
            each_field(quote!(::core::marker::Copy)),
        );
        let cloned = self.rebuilt(
            quote!(self),
            [&self.twin; 2],
            |Field { binding, .. }| quote!(::core::clone::Clone::clone(#binding)),
        );
        let copy = (!self.fields().any(|field| field.is_recursive))
            .then(|| quote!(impl<#generics> ::core::marker::Copy for #twin #bounds #copies {}));
        let restored = |bound: TokenStream| quote!(#bounds for<'__any> #plain: #bound + #private::FromLifted<__C, Lifted = Self>);
        let [equal, ordered, displayed] = [
            quote!(::core::cmp::PartialEq),
            quote!(::core::cmp::PartialOrd),
            quote!(::core::fmt::Display),
        ]
        .map(restored);
        let [this, other] = [quote!(self), quote!(other)]
            .map(|value| quote!(&<#plain as #private::FromLifted<__C>>::from_lifted(#value)));
        let debug = self.debug();
        quote! {
            #copy

            impl<#generics> ::core::clone::Clone for #twin #bounds #clones {
                #[inline]
                fn clone(&self) -> Self { #cloned }
            }

            impl<#generics> ::core::default::Default for #twin
            #bounds for<'__any> #plain: ::core::default::Default + #private::IntoLifted<__C, (), Lifted = Self>
            {
                fn default() -> Self {
                    #private::IntoLifted::<__C, ()>::into_lifted(<#plain as ::core::default::Default>::default(), ())
                }
            }

            impl<#generics> ::core::cmp::PartialEq for #twin #equal {
                fn eq(&self, other: &Self) -> bool { ::core::cmp::PartialEq::eq(#this, #other) }
            }

            impl<#generics> ::core::cmp::PartialEq<#plain> for #twin #equal {
                fn eq(&self, other: &#plain) -> bool { ::core::cmp::PartialEq::eq(#this, other) }
            }

            impl<#generics> ::core::cmp::PartialOrd for #twin #ordered {
                fn partial_cmp(&self, other: &Self) -> ::core::option::Option<::core::cmp::Ordering> {
                    ::core::cmp::PartialOrd::partial_cmp(#this, #other)
                }
            }

            impl<#generics> ::core::fmt::Display for #twin #displayed {
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::core::fmt::Display::fmt(#this, formatter)
                }
            }

            impl<#generics> ::core::fmt::Debug for #twin #bounds {
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { #debug }
            }
        }
    }

    /// Field by field, since a supertrait may ask for it of a twin that has no way back.
    fn debug(&self) -> TokenStream {
        let arms = self.variants.iter().map(|variant| {
            let (pattern, name) = (variant.pattern(&self.twin), variant.name.as_ref().unwrap_or(&self.input.ident).to_string());
            let labels = variant.fields.iter().map(|field| field.member.to_token_stream().to_string());
            let bindings = variant.fields.iter().map(|field| &field.binding);
            quote!(#pattern => formatter.debug_struct(#name) #(.field(#labels, ::optim::__private::Field(#bindings).shown()))* .finish())
        });
        quote!(match self { #(#arms,)* })
    }
}
