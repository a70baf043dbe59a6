//! How a helper's parameter takes either variables or data, which is lifted on the way in.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Type, parse_quote};

use super::generics::GenericList;
use crate::body::is_array_ref;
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

/// What the macro makes of a parameter's type.
enum Form {
    /// Data could not be copied, so it takes only variables.
    Exact,
    Fields,
    Numbers,
    /// An alias, an annotated struct, a library's type or data: only types can tell.
    Named,
}

fn form(ty: &Type, scope: &Scope) -> Form {
    let is_opaque_borrow = |part: &Type| {
        types::is_mutable_reference(part)
            || matches!(
                part,
                Type::TraitObject(_) | Type::ImplTrait(_) | Type::FnPtr(_) | Type::Ptr(_)
            )
    };
    match types::bare(ty) {
        _ if !scope.may_hold_reals(ty) => Form::Exact,
        Type::Tuple(_) => Form::Fields,
        _ if types::any_part(ty, is_opaque_borrow)
            || types::mentions(ty, "str")
            || types::mentions(ty, "static") =>
        {
            Form::Exact
        }
        _ if borrows_twice(ty) => Form::Exact,
        _ if types::is_numeric(ty) || borrows_any_array(ty) => Form::Numbers,
        _ => Form::Named,
    }
}

/// Whether this is `&ArrayRef<f64, _>`, whose callers rely on a coercion.
fn borrows_any_array(ty: &Type) -> bool {
    types::shared_referent(ty).is_some_and(|array| {
        types::name(array).is_some_and(|name| is_array_ref(&name.to_string()))
            && types::element(array).is_some_and(types::is_f64)
    })
}

/// A copy can be kept only of what borrows nothing. A slice of references needs no copy of its own.
fn borrows_twice(ty: &Type) -> bool {
    let holds_reference =
        |ty: &Type| types::any_part(ty, |part| matches!(part, Type::Reference(_)));
    let inner = match types::shared_referent(ty) {
        Some(Type::Slice(slice)) => types::shared_referent(&slice.elem).unwrap_or(&slice.elem),
        Some(referent) => referent,
        None => {
            return types::any_part(ty, |part| {
                types::shared_referent(part).is_some_and(holds_reference)
            });
        }
    };
    holds_reference(inner)
}

/// A reference's referent, and a slice's item: what must be lifted for a [`Form::Named`].
fn named_part(ty: &Type) -> &Type {
    match types::shared_referent(ty) {
        Some(Type::Slice(slice)) => &slice.elem,
        Some(referent) => referent,
        None => ty,
    }
}

