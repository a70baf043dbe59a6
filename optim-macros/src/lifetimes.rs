//! Writes out the lifetimes that a signature hides, as in `&Table` for a `Table<'a>`. A bound
//! cannot leave them out.

use std::collections::BTreeMap;

use syn::visit_mut::{self, VisitMut};
use syn::{Block, Item, ItemMod, PathArguments, Signature, TypePath, parse_quote};

use crate::source;

pub fn reveal(mut item: Item) -> Item {
    Signatures { counts: None }.visit_item_mut(&mut item);
    item
}

struct Signatures {
    /// Read at the first signature: an item's others share its module.
    counts: Option<BTreeMap<String, usize>>,
}

impl VisitMut for Signatures {
    fn visit_block_mut(&mut self, _: &mut Block) {}

    fn visit_item_mod_mut(&mut self, _: &mut ItemMod) {}

    fn visit_signature_mut(&mut self, signature: &mut Signature) {
        let counts = self
            .counts
            .get_or_insert_with(|| source::lifetime_counts(&signature.ident));
        let mut counts = counts.clone();
        for parameter in signature.generics.type_params() {
            counts.remove(&parameter.ident.to_string());
        }
        let mut types = Types { counts };
        signature
            .inputs
            .iter_mut()
            .for_each(|input| types.visit_fn_arg_mut(input));
        types.visit_return_type_mut(&mut signature.output);
    }
}

struct Types {
    counts: BTreeMap<String, usize>,
}

impl VisitMut for Types {
    fn visit_type_path_mut(&mut self, ty: &mut TypePath) {
        visit_mut::visit_type_path_mut(self, ty);
        if ty.qself.is_some() || ty.path.segments.len() != 1 {
            return;
        }
        let segment = &mut ty.path.segments[0];
        for _ in 0..self.hidden_in(segment) {
            match &mut segment.arguments {
                PathArguments::AngleBracketed(list) => list.args.insert(0, parse_quote!('_)),
                arguments => *arguments = PathArguments::AngleBracketed(parse_quote!(<'_>)),
            }
        }
    }
}

impl Types {
    fn hidden_in(&self, segment: &syn::PathSegment) -> usize {
        match &segment.arguments {
            PathArguments::AngleBracketed(list)
                if matches!(list.args.first(), Some(syn::GenericArgument::Lifetime(_))) =>
            {
                0
            }
            _ => self
                .counts
                .get(&segment.ident.to_string())
                .copied()
                .unwrap_or(0),
        }
    }
}
