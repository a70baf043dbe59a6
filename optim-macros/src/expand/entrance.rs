//! How a helper's parameter takes either variables or data, which is lifted on the way in.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Ident, Type, parse_quote};

use super::generics::GenericList;
use crate::types::{self, Scope};

pub struct Entrance {
    /// The parameter's type for callers.
    pub ty: Type,
    /// The lifted argument.
    pub argument: TokenStream,
    /// For each type that is inferred from the argument: itself, its plain form and its lifted form.
    pub choices: Vec<[TokenStream; 3]>,
}

impl Entrance {
    pub fn exact(ty: Type, argument: &impl ToTokens) -> Self {
        Self {
            ty,
            argument: argument.to_token_stream(),
            choices: Vec::new(),
        }
    }

    /// What the caller's side settles for an argument such as `None`.
    pub fn settled_types(&self) -> TokenStream {
        let forms = (0..3).map(|form| {
            let types = self.choices.iter().map(|choice| &choice[form]);
            quote!((#(#types,)*))
        });
        quote!((#(#forms),*))
    }
}

pub struct Entrances<'a> {
    pub scope: &'a Scope,
    pub generics: &'a mut GenericList,
    pub keep: &'a Ident,
}

impl Entrances<'_> {
    /// For `value` of the plain type `ty`. Where data could not be copied, it takes only variables.
    pub fn of(&mut self, ty: &Type, value: &TokenStream) -> Entrance {
        let lifted = self.scope.lifted(ty, &quote!(__C));
        let elided = !matches!(types::bare(ty), Type::Reference(reference) if reference.lifetime.is_some() || reference.mutability.is_some());
        let referent = types::shared_referent(ty);
        let owned = referent.unwrap_or(ty);
        let entrance = if !elided || !self.scope.may_hold_reals(owned) {
            None
        } else if types::may_borrow(owned) {
            self.of_borrowing(ty, value)
        } else if types::mentions(owned, "f64") {
            Some(self.of_numbers(ty, value))
        } else {
            (!self.scope.is_generic(owned)).then(|| self.of_named(ty, value))
        };
        entrance.unwrap_or_else(|| Entrance::exact(lifted, value))
    }

    /// Each `f64` becomes a type parameter, which keeps the coercions of the type around it.
    fn of_numbers(&mut self, ty: &Type, value: &TokenStream) -> Entrance {
        let mut choices = Vec::new();
        let generic = types::replace(ty, |ty| {
            let number = types::is_f64(ty).then(|| self.generics.fresh_type())?;
            self.generics
                .predicates
                .push(parse_quote!(#number: ::optim::__private::Number<__C>));
            choices.push([
                quote!(#number),
                quote!(f64),
                quote!(::optim::__private::Variable<__C>),
            ]);
            Some(parse_quote!(#number))
        });
        let keep = self.keep;
        let argument = match types::shared_referent(ty) {
            Some(_) => quote!(#keep.lend(#value)),
            None => quote!(::optim::__private::Lift::<__C>::into_lifted(#value)),
        };
        Entrance {
            ty: generic,
            argument,
            choices,
        }
    }

    /// An alias, a `Parameters` struct or data: only types can tell.
    fn of_named(&mut self, ty: &Type, value: &TokenStream) -> Entrance {
        let (given, keep) = (self.generics.fresh_type(), self.keep);
        let (declared, ty, convert) = match types::shared_referent(ty) {
            None => (ty, quote!(#given), quote!(value(#value))),
            Some(Type::Slice(slice)) => (
                &*slice.elem,
                quote!(&[#given]),
                quote!(slice(#value, &#keep)),
            ),
            Some(referent) => (referent, quote!(&#given), quote!(reference(#value, &#keep))),
        };
        let (named, lifted) = (
            types::named(declared),
            self.scope.lifted(declared, &quote!(__C)),
        );
        let accepts = quote!(::optim::__private::Accepts<#given, __C, #lifted>);
        self.generics
            .predicates
            .push(parse_quote!(#named: #accepts));
        Entrance {
            ty: parse_quote!(#ty),
            argument: quote!(<#named as #accepts>::#convert),
            choices: vec![[quote!(#given), quote!(#declared), quote!(#lifted)]],
        }
    }

    /// An option, a tuple or a slice with references inside is rebuilt around their lifted forms.
    fn of_borrowing(&mut self, ty: &Type, value: &TokenStream) -> Option<Entrance> {
        let item = format_ident!("__item", span = Span::mixed_site()).into_token_stream();
        match (types::bare(ty), types::shared_referent(ty)) {
            (Type::Tuple(tuple), _) => {
                let fields = tuple.elems.iter().zip((0..).map(syn::Index::from));
                let parts: Vec<_> = fields
                    .map(|(field, index)| self.of(field, &quote!(#value.#index)))
                    .collect();
                let (types, arguments) = (
                    parts.iter().map(|part| &part.ty),
                    parts.iter().map(|part| &part.argument),
                );
                let choices = parts.iter().flat_map(|part| part.choices.clone()).collect();
                Some(Entrance {
                    ty: parse_quote!((#(#types,)*)),
                    argument: quote!((#(#arguments,)*)),
                    choices,
                })
            }
            (_, Some(Type::Slice(slice)))
                if types::shared_referent(&slice.elem)
                    .is_some_and(|row| !types::may_borrow(row)) =>
            {
                let Entrance {
                    ty,
                    argument,
                    choices,
                } = self.of(&slice.elem, &item);
                let argument =
                    quote!(&#value.iter().map(|&#item| #argument).collect::<::std::vec::Vec<_>>());
                Some(Entrance {
                    ty: parse_quote!(&[#ty]),
                    argument,
                    choices,
                })
            }
            _ if types::name(ty).is_some_and(|name| name == "Option") => {
                let Entrance {
                    ty,
                    argument,
                    choices,
                } = self.of(types::element(ty)?, &item);
                Some(Entrance {
                    ty: parse_quote!(::core::option::Option<#ty>),
                    argument: quote!(#value.map(|#item| #argument)),
                    choices,
                })
            }
            _ => None,
        }
    }
}
