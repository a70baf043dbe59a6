//! `#[derive(Parameters)]`: a flat layout, names, and a mirror struct that holds variables.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, Member, Type};

use super::allow_lints;
use crate::{fault, types};

pub fn parameters(item: TokenStream) -> syn::Result<TokenStream> {
    let input: DeriveInput = syn::parse2(item)?;
    let fields = validate(&input)?;
    let (flat, mirror, allow) = (flat(&input, fields), mirror(&input, fields), allow_lints());
    Ok(quote!(#allow const _: () = { #flat #mirror };))
}

fn validate(input: &DeriveInput) -> syn::Result<&Fields> {
    let remedy = "use a struct whose fields are `f64`s, arrays and other such structs";
    let fields = match &input.data {
        Data::Struct(record) if !record.fields.is_empty() => &record.fields,
        _ => {
            return Err(fault(
                &input.ident,
                "`Parameters` needs a struct with at least one field",
                remedy,
            ));
        }
    };
    if !input.generics.params.is_empty() {
        return Err(fault(
            &input.generics,
            "a `Parameters` struct cannot be generic",
            remedy,
        ));
    }
    for field in fields {
        let mut ty = types::bare(&field.ty);
        while let Type::Array(array) = ty {
            ty = types::bare(&array.elem);
        }
        if types::is_plain_data(ty) || types::may_borrow(ty) {
            return Err(fault(
                ty,
                "every field of a `Parameters` struct is a variable, and must be made of `f64`s",
                "pass this one as data instead",
            ));
        }
        if types::name(ty).is_some_and(|name| name == "Vec" || name == "DVector") {
            return Err(fault(
                ty,
                "a `Parameters` struct has a fixed number of variables",
                "use an array, or take all the variables as `&[f64]`",
            ));
        }
    }
    Ok(fields)
}

/// Where each field starts, and after them the total.
fn offsets(fields: &Fields) -> Vec<TokenStream> {
    let mut offsets = vec![quote!(0)];
    for (index, field) in fields.iter().enumerate() {
        let (start, ty) = (&offsets[index], &field.ty);
        offsets.push(quote_spanned!(ty.span()=> #start + <#ty as ::optim::__private::Flat>::COUNT));
    }
    offsets
}

fn flat(input: &DeriveInput, fields: &Fields) -> TokenStream {
    let (name, private) = (&input.ident, quote!(::optim::__private));
    let members: Vec<_> = fields.members().collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    let offsets = offsets(fields);
    let count = offsets.last();
    let labels = members.iter().map(|member| match member {
        Member::Named(name) => name.to_string().trim_start_matches("r#").to_owned(),
        Member::Unnamed(position) => position.index.to_string(),
    });
    quote! {
        impl #private::Flat for #name {
            const COUNT: usize = #count;

            #[inline]
            fn read(values: &[f64]) -> Self {
                Self { #(#members: #private::Flat::read(&values[#offsets..]),)* }
            }

            #[inline]
            fn write(&self, values: &mut [f64]) {
                #(#private::Flat::write(&self.#members, &mut values[#offsets..]);)*
            }

            fn push_names(stem: &str, names: &mut ::std::vec::Vec<::std::string::String>) {
                #(<#types as #private::Flat>::push_names(&#private::member_name(stem, #labels), names);)*
            }
        }
    }
}

fn mirror(input: &DeriveInput, fields: &Fields) -> TokenStream {
    let (name, visibility, private) = (&input.ident, &input.vis, quote!(::optim::__private));
    let mirror = quote::format_ident!("{name}WithVariables");
    let members: Vec<_> = fields.members().collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    let offsets = offsets(fields);
    let declarations = fields.iter().map(
        |syn::Field {
             vis,
             ident,
             colon_token,
             ty,
             ..
         }| { quote!(#vis #ident #colon_token <#ty as #private::Lift<__C>>::Lifted) },
    );
    let body = match fields {
        Fields::Named(_) => quote!({ #(#declarations),* }),
        _ => quote!((#(#declarations),*);),
    };
    let generics = quote!(<__C: #private::Carrier>);
    quote! {
        #[derive(Clone, Copy)]
        #visibility struct #mirror #generics #body

        impl #generics ::core::fmt::Debug for #mirror<__C> {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                formatter.debug_struct(stringify!(#name)) #(.field(stringify!(#members), &self.#members))* .finish()
            }
        }

        impl #private::HoldsReals for #name {}

        impl #generics #private::HoldsReals for #mirror<__C> {}

        impl #generics #private::Lift<__C> for #name {
            type Lifted = #mirror<__C>;

            #[inline]
            fn lift(&self) -> #mirror<__C> {
                #mirror { #(#members: #private::Lift::<__C>::lift(&self.#members),)* }
            }
        }

        impl #generics #private::Lift<__C> for #mirror<__C> {
            type Lifted = Self;

            #[inline]
            fn lift(&self) -> Self {
                *self
            }
        }

        impl #generics #private::Gather<__C> for #name {
            #[inline(always)]
            fn gather(variables: &[#private::Variable<__C>]) -> #mirror<__C> {
                #mirror { #(#members: <#types as #private::Gather<__C>>::gather(&variables[#offsets..]),)* }
            }
        }
    }
}
