//! Helpers whose derivatives do not come from rewriting their body.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Path, Type};

use crate::signature::{Function, Kind, Parameter, Role};
use crate::{fault, types};

/// Where a function's derivatives come from.
pub enum Source {
    Body,
    Function(Path),
    NumDual,
}

impl Source {
    pub fn parse(kind: Kind, options: TokenStream) -> syn::Result<Self> {
        if kind != Kind::Helper && !options.is_empty() {
            let problem = format!("`{}` takes no options", kind.attribute());
            return Err(fault(
                options,
                &problem,
                "settings are methods on the function, such as `.using(..)` and `.bounds(..)`",
            ));
        }
        let mut source = Self::Body;
        let parser = syn::meta::parser(|option| {
            source = match &source {
                Self::Body if option.path.is_ident("derivatives") => {
                    Self::Function(option.value()?.parse()?)
                }
                Self::Body if option.path.is_ident("num_dual") => Self::NumDual,
                _ => {
                    return Err(fault(
                        &option.path,
                        "unexpected option",
                        "write one of `derivatives = path` and `num_dual`",
                    ));
                }
            };
            Ok(())
        });
        parser.parse2(options)?;
        Ok(source)
    }

    /// The body on variables, unless it is to be rewritten from the plain one.
    pub fn body(&self, function: &Function) -> syn::Result<Option<TokenStream>> {
        if !matches!(self, Self::Body) && !types::is_f64(&function.output) {
            return Err(fault(
                &function.output,
                "a function with supplied derivatives must return `f64`",
                "write one such function for each result",
            ));
        }
        match self {
            Self::Body => Ok(None),
            Self::Function(derivatives) => by_hand(function, derivatives).map(Some),
            Self::NumDual => by_num_dual(function).map(Some),
        }
    }
}

fn by_hand(function: &Function, derivatives: &Path) -> syn::Result<TokenStream> {
    if let Some(parameter) = function
        .with_role(Role::Variable)
        .find(|parameter| !types::is_f64(&parameter.ty))
    {
        return Err(fault(
            &parameter.ty,
            "derivatives can be supplied only for `f64` parameters",
            "mark this parameter `#[data]`",
        ));
    }
    let inputs = function
        .with_role(Role::Variable)
        .map(|parameter| &parameter.handle);
    let arguments = function
        .parameters
        .iter()
        .map(|Parameter { handle, role, .. }| match role {
            Role::Variable => quote!(::optim::constant(#handle)),
            _ => quote!(::core::clone::Clone::clone(&#handle)),
        });
    let (name, arguments) = (function.name(), quote!(#(#arguments),*));
    let derivatives = quote_spanned!(derivatives.span()=> #derivatives(#arguments));
    Ok(quote!({ ::optim::__private::compose([#(#inputs),*], #name(#arguments), #derivatives) }))
}

fn by_num_dual(function: &Function) -> syn::Result<TokenStream> {
    let [inputs, flat, rest] = ["__inputs", "__flat", "__rest"]
        .map(|name| format_ident!("{name}", span = Span::mixed_site()));
    let (mut gather, mut arguments) = (Vec::new(), Vec::new());
    for Parameter {
        handle, role, ty, ..
    } in &function.parameters
    {
        if *role != Role::Variable {
            arguments.push(quote!(::core::clone::Clone::clone(&#handle)));
            continue;
        }
        let referent = types::shared_referent(ty);
        let next = |count: TokenStream| quote!(#rest.split_off(..#count).unwrap());
        let (scalar, list) = (next(quote!(1)), next(quote!(#handle.len())));
        let (part, argument) = match (referent, types::bare(referent.unwrap_or(ty))) {
            (None, ty) if types::is_f64(ty) => (quote!([#handle]), quote!(#scalar[0])),
            (Some(_), Type::Slice(slice)) if types::is_f64(&slice.elem) => (quote!(#handle), list),
            (_, Type::Array(syn::TypeArray { elem, len, .. })) if types::is_f64(elem) => {
                let copy = referent.is_none().then(|| quote!(*));
                (
                    quote!(#handle),
                    quote!(#copy #list.first_chunk::<{ #len }>().unwrap()),
                )
            }
            _ => {
                return Err(fault(
                    ty,
                    "`num_dual` takes variables as `f64`, `&[f64]` or an array of `f64`",
                    "mark this parameter `#[data]`",
                ));
            }
        };
        gather.push(part);
        arguments.push(argument);
    }
    let (name, block) = (function.name(), &function.item.block);
    let patterns = function
        .parameters
        .iter()
        .map(|parameter| &parameter.pattern);
    Ok(quote!({
        let mut #inputs = ::std::vec::Vec::new();
        #(#inputs.extend_from_slice(&#gather[..]);)*
        let #flat: ::std::vec::Vec<f64> = #inputs.iter().map(|input| ::optim::constant(*input)).collect();
        let mut #rest = &#flat[..];
        ::optim::__private::through_num_dual(&#inputs, #name(#(#arguments),*), |mut #rest| {
            let (#(#patterns,)*) = (#(#arguments,)*);
            #block
        })
    }))
}
