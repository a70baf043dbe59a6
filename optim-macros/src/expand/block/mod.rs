//! `#[differentiable]` on an `impl` block or a trait.
//!
//! An impl cannot see whether its type or its trait is annotated. It is expanded for each case, and
//! their markers choose.

mod declared;
mod entries;
mod hooks;
mod method;
mod operators;
mod owner;
mod provided;
mod scalar_trait;
mod sides;
mod traits;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{ImplItem, ItemImpl, Path, Type, parse_quote};
pub use traits::expand as expand_trait;

use super::module::is_annotated;
use super::record::twin_name;
use crate::body::{Policy, Surroundings};
use crate::markers::{Marker, Questions};
use crate::scalars::{self, Scalars};
use crate::{bounds, fault, source, types};
use owner::{Member, Owner, remove_marks};
use sides::Side;

/// Traits whose methods have no use for variables, or that a twin has through its plain type.
const LEFT_ALONE: &str = "Display Debug LowerExp Clone Copy Default PartialEq Eq PartialOrd Ord Hash \
    Drop Error FromStr Serialize Deserialize Send Sync Gradient Hessian Jacobian";

/// An `impl` block, with what its members share.
struct Block {
    /// As it is emitted.
    plain: ItemImpl,
    owner: Owner,
    members: Vec<Member>,
    surroundings: Surroundings,
    /// The trait, if the source shows it.
    declaration: Option<syn::ItemTrait>,
    contested: Vec<String>,
}

impl Block {
    fn new(item: &ItemImpl) -> Self {
        let mut plain = item.clone();
        let mut members = Vec::new();
        for item in &mut plain.items {
            if let ImplItem::Fn(function) = item {
                members.push(Member {
                    attributes: function.attrs.clone(),
                    visibility: if plain.trait_.is_some() {
                        parse_quote!(pub)
                    } else {
                        function.vis.clone()
                    },
                    signature: function.sig.clone(),
                    block: Some(function.block.clone()),
                });
                remove_marks(&mut function.attrs, &mut function.sig);
                function
                    .attrs
                    .retain(|attribute| !is_annotated(std::slice::from_ref(attribute)));
            }
        }
        let scalars = Scalars::of_impl(item);
        let mut owner = Owner::new(&item.self_ty, &item.generics, scalars);
        owner.associate(item);
        let surroundings = Surroundings {
            policy: Policy::IfReached,
            neighbours: owner::modes(&members),
            in_trait_impl: item.trait_.is_some(),
            ..Surroundings::default()
        };
        Self {
            plain,
            owner,
            members,
            surroundings,
            declaration: (item.trait_.as_ref()).and_then(|(path, _)| source::trait_at(path)),
            contested: declared::contested_members(item),
        }
    }

    /// Whether every member is in view. A macro may make one that overrides the trait's.
    fn is_spelled_out(&self) -> bool {
        !self
            .plain
            .items
            .iter()
            .any(|item| matches!(item, ImplItem::Macro(_)))
    }

    fn trait_path(&self) -> Option<&Path> {
        self.plain.trait_.as_ref().map(|(path, _)| path)
    }

    /// The path of the type, if it may be a struct or an enum of the user's.
    fn own_path(&self) -> Option<&Path> {
        record_path(&self.owner.ty, &self.plain.generics)
    }

    /// Whether a hook can tell that it runs in the `f64` instance: the trait's arguments are the scalars,
    /// and the type has no other parameter beside one.
    fn can_hook(&self) -> bool {
        let (scalars, arguments) = (
            &self.owner.scalars,
            self.trait_path()
                .and_then(|path| path.segments.last())
                .map(|last| &last.arguments),
        );
        scalars
            .names()
            .iter()
            .all(|name| types::mentions(&arguments, &name.to_string()))
            && (scalars.is_empty() || self.owner.inherited.parameters.is_empty())
    }

    /// The plain function of a member.
    fn plain_path(&self, member: &Member) -> TokenStream {
        let (ty, name) = (&self.owner.ty, member.name());
        let as_trait = self.trait_path().map(|path| {
            let path = self
                .owner
                .scalars
                .substitute(&self.owner.without_self(path));
            quote!(as #path)
        });
        quote!(<#ty #as_trait>::#name)
    }
}

fn is_left_alone(path: &Path) -> bool {
    LEFT_ALONE
        .split_whitespace()
        .any(|known| known == bounds::last_word(path))
}

fn record_path<'a>(ty: &'a Type, generics: &syn::Generics) -> Option<&'a Path> {
    let name = types::name(ty)?;
    let is_parameter = generics
        .type_params()
        .any(|parameter| parameter.ident == *name);
    types::path(ty).filter(|_| {
        !is_parameter && !types::is_container(ty) && !types::is_f64(ty) && !types::is_plain_data(ty)
    })
}