/// `ty` with `part` in place of its [`named_part`].
fn with_named_part(ty: &Type, part: &impl ToTokens) -> Type {
    match (types::bare(ty), types::shared_referent(ty)) {
        (Type::Reference(syn::TypeReference { lifetime, .. }), Some(Type::Slice(_))) => {
            parse_quote!(&#lifetime [#part])
        }
        (Type::Reference(syn::TypeReference { lifetime, .. }), Some(_)) => {
            parse_quote!(&#lifetime #part)
        }
        _ => parse_quote!(#part),
    }
}

/// The type that a parameter has among variables.
pub fn lifted(ty: &Type, scope: &Scope) -> Type {
    let carrier = quote!(__C);
    let part = named_part(ty);
    let is_view = !types::lifetimes(types::core(part)).is_empty() && types::mentions(part, "f64");
    match (form(ty, scope), types::bare(ty)) {
        (Form::Fields, Type::Tuple(tuple)) => {
            let fields = tuple.elems.iter().map(|field| lifted(field, scope));
            parse_quote!((#(#fields,)*))
        }
        (Form::Named, _) if !scope.has_type_parameter(ty) && !is_view => {
            with_named_part(ty, &scope.converted(part, &carrier))
        }
        _ => scope.lifted(ty, &carrier),
    }
}

/// Whether lifting this parameter may copy what one of its named types borrows.
pub fn needs_keep(ty: &Type, scope: &Scope) -> bool {
    match (form(ty, scope), types::bare(ty)) {
        (Form::Fields, Type::Tuple(tuple)) => {
            tuple.elems.iter().any(|field| needs_keep(field, scope))
        }
        (Form::Named, _) => types::may_borrow(named_part(ty)),
        _ => false,
    }
}

/// Where the lifted copies of borrowed data go.
#[derive(Clone)]
pub struct Storage {
    pub ty: TokenStream,
    pub value: TokenStream,
}

pub struct Entrances<'a> {
    pub scope: &'a Scope,
    pub generics: &'a mut GenericList,
    pub storage: Storage,
    /// Whether the result borrows from the parameter, so that a copy must go to the caller's keep.
    pub outlives_call: bool,
}

impl Entrances<'_> {
    /// For `value` of the plain type `ty`.
    pub fn of(&mut self, ty: &Type, value: &TokenStream) -> Entrance {
        match (form(ty, self.scope), types::bare(ty)) {
            (Form::Fields, Type::Tuple(tuple)) => self.of_fields(tuple, value),
            (Form::Numbers, _) => self.of_numbers(ty, value),
            (Form::Named, _) => self.of_named(ty, value),
            _ => Entrance::exact(lifted(ty, self.scope), value),
        }
    }

    fn of_fields(&mut self, tuple: &syn::TypeTuple, value: &TokenStream) -> Entrance {
        let fields = tuple.elems.iter().zip((0..).map(syn::Index::from));
        let parts: Vec<_> = fields
            .map(|(field, index)| self.of(field, &quote!(#value.#index)))
            .collect();
        let (types, arguments) = (
            parts.iter().map(|part| &part.ty),
            parts.iter().map(|part| &part.argument),
        );
        Entrance {
            ty: parse_quote!((#(#types,)*)),
            argument: quote!((#(#arguments,)*)),
            choices: parts.iter().flat_map(|part| part.choices.clone()).collect(),
        }
    }

    /// Each `f64` becomes a type parameter, which keeps the coercions of the type around it.
    fn of_numbers(&mut self, ty: &Type, value: &TokenStream) -> Entrance {
        let (mut choices, private) = (Vec::new(), quote!(::optim::__private));
        let generic = types::replace(ty, |ty| {
            let number = types::is_f64(ty).then(|| self.generics.fresh_type())?;
            self.generics
                .predicates
                .push(parse_quote!(#number: #private::Number<__C>));
            choices.push([
                quote!(#number),
                quote!(f64),
                quote!(#private::Variable<__C>),
            ]);
            Some(parse_quote!(#number))
        });
        let referent = types::shared_referent(ty);
        let keep = match (
            self.outlives_call,
            types::may_borrow(referent.unwrap_or(ty)),
        ) {
            (true, _) => self.storage.value.clone(),
            (false, true) => quote!(&#private::Keep::new()),
            (false, false) => quote!(()),
        };
        let argument = match referent.filter(|_| !self.outlives_call) {
            Some(_) => quote!(&*#private::Lend::<__C, _>::lend(#value, #keep)),
            None => quote!(#private::IntoLifted::<__C, _>::into_lifted(#value, #keep)),
        };
        Entrance {
            ty: generic,
            argument,
            choices,
        }
    }

    fn of_named(&mut self, ty: &Type, value: &TokenStream) -> Entrance {
        let (given, private) = (self.generics.fresh_type(), quote!(::optim::__private));
        let (
            Storage {
                ty: keep_type,
                value: keep,
            },
            declared,
        ) = (&self.storage, named_part(ty));
        let (named, whole) = (self.scope.converts(declared), lifted(ty, self.scope));
        let forms = quote!(<#named as #private::Declared<fn(&#declared), __C>>);
        let (plain, lifted) = (quote!(#forms::Plain), quote!(#forms::Lifted));
        let otherwise = named_part(&whole);
        let (bound, argument) = match types::shared_referent(ty) {
            Some(_) if self.outlives_call => {
                let (given, lifted) = (with_named_part(ty, &given), with_named_part(ty, &lifted));
                let bound = quote!(#private::Accepts<#given, __C, #keep_type, #lifted>);
                (
                    bound.clone(),
                    quote!(<#named as #bound>::accept::<#whole>(#value, #keep)),
                )
            }
            None => {
                let bound = quote!(#private::Accepts<#given, __C, #keep_type, #lifted>);
                (
                    bound.clone(),
                    quote!(<#named as #bound>::accept::<#otherwise>(#value, #keep)),
                )
            }
            Some(referent) => {
                let shaped = |item: &dyn ToTokens| match referent {
                    Type::Slice(_) => quote!([#item]),
                    _ => quote!(#item),
                };
                let [given, lifted, otherwise] =
                    [shaped(&given), shaped(&lifted), shaped(otherwise)];
                let bound = quote!(#private::Borrows<#given, __C, #keep_type, #lifted>);
                (
                    bound.clone(),
                    quote!(&*<#named as #bound>::borrow::<#otherwise>(#value, #keep)),
                )
            }
        };
        self.generics.predicates.push(parse_quote!(#named: #bound));
        Entrance {
            ty: with_named_part(
                ty,
                &quote!(<#named as #private::Choose>::Of<#given, #otherwise>),
            ),
            argument,
            choices: vec![[quote!(#given), plain, lifted]],
        }
    }
}
