//! `#[derive(Parameters)]`: a flat layout and names, beside the twin.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, Member};

use super::{allow_lints, module, record};
use crate::{fault, types};

pub fn parameters(item: TokenStream) -> syn::Result<TokenStream> {
    let input: DeriveInput = syn::parse2(item)?;
    let fields = validate(&input)?;
    // An attribute below the derive has yet to run, and will make the twin.
    let twin = match module::is_annotated(&input.attrs) {
        true => TokenStream::new(),
        false => record::expand(&input, record::Origin::Derive)?,
    };
    let (shape, allow) = (shape(&input, fields), allow_lints());
    Ok(quote!(#twin #allow const _: () = { #shape };))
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
        while let Some(element) = types::element(ty) {
            ty = types::bare(element);
        }
        if types::is_plain_data(ty) || types::may_borrow(ty) {
            return Err(fault(
                ty,
                "every field of a `Parameters` struct is a variable, and must be made of `f64`s",
                "pass this one as data instead",
            ));
        }
    }
    Ok(fields)
}

/// How the struct is flattened and named, and rebuilt from numbers or variables.
fn shape(input: &DeriveInput, fields: &Fields) -> TokenStream {
    let (name, private) = (&input.ident, quote!(::optim::__private));
    let members: Vec<_> = fields.members().collect();
    let shapes: Vec<_> = (fields.iter().map(|field| &field.ty))
        .map(|ty| quote_spanned!(ty.span()=> <#ty as ::optim::__private::Shape>))
        .collect();
    let labels = members.iter().map(|member| match member {
        Member::Named(name) => name.to_string().trim_start_matches("r#").to_owned(),
        Member::Unnamed(position) => position.index.to_string(),
    });
    let twin = record::twin_name(name);
    let of_numbers = gather(fields, &quote!(f64), &quote!(#name));
    let of_variables = gather(
        fields,
        &quote!(#private::Variable<__C>),
        &quote!(#twin::<__C>),
    );
    quote! {
        impl ::optim::Parameters for #name {}

        impl #private::Compound for #name {}

        impl #private::Shape for #name {
            const EXTENT: #private::Extent = #private::Extent::Fixed(0) #(.and(#shapes::EXTENT))*;

            #[inline]
            fn write(&self, __sink: &mut impl #private::Sink) {
                #(#shapes::write(&self.#members, __sink);)*
            }

            fn name_each(__stem: &str, __namer: &mut dyn #private::Namer) {
                #(#shapes::name_each(&#private::member_name(__stem, #labels), __namer);)*
            }
        }

        impl #private::Gather<f64> for #name { #of_numbers }

        impl<__C: #private::Carrier> #private::Gather<#private::Variable<__C>> for #name { #of_variables }
    }
}

/// The members of a `Gather` impl that builds the struct `gathered` from `scalar`s.
fn gather(fields: &Fields, scalar: &TokenStream, gathered: &TokenStream) -> TokenStream {
    let (members, private): (Vec<_>, _) = (fields.members().collect(), quote!(::optim::__private));
    let parts: Vec<_> = (fields.iter().map(|field| &field.ty))
        .map(|ty| quote!(<#ty as #private::Gather<#scalar>>))
        .collect();
    quote! {
        type Gathered = #gathered;

        #[inline(always)]
        fn gather(__reader: &mut #private::Reader<'_, #scalar>) -> #gathered {
            #gathered { #(#members: #parts::gather(__reader),)* }
        }

        #[inline]
        fn refill(__target: &mut #gathered, __reader: &mut #private::Reader<'_, #scalar>) {
            #(#parts::refill(&mut __target.#members, __reader);)*
        }
    }
}
