//! The crate's trait methods that take the place of one of `f64`'s on a reference to a number.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::{Ident, ImplItemFn, ItemImpl, ReceiverKind, Signature, Type};

use super::functions::namesakes;
use crate::types;

/// Method lookup finds it on a `&f64` before it looks behind the reference. One that only calls `f64`'s
/// own does not count.
pub fn redefinition(name: &Ident) -> Option<Signature> {
    namesakes(name).into_iter().find_map(|member| {
        let header: ItemImpl = member.place.declaration()?.header()?;
        let is_number = |ty: &Type| {
            let mut parameters = header.generics.type_params();
            types::is_f64(ty) || parameters.any(|own| types::name(ty) == Some(&own.ident))
        };
        let (target, is_reference) = match types::bare(&header.self_ty) {
            Type::Reference(reference) => (&*reference.elem, true),
            other => (other, false),
        };
        let function: ImplItemFn = is_number(target).then(|| member.parse())??;
        let is_borrowed = matches!(function.sig.receiver()?.kind, ReceiverKind::Reference(..));
        (is_reference != is_borrowed && !forwards(&function)).then_some(function.sig)
    })
}

fn forwards(function: &ImplItemFn) -> bool {
    let does_more = |token: &TokenTree| match token {
        TokenTree::Ident(word) => {
            let word = word.to_string();
            let is_path = ["Self", "f64", "as", "clone", "libm", "num_traits", "Float"];
            !is_path.contains(&&*word) && !types::mentions(&function.sig, &word)
        }
        TokenTree::Punct(mark) => !"*&.,:<>".contains(mark.as_char()),
        TokenTree::Literal(_) => true,
        TokenTree::Group(_) => false,
    };
    types::mentions(&function.block, &function.sig.ident.to_string())
        && !types::any_token(function.block.to_token_stream(), &does_more)
}
