//! The function on plain numbers.
//!
//! Where it can, its body goes in a constant that the rewritten body's types depend on. A type error
//! in it then silences the copy, and is reported once.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Ident};

use crate::signature::Function;
use crate::types;

pub struct Plain<'a> {
    function: &'a Function,
    gated: bool,
}

impl<'a> Plain<'a> {
    pub fn new(function: &'a Function) -> Self {
        let signature = &function.item.sig;
        let generic = !signature.generics.params.is_empty() || types::mentions(signature, "impl");
        let stays_const =
            signature.constness.is_some() && function.kind == crate::signature::Kind::Helper;
        Self {
            function,
            gated: !generic && !stays_const,
        }
    }

    /// The path to call.
    pub fn path(&self) -> TokenStream {
        let name = self.function.name();
        quote!(#name::__PLAIN)
    }

    /// A constant `true` that has no value if the body has a type error.
    pub fn gate(&self) -> Option<TokenStream> {
        let path = self.path();
        self.gated.then(|| quote!({ let _checked = #path; true }))
    }

    /// The tag's impl that holds the body.
    pub fn home(&self) -> TokenStream {
        let Function {
            item,
            parameters,
            output,
            kind,
            ..
        } = self.function;
        if !self.gated && *kind == crate::signature::Kind::Helper {
            return TokenStream::new();
        }
        let (name, block) = (self.function.name(), &item.block);
        let lints = item
            .attrs
            .iter()
            .filter(|attribute| is_lint(attribute))
            .map(outer);
        let body = if self.gated {
            let (attributes, patterns): (Vec<_>, Vec<_>) = parameters
                .iter()
                .map(|parameter| (&parameter.attributes, &parameter.pattern))
                .unzip();
            let types: Vec<_> = parameters.iter().map(|parameter| &parameter.ty).collect();
            let annotation = (!types::may_borrow(output)).then(|| quote!(-> #output));
            quote! {
                #[allow(clippy::type_complexity)]
                const __PLAIN: fn(#(#types),*) -> #output = |#(#(#attributes)* #patterns),*| #annotation #block;
            }
        } else {
            let mut signature = item.sig.clone();
            signature.ident = Ident::new("__PLAIN", name.span());
            quote!(#[allow(non_snake_case)] #[inline] #signature #block)
        };
        quote!(impl #name { #(#lints)* #body })
    }

    /// A helper keeps its signature.
    pub fn helper(&self) -> TokenStream {
        if !self.gated {
            return self.function.item.to_token_stream();
        }
        let (attributes, visibility) = (self.front_attributes(), &self.function.item.vis);
        let (name, output) = (self.function.name(), &self.function.item.sig.output);
        let (names, path) = (self.argument_names(), self.path());
        let types = self
            .function
            .parameters
            .iter()
            .map(|parameter| &parameter.ty);
        quote! {
            #attributes
            #visibility fn #name(#(#names: #types),*) #output {
                #path(#(#names),*)
            }
        }
    }

    /// The user's names where there are any, since editors and rustdoc show them.
    pub fn argument_names(&self) -> Vec<Ident> {
        let names = self.function.parameters.iter().map(|parameter| {
            let mut name = parameter.name().unwrap_or(&parameter.handle).clone();
            // Resolved apart from the user's own, so that a lint on the name is not repeated.
            name.set_span(parameter.handle.span());
            name
        });
        names.collect()
    }

    /// An `#[expect]` is met in the body, so on the function that forwards to it it is an `#[allow]`.
    pub fn front_attributes(&self) -> TokenStream {
        let attributes = &self.function.item.attrs;
        let inline = (!attributes
            .iter()
            .any(|attribute| attribute.path().is_ident("inline")))
        .then(|| quote!(#[inline]));
        let attributes = attributes
            .iter()
            .map(|attribute| match attribute.meta.require_list() {
                Ok(list) if list.path.is_ident("expect") => {
                    let lints = &list.tokens;
                    quote!(#[allow(#lints)])
                }
                _ => outer(attribute),
            });
        quote!(#(#attributes)* #inline #[allow(non_snake_case, clippy::used_underscore_binding, clippy::used_underscore_items)])
    }
}

fn outer(attribute: &Attribute) -> TokenStream {
    let meta = &attribute.meta;
    quote!(#[#meta])
}

fn is_lint(attribute: &Attribute) -> bool {
    ["allow", "expect", "warn", "deny", "forbid"]
        .iter()
        .any(|level| attribute.path().is_ident(level))
}
