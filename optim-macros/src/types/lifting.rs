//! A type's counterpart that holds variables.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, Generics, Ident, Lifetime, PathArguments, Type, parse_quote};

use super::{
    any_part, bare, core, is_container, is_f64, is_numeric, is_plain_data, mentions, name,
    names_container, path,
};
use crate::{markers, source};

/// The generic parameters in scope, which a constant expression cannot name.
#[derive(Clone, Default)]
pub struct Scope {
    types: Vec<Ident>,
    constants: Vec<Ident>,
}

impl Scope {
    pub fn new(generics: &Generics) -> Self {
        Self {
            types: generics
                .type_params()
                .map(|parameter| parameter.ident.clone())
                .collect(),
            constants: generics
                .const_params()
                .map(|parameter| parameter.ident.clone())
                .collect(),
        }
    }

    pub fn is_parameter(&self, name: &Ident) -> bool {
        self.types.contains(name) || self.constants.contains(name) || name == "Self"
    }

    /// The path of a type that the user or another crate has declared.
    fn declared<'t>(&self, ty: &'t Type) -> Option<&'t syn::Path> {
        let path = path(ty).filter(|_| !is_f64(ty) && !is_plain_data(ty))?;
        let first = &path.segments.first()?.ident;
        let has_owner = (path.segments.iter().rev().skip(1))
            .any(|segment| segment.ident.to_string().starts_with(char::is_uppercase));
        (!self.is_parameter(first) && !has_owner).then_some(path)
    }

    /// A name that may turn out to be an alias for something with `f64`s, or an annotated struct.
    pub fn is_opaque(&self, ty: &Type) -> bool {
        self.declared(ty)
            .is_some_and(|path| !has_type_arguments(path))
    }

    /// Like `is_opaque`, for a name with type arguments.
    fn may_be_record<'t>(&self, ty: &'t Type) -> Option<&'t syn::Path> {
        self.declared(ty)
            .filter(|path| has_type_arguments(path) && !is_container(ty) && !is_array_of_data(ty))
    }

    /// An alias whose arguments are only sizes, as in `Vertex<3>`, so that its numbers do not show.
    fn is_sized_alias(&self, ty: &Type) -> bool {
        let is_size =
            |parameter: &syn::GenericParam| matches!(parameter, syn::GenericParam::Const(_));
        let alias = self
            .may_be_record(ty)
            .filter(|_| !mentions(ty, "_"))
            .and_then(source::alias);
        alias.is_some_and(|alias| alias.generics.params.iter().all(is_size))
    }

    pub fn may_be_annotated(&self, ty: &Type) -> bool {
        self.is_opaque(ty) || self.may_be_record(ty).is_some()
    }

    /// `<Type as Trait>::Name`, for a type and a trait that are known.
    fn is_projection(&self, ty: &Type) -> bool {
        matches!(bare(ty), Type::Path(path) if path.qself.is_some())
            && !self.is_generic(ty)
            && !mentions(ty, "Self")
            && !mentions(ty, "__private")
    }

    pub fn is_generic(&self, ty: &Type) -> bool {
        self.has_type_parameter(ty)
            || self
                .constants
                .iter()
                .any(|constant| mentions(ty, &constant.to_string()))
    }

    pub fn has_type_parameter(&self, ty: &Type) -> bool {
        self.types
            .iter()
            .any(|parameter| mentions(ty, &parameter.to_string()))
    }

    /// Whether the lifted type may differ from this one.
    pub fn may_hold_reals(&self, ty: &Type) -> bool {
        any_part(ty, |part| {
            is_f64(part) || self.may_be_annotated(part) || self.is_projection(part)
        })
    }

    /// Whether a value of this type may hold variables, if only behind a bound or `dyn`.
    pub fn may_vary(&self, ty: &Type) -> bool {
        self.may_hold_reals(ty)
            || self.has_type_parameter(ty)
            || mentions(ty, "dyn")
            || mentions(ty, "impl")
    }

    /// `ty` with variables on `carrier` wherever it has `f64`s.
    pub fn lifted(&self, ty: &Type, carrier: &TokenStream) -> Type {
        let mut ty = ty.clone();
        Lifter {
            scope: self,
            carrier,
        }
        .visit_type_mut(&mut ty);
        ty
    }

    /// The `Named<..>` that says whether a value of this type can be converted as a whole.
    pub fn converts(&self, ty: &Type) -> TokenStream {
        if !self.may_hold_reals(ty) || borrows_for_ever(ty) {
            return quote!(::optim::__private::Named<false>);
        }
        if !self.has_type_parameter(ty) {
            return named(&self.without_constants(ty));
        }
        let is_record = self
            .may_be_record(core(ty))
            .filter(|_| !super::may_borrow(ty));
        // ndarray's arrays lift in any dimension, which is not so of nalgebra's matrices.
        let is_array = name(core(ty)).is_some_and(|name| name == "Array")
            && super::element(core(ty)).is_some_and(is_f64);
        let answer = if is_array {
            quote!(true)
        } else {
            is_record.map_or_else(|| quote!(false), markers::is_record)
        };
        quote!(::optim::__private::Named<{ #answer }>)
    }

    /// `ty` lifted if a value of it can be converted, and else as it is.
    pub fn converted(&self, ty: &Type, carrier: &TokenStream) -> Type {
        if !self.may_hold_reals(ty) {
            return ty.clone();
        }
        if is_numeric(ty) && !super::may_borrow(ty) {
            return self.lifted(ty, carrier);
        }
        let converts = self.converts(ty);
        parse_quote!(<#converts as ::optim::__private::Resolve<#ty, #carrier>>::Type)
    }

    /// Whether a type lifts does not depend on its sizes.
    fn without_constants(&self, ty: &Type) -> Type {
        struct Eraser<'a>(&'a Scope);
        impl VisitMut for Eraser<'_> {
            fn visit_expr_mut(&mut self, size: &mut syn::Expr) {
                if self
                    .0
                    .constants
                    .iter()
                    .any(|constant| mentions(size, &constant.to_string()))
                {
                    *size = parse_quote!(1);
                }
            }

            fn visit_generic_argument_mut(&mut self, argument: &mut GenericArgument) {
                match argument {
                    GenericArgument::Type(ty)
                        if name(ty).is_some_and(|name| self.0.constants.contains(name)) =>
                    {
                        *argument = parse_quote!(1);
                    }
                    _ => visit_mut::visit_generic_argument_mut(self, argument),
                }
            }
        }
        let mut ty = ty.clone();
        Eraser(self).visit_type_mut(&mut ty);
        ty
    }
}

