//! The variables of an entry point: their shape, their names, and how a flat slice becomes them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Ident, Pat, Type, parse_quote};

use crate::signature::{Function, Parameter, Role};
use crate::types;

enum Layout {
    Scalars,
    Slice,
    Vec,
    Vector,
    /// A type whose `Parameters` impl lays it out.
    Fixed,
}

pub struct Variables<'a> {
    parameters: Vec<&'a Parameter>,
    layout: Layout,
    /// The first one's type, without its `&`.
    owned: &'a Type,
    borrowed: bool,
}

impl<'a> Variables<'a> {
    pub fn of(function: &'a Function) -> Self {
        let parameters: Vec<_> = function.with_role(Role::Variable).collect();
        let referent = types::shared_referent(&parameters[0].ty);
        let owned = types::bare(referent.unwrap_or(&parameters[0].ty));
        let layout = match types::name(owned).map(Ident::to_string).as_deref() {
            _ if parameters.len() > 1 => Layout::Scalars,
            Some("Vec") => Layout::Vec,
            Some("DVector") => Layout::Vector,
            _ if matches!(owned, Type::Slice(_)) => Layout::Slice,
            _ => Layout::Fixed,
        };
        Self {
            parameters,
            layout,
            owned,
            borrowed: referent.is_some(),
        }
    }

    pub fn declared_shape(&self) -> Type {
        let count = self.parameters.len();
        match self.layout {
            Layout::Scalars => parse_quote!([f64; #count]),
            Layout::Slice => parse_quote!(::std::vec::Vec<f64>),
            // If the type is no `Parameters`, this says so once and silences what follows.
            Layout::Fixed => {
                let owned = self.owned;
                parse_quote!(<#owned as ::optim::__private::Gate<{ <#owned as ::optim::__private::Flat>::COUNT < usize::MAX }>>::Same)
            }
            _ => self.owned.clone(),
        }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self.layout, Layout::Scalars | Layout::Fixed)
    }

    pub fn names(&self) -> TokenStream {
        let spell = |name: &Ident| name.to_string().trim_start_matches("r#").to_owned();
        let own = |pattern: &Pat, position: usize| match pattern {
            Pat::Ident(binding) => spell(&binding.ident),
            _ => format!("x[{position}]"),
        };
        let listed = |patterns: Vec<&Pat>| {
            let names = patterns
                .into_iter()
                .enumerate()
                .map(|(position, pattern)| own(pattern, position));
            quote!(::optim::__private::Names::Listed(
                ::std::vec![#(#names.into()),*]
            ))
        };
        let first = self.parameters[0];
        let stem = first.name().map_or_else(|| "x".to_owned(), spell);
        let pattern = if let Pat::Reference(reference) = &first.pattern {
            &reference.pat
        } else {
            &first.pattern
        };
        let names_each = |slice: &syn::PatSlice| {
            types::element(self.owned).is_some_and(types::is_f64)
                && !slice.to_token_stream().to_string().contains("..")
        };
        match (&self.layout, pattern) {
            (Layout::Scalars, _) => listed(
                self.parameters
                    .iter()
                    .map(|parameter| &parameter.pattern)
                    .collect(),
            ),
            (Layout::Fixed, Pat::Slice(slice)) if names_each(slice) => {
                listed(slice.elems.iter().collect())
            }
            (Layout::Fixed, _) => {
                quote!(::optim::__private::listed_names::<__Shape>(#stem))
            }
            _ => quote!(::optim::__private::Names::Indexed(#stem.into())),
        }
    }

    /// Calls `call` with the variables as arguments, read from the flat slice `x`.
    pub fn unpack(
        &self,
        x: &Ident,
        read: &TokenStream,
        call: impl Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let lend = |with: TokenStream| {
            let inner = call(if self.borrowed {
                quote!(#x)
            } else {
                quote!(#x.clone())
            });
            quote!(::optim::__private::#with(#x, #[inline(always)] |#x| #inner))
        };
        let flat_array = matches!(self.owned, Type::Array(array) if types::is_f64(&array.elem));
        match self.layout {
            Layout::Scalars => {
                let positions = 0..self.parameters.len();
                call(quote!(#(#x[#positions]),*))
            }
            Layout::Slice => call(quote!(#x)),
            Layout::Vec => lend(quote!(with_vec)),
            Layout::Vector => lend(quote!(with_vector)),
            Layout::Fixed if flat_array => {
                let copy = (!self.borrowed).then(|| quote!(*));
                call(quote!(#copy #x.first_chunk().unwrap()))
            }
            Layout::Fixed => {
                let borrow = self.borrowed.then(|| quote!(&));
                call(quote!(#borrow #read(#x)))
            }
        }
    }
}
