//! What can be told of a type from its spelling.

mod lifting;

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{
    FnArg, GenericArgument, Ident, Lifetime, Path, PathArguments, ReturnType, Signature, Type,
    parse_quote,
};

pub use lifting::{Lifter, Scope, named};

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

pub fn is_parameter(ty: &Type, name: &Ident) -> bool {
    path(ty).is_some_and(|path| path.is_ident(name))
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

/// How often the identifier `word` occurs.
pub fn count(tokens: &impl ToTokens, word: &str) -> usize {
    let occurrences = |token| match token {
        TokenTree::Group(group) => count(&group.stream(), word),
        TokenTree::Ident(ident) => usize::from(ident == word),
        _ => 0,
    };
    tokens.to_token_stream().into_iter().map(occurrences).sum()
}

/// `tokens` with the identifier `from` spelled `to`.
pub fn rename(tokens: TokenStream, from: &str, to: &str) -> TokenStream {
    let renamed = |token| match token {
        TokenTree::Ident(word) if word == from => Ident::new(to, word.span()).into(),
        TokenTree::Group(group) => refilled(&group, rename(group.stream(), from, to)),
        other => other,
    };
    tokens.into_iter().map(renamed).collect()
}

/// `group` with other contents.
pub fn refilled(group: &Group, contents: TokenStream) -> TokenTree {
    let mut rebuilt = Group::new(group.delimiter(), contents);
    rebuilt.set_span(group.span());
    rebuilt.into()
}

/// `tokens` with each of the names, which may start with `'` or `$`, replaced.
pub fn substitute(tokens: TokenStream, names: &[(String, TokenStream)]) -> TokenStream {
    let mut output: Vec<TokenTree> = Vec::new();
    for token in tokens {
        let sigil = match output.last() {
            Some(TokenTree::Punct(sigil)) if "'$".contains(sigil.as_char()) => sigil.to_string(),
            _ => String::new(),
        };
        match &token {
            TokenTree::Group(group) => {
                output.push(refilled(group, substitute(group.stream(), names)))
            }
            _ => match names
                .iter()
                .find(|(name, _)| *name == format!("{sigil}{token}"))
            {
                Some((_, replacement)) => {
                    output.truncate(output.len() - sigil.len());
                    output.extend(replacement.clone());
                }
                None => output.push(token),
            },
        }
    }
    output.into_iter().collect()
}

/// `tokens` with each span changed.
pub fn respan(tokens: TokenStream, change: &impl Fn(Span) -> Span) -> TokenStream {
    let moved = |mut token| {
        if let TokenTree::Group(group) = &token {
            token = refilled(group, respan(group.stream(), change));
        }
        token.set_span(change(token.span()));
        token
    };
    tokens.into_iter().map(moved).collect()
}

/// Whether a value of this type may borrow or capture something.
pub fn may_borrow(ty: &Type) -> bool {
    any_token(ty.to_token_stream(), &|token| match token {
        TokenTree::Punct(punct) => matches!(punct.as_char(), '&' | '\''),
        TokenTree::Ident(ident) => ident == "dyn" || ident == "impl" || ident == "fn",
        _ => false,
    })
}

/// The lifetimes that are written in `tokens`, other than `'static`.
pub fn lifetimes(tokens: &impl ToTokens) -> Vec<Lifetime> {
    fn collect(tokens: TokenStream, found: &mut Vec<Lifetime>) {
        let mut after_quote = false;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => collect(group.stream(), found),
                TokenTree::Ident(name) if after_quote && name != "static" => {
                    found.push(Lifetime::new(&format!("'{name}"), name.span()));
                }
                _ => {}
            }
            after_quote = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '\'');
        }
    }
    let mut found = Vec::new();
    collect(tokens.to_token_stream(), &mut found);
    found
}

/// The types of the parameters, other than a receiver, and of the result.
pub fn of_signature(signature: &Signature) -> impl Iterator<Item = &Type> {
    let inputs = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(input) => Some(&*input.ty),
        FnArg::Receiver(_) => None,
    });
    inputs.chain(match &signature.output {
        ReturnType::Type(_, output) => Some(&**output),
        ReturnType::Default => None,
    })
}

/// Whether any type within `ty`, itself included, passes `test`.
pub fn any_part(ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
    struct Search<F>(F, bool);
    impl<F: Fn(&Type) -> bool> Visit<'_> for Search<F> {
        fn visit_type(&mut self, ty: &Type) {
            self.1 |= self.0(ty);
            syn::visit::visit_type(self, ty);
        }

        fn visit_expr(&mut self, _: &syn::Expr) {}
    }
    let mut search = Search(test, false);
    search.visit_type(ty);
    search.1
}

/// The standard library's types that hold what their first argument names. A `Cell` or a `Box`
/// without arguments is the user's own.
pub fn is_container(ty: &Type) -> bool {
    let last = path(ty).and_then(|path| path.segments.last());
    last.is_some_and(|last| {
        names_container(&last.ident) && (!last.arguments.is_none() || last.ident == "Result")
    })
}

fn names_container(name: &Ident) -> bool {
    let containers = [
        "Vec", "VecDeque", "Box", "Option", "Cell", "RefCell", "HashMap", "BTreeMap", "Result",
    ];
    containers.iter().any(|container| name == container)
}

/// The path of a type that is neither a projection nor a built-in form.
pub fn path(ty: &Type) -> Option<&Path> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => Some(&path.path),
        _ => None,
    }
}

/// What is left of `ty` without the references, arrays and containers around it.
pub fn core(ty: &Type) -> &Type {
    match bare(ty) {
        Type::Reference(reference) => core(&reference.elem),
        other if name(other).is_none() || is_container(other) => element(other).map_or(other, core),
        other => other,
    }
}

/// Whether `ty` is made of numbers and the standard containers alone.
pub fn is_numeric(ty: &Type) -> bool {
    !any_part(ty, |part| match bare(part) {
        Type::Path(_) => !is_f64(part) && !is_plain_data(part) && !is_container(part),
        Type::Array(_) | Type::Slice(_) | Type::Reference(_) | Type::Tuple(_) => false,
        _ => true,
    })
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

pub fn replace_elided_lifetimes(ty: &mut Type, name: impl FnMut() -> Lifetime) {
    struct Namer<F>(F);
    impl<F: FnMut() -> Lifetime> VisitMut for Namer<F> {
        fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
            reference.lifetime.get_or_insert_with(|| parse_quote!('_));
            visit_mut::visit_type_reference_mut(self, reference);
        }

        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if lifetime.ident == "_" {
                *lifetime = self.0();
            }
        }

        // Lifetimes in function types are bound by those types.
        fn visit_parenthesized_generic_arguments_mut(
            &mut self,
            _: &mut syn::ParenthesizedGenericArguments,
        ) {
        }

        fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    }
    Namer(name).visit_type_mut(ty);
}