/// As `Array1<usize>` is.
fn is_array_of_data(ty: &Type) -> bool {
    let is_array = |name: &Ident| {
        name.to_string().starts_with("Array") && crate::body::is_library_type(&name.to_string())
    };
    name(ty).is_some_and(is_array) && super::element(ty).is_some_and(is_plain_data)
}

fn has_type_arguments(path: &syn::Path) -> bool {
    path.segments
        .iter()
        .any(|segment| match &segment.arguments {
            PathArguments::None => false,
            PathArguments::AngleBracketed(list) => {
                (list.args.iter()).any(|argument| !matches!(argument, GenericArgument::Lifetime(_)))
            }
            PathArguments::Parenthesized(_) => true,
        })
}

/// No lifted copy would live long enough.
fn borrows_for_ever(ty: &Type) -> bool {
    any_part(
        ty,
        |part| matches!(part, Type::Reference(reference) if reference.lifetime.as_ref().is_some_and(|lifetime| lifetime.ident == "static")),
    )
}

pub struct Lifter<'a> {
    pub scope: &'a Scope,
    pub carrier: &'a TokenStream,
}

impl Lifter<'_> {
    /// An annotated struct becomes its twin, and another type has its arguments lifted.
    fn twin_or_lifted(&mut self, path: &syn::Path) -> Type {
        let (is_record, carrier) = (markers::is_record(path), self.carrier);
        let named = quote!(::optim::__private::Named<{ #is_record }>);
        let (mut key, mut lifted) = (path.clone(), path.clone());
        self.visit_path_mut(&mut lifted);
        for (plain, lifted) in type_arguments(&mut key).zip(type_arguments(&mut lifted)) {
            if plain.to_token_stream().to_string() != lifted.to_token_stream().to_string() {
                *plain = parse_quote!(<#named as ::optim::__private::Choose>::Of<#plain, #lifted>);
            }
        }
        parse_quote!(<#named as ::optim::__private::TwinIfAny<#key, #carrier>>::Type)
    }
}

fn type_arguments(path: &mut syn::Path) -> impl Iterator<Item = &mut Type> {
    let lists = path
        .segments
        .iter_mut()
        .filter_map(|segment| match &mut segment.arguments {
            PathArguments::AngleBracketed(list) => Some(&mut list.args),
            _ => None,
        });
    lists.flatten().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    })
}

impl VisitMut for Lifter<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let carrier = self.carrier;
        if is_f64(ty) {
            *ty = parse_quote!(::optim::__private::Variable<#carrier>);
        } else if self.scope.is_opaque(ty) || self.scope.is_projection(ty) {
            let named = named(ty);
            *ty = parse_quote!(<#named as ::optim::__private::Resolve<#ty, #carrier>>::Type);
        } else if self.scope.is_sized_alias(ty) {
            *ty = self.scope.converted(ty, carrier);
        } else if let Some(path) = self.scope.may_be_record(ty).filter(|_| !mentions(ty, "_")) {
            *ty = self.twin_or_lifted(path);
        } else if !matches!(bare(ty), Type::Path(path) if path.qself.is_some()) {
            visit_mut::visit_type_mut(self, ty);
        }
    }

    /// A trait keeps its arguments, unless it is one of functions or iterators.
    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        let lifts = |word: &str| word.starts_with("Fn") || word.ends_with("Iterator");
        if bound
            .path
            .segments
            .last()
            .is_some_and(|last| lifts(&last.ident.to_string()))
        {
            visit_mut::visit_trait_bound_mut(self, bound);
        }
    }

    fn visit_path_segment_mut(&mut self, segment: &mut syn::PathSegment) {
        let PathArguments::AngleBracketed(list) = &mut segment.arguments else {
            return visit_mut::visit_path_segment_mut(self, segment);
        };
        let (mut after_reals, keyed) = (false, segment.ident.to_string().ends_with("Map"));
        for (position, argument) in list.args.iter_mut().enumerate() {
            if let GenericArgument::Type(ty) = argument {
                // In `SVector<f64, N>` the `N` parses as a type, but must not be inspected as one.
                let is_size = after_reals && self.scope.is_opaque(ty)
                    || name(ty)
                        .is_some_and(|name| !names_container(&segment.ident) && is_shouted(name));
                let is_error = segment.ident == "Result" && position == 1 && !is_numeric(ty);
                after_reals |= is_f64(ty);
                if is_size || is_error || keyed && position == 0 {
                    continue;
                }
            }
            self.visit_generic_argument_mut(argument);
        }
    }

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

fn is_shouted(name: &Ident) -> bool {
    name.to_string()
        .chars()
        .all(|c| c.is_ascii_uppercase() || c == '_')
}

/// The type that knows whether `ty` holds `f64`s.
pub fn named(ty: &Type) -> TokenStream {
    struct Eraser;
    impl VisitMut for Eraser {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            *lifetime = parse_quote!('static);
        }

        fn visit_bound_lifetimes_mut(&mut self, _: &mut syn::BoundLifetimes) {}
    }
    let mut ty = ty.clone();
    Eraser.visit_type_mut(&mut ty);
    quote! {
        ::optim::__private::Named<{
            #[allow(unused_imports)]
            use ::optim::__private::InspectOther as _;
            ::optim::__private::Inspect::<#ty>::LIFTS
        }>
    }
}