/// The twin of the type at `path`, by its own name: an impl's header cannot take a projection.
fn nominal_twin(path: &Path, carrier: &TokenStream) -> Type {
    let arguments = match path.segments.last().map(|last| &last.arguments) {
        Some(syn::PathArguments::AngleBracketed(list)) => list.args.iter().collect(),
        _ => Vec::new(),
    };
    let mut twin = source::definition_path(path);
    if let Some(last) = twin.segments.last_mut() {
        *last = twin_name(&last.ident).into();
    }
    parse_quote!(#twin<#(#arguments,)* #carrier>)
}

pub fn expand_impl(item: &ItemImpl) -> syn::Result<TokenStream> {
    let item = &entries::with_named_lifetimes(item);
    let mut block = Block::new(item);
    let entries = entries::expand(&mut block);
    block.follow_declaration(item);
    let helpers = expand_members(&block)?;
    let refusals = block.members.iter().filter_map(refuse_options);
    Ok(quote!(#helpers #entries #(#refusals)*))
}

/// A member's derivatives always come from its body.
fn refuse_options(member: &Member) -> Option<TokenStream> {
    let lists = member
        .attributes
        .iter()
        .filter_map(|attribute| attribute.meta.require_list().ok());
    let options = &lists
        .into_iter()
        .find(|list| bounds::last_word(&list.path) == "differentiable")?
        .tokens;
    let remedy = "put them on a free function, and call that from here";
    Some(fault(options, "these options are not for a method", remedy).into_compile_error())
}

/// For the twin alone, an impl of a standard trait that a derive makes.
pub fn mirror_derived(item: &ItemImpl) -> syn::Result<TokenStream> {
    operators::mirror(&Block::new(item))
}

/// A call finds an inherent method before a trait's, but variables would find only the annotated one.
pub fn refuse_shadowed(item: &ItemImpl) -> syn::Result<()> {
    let (Some(ty), Some(path), Some(_)) = (
        types::name(&item.self_ty),
        types::path(&item.self_ty),
        &item.trait_,
    ) else {
        return Ok(());
    };
    let inherent: Vec<_> = (source::impls_of(path).into_iter())
        .filter(|(block, header)| header.trait_.is_none() && !block.is_annotated())
        .filter_map(|(block, _)| block.body())
        .flat_map(|body| Vec::from_iter(body.definitions().map(|member| member.item.name)))
        .collect();
    let is_shadowed = |member: &&Member| {
        inherent.contains(&member.name().to_string()) && member.may_carry_variables()
    };
    match Block::new(item).members.iter().find(is_shadowed) {
        None => Ok(()),
        Some(member) => Err(fault(
            member.name(),
            &format!(
                "`{ty}` has its own `{}`, which hides this one and has no attribute",
                member.name()
            ),
            &format!("add `#[differentiable]` to that `impl {ty}` block too"),
        )),
    }
}

fn expand_members(block: &Block) -> syn::Result<TokenStream> {
    if block.trait_path().is_some_and(is_left_alone) {
        return Ok(block.plain.to_token_stream());
    }
    if block
        .trait_path()
        .is_some_and(|path| operators::is_standard_trait(&bounds::last_word(path)))
    {
        let (plain, mirrored) = (&block.plain, operators::mirror(block)?);
        return Ok(quote!(#plain #mirrored));
    }
    // Variables are `f64`s, and the methods of such an impl would clash with those of its `f64` sibling.
    let is_single = |path: &Path| types::mentions(path, "f32");
    if block.trait_path().is_some_and(is_single) {
        return Ok(block.plain.to_token_stream());
    }
    if let Some(path) = block.trait_path().filter(|path| scalars::is_real(path)) {
        return scalar_trait::expand_impl(block, path);
    }
    let mut questions = Questions::default();
    let of_trait = block.trait_path().map(|path| questions.about(path));
    let of_type = block.own_path().map(|path| questions.about(path));
    let Side { items, hooks } = either_side(block, of_type.as_ref(), of_trait.as_ref())?;
    let import = block.trait_path().map(|path| {
        let path = crate::markers::importable(path);
        quote!(#[allow(unused_imports)] use #path as _;)
    });
    let mut plain = block.plain.clone();
    if block.trait_path().is_none() {
        let generated = questions.around_items(items);
        return Ok(quote!(#plain #generated));
    }
    plain.items.push(ImplItem::Verbatim(hooks));
    Ok(questions.around_items(quote!(#import #plain #items)))
}

fn either_side(
    block: &Block,
    of_type: Option<&Marker>,
    of_trait: Option<&Marker>,
) -> syn::Result<Side> {
    let without = Side::without_twin(block, of_trait)?;
    let Some((marker, path)) = of_type.zip(block.own_path()) else {
        return Ok(without);
    };
    let with = Side::with_twin(block, of_trait, &|carrier| nominal_twin(path, carrier))?;
    Ok(Side {
        items: marker.choose_items("record", with.items, without.items),
        hooks: marker.choose_items("record", with.hooks, without.hooks),
    })
}
