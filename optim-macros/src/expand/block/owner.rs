//! The type or trait that members belong to, and how a member becomes a free function.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    Attribute, Block, FnArg, Generics, Ident, ItemFn, PathArguments, ReceiverKind, Signature, Type,
    parse_quote, parse_quote_spanned,
};

use crate::body::Mode;
use crate::expand::generics::{GenericList, name_of};
use crate::scalars::Scalars;
use crate::signature::{RECEIVER, is_data_mark};
use crate::types;

#[derive(Clone)]
pub struct Owner {
    /// What `Self` stands for, in the `f64` instance.
    pub ty: Type,
    /// All generics of the block, in that instance.
    generics: Generics,
    /// Those that `ty` mentions. The others go with each member.
    pub inherited: GenericList,
    /// Those of a trait, which `ty` does not mention although it is bound by them.
    pub unconstrained: Vec<Ident>,
    pub scalars: Scalars,
    /// What `Self::Name` stands for.
    pub associated: BTreeMap<String, Type>,
}

/// A function of an impl or a trait.
#[derive(Clone)]
pub struct Member {
    pub attributes: Vec<Attribute>,
    pub visibility: syn::Visibility,
    pub signature: Signature,
    pub block: Option<Block>,
}

impl Member {
    pub fn of_trait(function: &syn::TraitItemFn) -> Self {
        Self {
            attributes: function.attrs.clone(),
            visibility: parse_quote!(pub),
            signature: function.sig.clone(),
            block: function.default.clone(),
        }
    }

    pub fn name(&self) -> &Ident {
        &self.signature.ident
    }

    /// `None` for a receiver such as `Box<Self>`.
    pub fn mode(&self) -> Option<Mode> {
        Mode::of(&self.signature)
    }

    /// Its own. The body is left out, as a trait and its impls must agree on them.
    pub fn scalars(&self) -> Scalars {
        Scalars::of_function(&self.signature, &quote!())
    }

    /// Whether its body returns a struct that holds the receiver as it is, such as `Scaled<Self>`.
    pub fn is_combinator(&self) -> bool {
        let holds_receiver = |ty: &Type| {
            types::name(ty).is_some_and(|name| name != "Self" && !types::is_container(ty))
                && types::mentions(ty, "Self")
        };
        self.block.is_some()
            && self.mode() == Some(Mode::Owned)
            && matches!(&self.signature.output, syn::ReturnType::Type(_, ty) if holds_receiver(ty))
    }

    pub fn is_data(&self) -> bool {
        self.attributes.iter().any(is_data_mark)
    }

    pub fn may_carry_variables(&self) -> bool {
        let takes = |input: &FnArg| matches!(input, FnArg::Typed(input) if !types::is_plain_data(&input.ty));
        let returns = matches!(&self.signature.output, syn::ReturnType::Type(_, ty) if !types::is_plain_data(ty));
        !self.is_data() && (returns || self.signature.inputs.iter().any(takes))
    }

    /// The `#[cfg]`s that everything generated for it must have too.
    pub fn conditions(&self) -> TokenStream {
        let conditions = self
            .attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("cfg"));
        quote!(#(#conditions)*)
    }
}

/// How each method takes its receiver.
pub fn modes(members: &[Member]) -> BTreeMap<String, Mode> {
    let mode = |member: &Member| {
        Some((
            member.name().to_string(),
            member.mode().filter(|&mode| mode != Mode::Static)?,
        ))
    };
    members.iter().filter_map(mode).collect()
}

/// Removes the `#[data]` marks from a function that is emitted as written.
pub fn remove_marks(attributes: &mut Vec<Attribute>, signature: &mut Signature) {
    attributes.retain(|attribute| !is_data_mark(attribute));
    for input in &mut signature.inputs {
        let (FnArg::Typed(syn::PatType { attrs, .. })
        | FnArg::Receiver(syn::Receiver { attrs, .. })) = input;
        attrs.retain(|attribute| !is_data_mark(attribute));
    }
}

