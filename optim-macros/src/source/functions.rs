//! What the source says of functions, methods and macros.

use proc_macro2::TokenStream;
use syn::{Ident, Path, Signature};

use super::imports::foreign_path;
use super::outline::{Item, Keyword, SourceScope};
use super::paths::definition;
use super::place::{Definition, Place};

/// Whether the function called `name` stands directly in an `impl` or a trait.
pub fn is_member(name: &Ident) -> bool {
    Place::of(name.span()).is_some_and(|place| place.contents().holds_members())
}

/// How many functions lie around the one called `name`.
pub fn nesting(name: &Ident) -> usize {
    let is_function = |scope: &Place| scope.contents().opener == Some(Keyword::Function);
    Place::of(name.span()).map_or(0, |place| place.visible().filter(is_function).count())
}

/// The signature of the crate's free function at `path`.
pub fn function_at(path: &Path) -> Option<Signature> {
    signature(&definition(path, Keyword::Function).filter(|found| !found.has_namesake())?)
}

/// The source of `function`, and of each of the crate's functions whose name can be reached from it.
pub fn reached_text(function: &Definition) -> String {
    let is_function = |_: &SourceScope, item: &Item| item.keyword == Keyword::Function;
    let (mut others, mut text) = (function.place.root().search(&is_function), String::new());
    let mut pending = vec![function.clone()];
    while let Some(next) = pending.pop() {
        text += next.text();
        let words: Vec<_> = (next
            .text()
            .split(|c: char| !c.is_alphanumeric() && c != '_'))
        .collect();
        pending.extend(others.extract_if(.., |other| words.contains(&&*other.item.name)));
    }
    text
}

/// Whether `name`, which a closure does not bind, is an annotated function and not a captured local.
pub fn names_helper(name: &Ident) -> bool {
    let may_bind = |function: Definition| {
        let words: Vec<_> = (function
            .text()
            .split_inclusive(|c: char| !c.is_alphanumeric() && c != '_'))
        .collect();
        let is_binding = |pair: &[&str]| {
            let (before, word) = (pair[0].trim(), pair[1]);
            word.strip_prefix(&name.to_string()).is_some_and(|end| {
                end == ":" || end.len() == 1 && matches!(before, "let" | "mut" | "for" | "|")
            })
        };
        words.windows(2).any(is_binding)
    };
    let Some(place) = Place::of(name.span()) else {
        return false;
    };
    let mut functions = place
        .visible()
        .filter(|scope| scope.contents().opener == Some(Keyword::Function));
    (place.definition(&name.clone().into(), Keyword::Function))
        .is_some_and(|found| found.is_annotated())
        && !functions.any(|body| body.declaration().is_some_and(may_bind))
}

fn signature(function: &Definition) -> Option<Signature> {
    match function.item.body {
        Some(_) => function
            .header()
            .map(|function: syn::ImplItemFn| function.sig),
        None => function
            .header()
            .map(|function: syn::TraitItemFn| function.sig),
    }
}

pub(super) fn namesakes(name: &Ident) -> Vec<Definition> {
    let is_namesake =
        |scope: &SourceScope, item: &Item| *name == item.name && scope.holds_members();
    Place::of(name.span()).map_or_else(Vec::new, |place| place.root().search(&is_namesake))
}

/// The signatures of the crate's methods and associated functions that are called `name`.
pub fn members_called(name: &Ident) -> Vec<Signature> {
    namesakes(name).iter().filter_map(signature).collect()
}

/// The same, unless one of them is in a block that is not annotated.
pub fn annotated_members_called(name: &Ident) -> Vec<Signature> {
    let is_annotated = |member: &Definition| {
        member
            .place
            .declaration()
            .is_some_and(|block| block.is_annotated())
    };
    match namesakes(name).iter().all(is_annotated) {
        true => members_called(name),
        false => Vec::new(),
    }
}

/// The rules of the `macro_rules` at `path`, if its crate has one of that name, in a module.
pub fn macro_rules(path: &Path) -> Option<TokenStream> {
    let name = &path.segments.last()?.ident;
    let is_namesake =
        |_: &SourceScope, item: &Item| item.keyword == Keyword::Macro && *name == item.name;
    let [found] = &Place::of_path(path)?.root().search(&is_namesake)[..] else {
        return None;
    };
    let in_function = found
        .place
        .visible()
        .any(|place| place.contents().opener == Some(Keyword::Function));
    let rules: syn::ItemMacro = found
        .parse()
        .filter(|_| !in_function && foreign_path(path).is_none())?;
    Some(rules.mac.tokens)
}
