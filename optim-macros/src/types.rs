//! What can be told of a type from its spelling, and its counterpart that holds variables.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, Generics, Ident, PathArguments, Type, TypePath, parse_quote};

const PLAIN_DATA: &[&str] = &[
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "f32",
    "bool", "char", "str", "String",
];

/// Without parentheses, and without the invisible group around a `macro_rules` fragment.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The last name in a path type.
pub fn name(ty: &Type) -> Option<&Ident> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => {
            path.path.segments.last().map(|last| &last.ident)
        }
        _ => None,
    }
}

pub fn is_f64(ty: &Type) -> bool {
    name(ty).is_some_and(|name| name == "f64")
}

pub fn is_plain_data(ty: &Type) -> bool {
    name(ty).is_some_and(|name| PLAIN_DATA.iter().any(|plain| name == plain))
}

/// `T`, given `&T`.
pub fn shared_referent(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => Some(bare(&reference.elem)),
        _ => None,
    }
}

pub fn is_mutable_reference(ty: &Type) -> bool {
    matches!(bare(ty), Type::Reference(reference) if reference.mutability.is_some())
}

/// The element of an array, a slice or a type such as `Vec<T>`.
pub fn element(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Array(array) => Some(&array.elem),
        Type::Slice(slice) => Some(&slice.elem),
        Type::Path(path) => match &path.path.segments.last()?.arguments {
            PathArguments::AngleBracketed(arguments) => {
                arguments.args.iter().find_map(|argument| match argument {
                    GenericArgument::Type(element) => Some(element),
                    _ => None,
                })
            }
            _ => None,
        },
        _ => None,
    }
}

/// Whether any token, at any depth, passes `test`.
pub fn any_token(tokens: TokenStream, test: &impl Fn(&TokenTree) -> bool) -> bool {
    tokens.into_iter().any(|token| match &token {
        TokenTree::Group(group) => any_token(group.stream(), test),
        _ => test(&token),
    })
}

pub fn mentions(tokens: &impl ToTokens, word: &str) -> bool {
    any_token(
        tokens.to_token_stream(),
        &|token| matches!(token, TokenTree::Ident(ident) if ident == word),
    )
}

/// Whether a value of this type may borrow or capture something.
pub fn may_borrow(ty: &Type) -> bool {
    any_token(ty.to_token_stream(), &|token| match token {
        TokenTree::Punct(punct) => matches!(punct.as_char(), '&' | '\''),
        TokenTree::Ident(ident) => ident == "dyn" || ident == "impl" || ident == "fn",
        _ => false,
    })
}

/// The generic parameters in scope, which a constant expression cannot name.
#[derive(Clone, Default)]
pub struct Scope {
    parameters: Vec<Ident>,
}

impl Scope {
    pub fn new(generics: &Generics) -> Self {
        let types = generics
            .type_params()
            .map(|parameter| parameter.ident.clone());
        let constants = generics
            .const_params()
            .map(|parameter| parameter.ident.clone());
        Self {
            parameters: types.chain(constants).collect(),
        }
    }

    /// A name that may turn out to be an alias for something with `f64`s, or a `Parameters` struct.
    pub fn is_opaque(&self, ty: &Type) -> bool {
        let Type::Path(TypePath {
            qself: None, path, ..
        }) = bare(ty)
        else {
            return false;
        };
        path.segments
            .iter()
            .all(|segment| segment.arguments.is_none() && !self.parameters.contains(&segment.ident))
            && !is_f64(ty)
            && !is_plain_data(ty)
    }

    pub fn is_generic(&self, ty: &Type) -> bool {
        self.parameters
            .iter()
            .any(|parameter| mentions(ty, &parameter.to_string()))
    }

    /// Whether the lifted type may differ from this one.
    pub fn may_hold_reals(&self, ty: &Type) -> bool {
        struct Search<'a>(&'a Scope, bool);
        impl Visit<'_> for Search<'_> {
            fn visit_type(&mut self, ty: &Type) {
                self.1 |= is_f64(ty) || self.0.is_opaque(ty);
                syn::visit::visit_type(self, ty);
            }

            fn visit_expr(&mut self, _: &syn::Expr) {}
        }
        let mut search = Search(self, false);
        search.visit_type(ty);
        search.1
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
}

pub struct Lifter<'a> {
    pub scope: &'a Scope,
    pub carrier: &'a TokenStream,
}

impl VisitMut for Lifter<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let carrier = self.carrier;
        if is_f64(ty) {
            *ty = parse_quote!(::optim::__private::Variable<#carrier>);
        } else if self.scope.is_opaque(ty) {
            let named = named(ty);
            *ty = parse_quote!(<#named as ::optim::__private::Resolve<#ty, #carrier>>::Type);
        } else {
            visit_mut::visit_type_mut(self, ty);
        }
    }

    /// In `SVector<f64, N>` the `N` parses as a type, but must not be inspected as one.
    fn visit_angle_bracketed_generic_arguments_mut(
        &mut self,
        list: &mut syn::AngleBracketedGenericArguments,
    ) {
        let mut after_reals = false;
        for argument in &mut list.args {
            let is_size = after_reals
                && matches!(argument, GenericArgument::Type(ty) if self.scope.is_opaque(ty));
            let is_constant = matches!(argument, GenericArgument::Type(ty) if name(ty).is_some_and(|name| name.to_string().chars().all(|c| c.is_ascii_uppercase() || c == '_')));
            after_reals |= matches!(argument, GenericArgument::Type(ty) if is_f64(ty));
            if !is_size && !is_constant {
                self.visit_generic_argument_mut(argument);
            }
        }
    }

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

/// The type that knows whether `ty` holds `f64`s.
pub fn named(ty: &impl ToTokens) -> TokenStream {
    quote! {
        ::optim::__private::Named<{
            #[allow(unused_imports)]
            use ::optim::__private::InspectOther as _;
            ::optim::__private::Inspect::<#ty>::LIFTS
        }>
    }
}

/// `ty` with each outermost part for which `replacement` has a type replaced by it.
pub fn replace(ty: &Type, replacement: impl FnMut(&Type) -> Option<Type>) -> Type {
    struct Replacer<F>(F);
    impl<F: FnMut(&Type) -> Option<Type>> VisitMut for Replacer<F> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            match self.0(ty) {
                Some(replacement) => *ty = replacement,
                None => visit_mut::visit_type_mut(self, ty),
            }
        }
    }
    let mut ty = ty.clone();
    Replacer(replacement).visit_type_mut(&mut ty);
    ty
}