impl Owner {
    pub fn new(ty: &Type, generics: &Generics, scalars: Scalars) -> Self {
        let mut ty = scalars.substitute(ty);
        let mut list = GenericList::new(&scalars.generics(generics));
        list.name_lifetimes(&mut ty);
        let generics = list.generics();
        let [inherited, _] =
            list.partition(|parameter| types::mentions(&ty, &name_of(parameter).to_string()));
        let mut owner = Self {
            ty,
            generics,
            inherited,
            unconstrained: Vec::new(),
            scalars,
            associated: BTreeMap::new(),
        };
        owner.inherited.predicates = owner
            .inherited
            .predicates
            .iter()
            .map(|predicate| owner.without_self(predicate))
            .collect();
        owner
    }

    /// The same owner, for signatures in which `Self` stays as it is and takes every generic with it.
    pub fn as_self(&self) -> Self {
        Self {
            ty: parse_quote!(Self),
            inherited: GenericList::new(&self.generics),
            associated: BTreeMap::new(),
            ..self.clone()
        }
    }

    /// The generics that an impl for `ty` can declare.
    pub fn constrained(&self) -> GenericList {
        let [constrained, _] = self
            .inherited
            .partition(|parameter| !self.unconstrained.contains(name_of(parameter)));
        constrained
    }

    pub fn has_type_parameters(&self) -> bool {
        types::Scope::new(&self.generics).has_type_parameter(&self.ty)
    }

    pub fn is_itself(&self, ty: &Type) -> bool {
        let name =
            types::name(&self.ty).filter(|name| !types::is_container(&self.ty) && *name != "f64");
        types::path(ty).is_some_and(|path| path.is_ident("Self"))
            || name.is_some() && types::name(ty) == name
    }

    pub fn is_named_in(&self, ty: &Type) -> bool {
        types::any_part(ty, |part| self.is_itself(part))
    }

    /// Whether `signature` has a `Self::Name` that the block does not define, which outside it is ambiguous.
    pub fn has_unknown_associated_type(&self, signature: &Signature) -> bool {
        let own = types::name(&self.ty).filter(|name| {
            *name != "Self" && !types::Scope::new(&self.generics).is_parameter(name)
        });
        let is_unknown = |part: &Type| {
            types::path(part).is_some_and(|path| {
                path.segments
                    .iter()
                    .rev()
                    .skip(1)
                    .any(|segment| Some(&segment.ident) == own)
            })
        };
        types::of_signature(signature).any(|ty| types::any_part(ty, is_unknown))
    }

    /// Learns the associated types that `block` defines.
    pub fn associate(&mut self, block: &syn::ItemImpl) {
        if let Some(last) = block
            .trait_
            .as_ref()
            .and_then(|(path, _)| path.segments.last())
        {
            let (ty, arguments) = (
                &self.ty,
                self.scalars.substitute(&self.without_self(last)).arguments,
            );
            self.associated.extend(match &*last.ident.to_string() {
                "IndexMut" => Some((
                    "Output".into(),
                    parse_quote!(<#ty as ::core::ops::Index #arguments>::Output),
                )),
                "DerefMut" => Some((
                    "Target".into(),
                    parse_quote!(<#ty as ::core::ops::Deref>::Target),
                )),
                _ => None,
            });
        }
        for item in &block.items {
            if let syn::ImplItem::Type(associated) = item {
                let ty = self.scalars.substitute(&self.without_self(&associated.ty));
                self.associated.insert(associated.ident.to_string(), ty);
            }
        }
    }

    /// The `f64` instance of `member`, as a free function.
    pub fn function(&self, member: &Member) -> ItemFn {
        self.scalars
            .clone()
            .and(member.scalars())
            .function(&self.unspecialised(member))
    }

    /// `member` with the block's generics, and with its receiver as its first parameter.
    pub fn unspecialised(&self, member: &Member) -> ItemFn {
        let (mut signature, visibility) = (member.signature.clone(), &member.visibility);
        if let Some(FnArg::Receiver(receiver)) = signature.inputs.first().cloned() {
            let (attributes, mutability, name) =
                (&receiver.attrs, &receiver.mutability, &receiver.self_token);
            let name = Ident::new(RECEIVER, name.span);
            let ty: Type = match &receiver.kind {
                ReceiverKind::Reference(_, lifetime, mutability) => {
                    parse_quote_spanned!(name.span()=> &#lifetime #mutability Self)
                }
                ReceiverKind::Typed(_, ty) => (**ty).clone(),
                _ => parse_quote_spanned!(name.span()=> Self),
            };
            signature.inputs[0] = parse_quote!(#(#attributes)* #mutability #name: #ty);
        }
        let mut generics = GenericList::new(&self.generics);
        let own = GenericList::new(&signature.generics);
        generics.parameters.extend(own.parameters);
        generics.predicates.extend(own.predicates);
        signature.generics = generics.generics();
        signature.constness = None;
        let block = member.block.clone().unwrap_or_else(|| parse_quote!({}));
        let function: ItemFn = parse_quote!(#visibility #signature #block);
        self.without_self(&function)
    }

    pub fn without_self<T: ToTokens + syn::parse::Parse + Clone>(&self, node: &T) -> T {
        syn::parse2(self.replace_self(node.to_token_stream())).unwrap_or_else(|_| node.clone())
    }

    /// `Self` as the start of a path in an expression or a pattern.
    fn in_path(&self, ty: &Type) -> TokenStream {
        let Some(mut path) = types::path(ty).cloned() else {
            return quote!(<#ty>);
        };
        for segment in &mut path.segments {
            if let PathArguments::AngleBracketed(list) = &mut segment.arguments {
                list.colon2_token.get_or_insert_default();
            }
        }
        path.into_token_stream()
    }

    fn replace_self(&self, tokens: TokenStream) -> TokenStream {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let is_path = |position: usize| {
            (position..position + 2).all(|colon| {
                tokens
                    .get(colon)
                    .is_some_and(|token| token.to_string() == ":")
            })
        };
        let (mut output, mut position, mut in_nested_impl) = (TokenStream::new(), 0, false);
        while let Some(token) = tokens.get(position) {
            let starts_item = position == 0
                || matches!(&tokens[position - 1], TokenTree::Group(_))
                || tokens[position - 1].to_string() == ";";
            position += 1;
            output.extend(match token {
                TokenTree::Group(group) if in_nested_impl => {
                    in_nested_impl = group.delimiter() != proc_macro2::Delimiter::Brace;
                    quote!(#group)
                }
                TokenTree::Group(group) => {
                    types::refilled(group, self.replace_self(group.stream())).into()
                }
                TokenTree::Ident(word)
                    if word == "impl"
                        && starts_item
                        && tokens[position..].iter().any(holds_function) =>
                {
                    in_nested_impl = true;
                    quote!(#word)
                }
                TokenTree::Ident(word) if word == "self" && !is_path(position) => {
                    Ident::new(RECEIVER, word.span()).into_token_stream()
                }
                TokenTree::Ident(word) if word == "Self" => {
                    let associated = tokens
                        .get(position + 2)
                        .filter(|_| is_path(position))
                        .and_then(|name| self.associated.get(&name.to_string()));
                    position += if associated.is_some() { 3 } else { 0 };
                    let ty = associated.unwrap_or(&self.ty);
                    let replaced = if is_path(position) || types::path(ty).is_some() {
                        self.in_path(ty)
                    } else {
                        quote!(#ty)
                    };
                    // So that an error about the type points to where `Self` stood.
                    types::respan(replaced, &|span| span.located_at(word.span()))
                }
                TokenTree::Literal(text) if text.to_string().contains("{self") => {
                    let mut renamed: Literal = text
                        .to_string()
                        .replace("{self", &format!("{{{RECEIVER}"))
                        .parse()
                        .unwrap_or_else(|_| text.clone());
                    renamed.set_span(text.span());
                    quote!(#renamed)
                }
                other => quote!(#other),
            });
        }
        output
    }
}

fn holds_function(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(body) if types::mentions(&body.stream(), "fn"))
}
