//! What only the source file says: where a name is imported from, what an alias stands for, which
//! types have lifetimes, and whether a function is in an `impl`. An attribute is shown none of these.
//!
//! A wrong answer can cost a compile error, but not a derivative.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Generics, Ident, ItemImpl, Path, PathSegment, Type, UseTree};

use crate::types;

/// The scopes around `name`, innermost last.
fn scopes_around(name: &Ident) -> Option<Vec<Scope>> {
    let span = name.span().unwrap();
    let text = std::fs::read_to_string(span.local_file()?).ok()?;
    let line = text
        .split_inclusive('\n')
        .take(span.line() - 1)
        .map(str::len)
        .sum::<usize>();
    let (column, _) = text[line..].char_indices().nth(span.column() - 1)?;
    let marked = format!(
        "{} {HERE} {}",
        &text[..line + column],
        &text[line + column..]
    );
    let mut scopes = Vec::new();
    descend(marked.parse().ok()?, Opener::Module, &mut scopes).then_some(scopes)
}

/// Marks the place in the file's text.
const HERE: &str = "__optim_here";

#[derive(Clone, Copy, PartialEq)]
enum Opener {
    Module,
    Members,
    Macro,
    Other,
}

struct Scope {
    opener: Opener,
    tokens: Vec<TokenTree>,
}

fn descend(tokens: TokenStream, opener: Opener, scopes: &mut Vec<Scope>) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let depth = scopes.len();
    scopes.push(Scope {
        opener,
        tokens: tokens.clone(),
    });
    let mut next = None;
    for token in &tokens {
        match token {
            TokenTree::Ident(word) if word == HERE => return true,
            TokenTree::Ident(word) if next.is_none() => {
                next = match &*word.to_string() {
                    "mod" => Some(Opener::Module),
                    "impl" | "trait" => Some(Opener::Members),
                    "fn" | "let" | "const" | "static" | "type" => Some(Opener::Other),
                    _ => None,
                };
            }
            TokenTree::Punct(punct) if punct.as_char() == ';' => next = None,
            TokenTree::Punct(punct) if punct.as_char() == '!' && next.is_none() => {
                next = Some(Opener::Macro)
            }
            TokenTree::Group(group) => {
                let is_body = group.delimiter() == Delimiter::Brace || next == Some(Opener::Macro);
                let opener = if is_body { next.take() } else { None };
                if descend(group.stream(), opener.unwrap_or(Opener::Other), scopes) {
                    return true;
                }
            }
            _ => {}
        }
    }
    scopes.truncate(depth);
    false
}

/// Whether the function called `name` stands directly in an `impl` or a trait.
pub fn is_member(name: &Ident) -> bool {
    scopes_around(name).is_some_and(|scopes| {
        scopes
            .last()
            .is_some_and(|scope| scope.opener == Opener::Members)
    })
}

/// `path` with its first name replaced by the import that declares it, if one does.
pub fn full_path(path: &Path) -> Option<Path> {
    let first = &path
        .segments
        .first()
        .filter(|_| path.leading_colon.is_none())?
        .ident;
    for scope in scopes_around(first)?.iter().rev() {
        if let Some(prefix) = imports(&scope.tokens).find_map(|tree| imported_as(&tree, first)) {
            let located = prefix
                .into_iter()
                .map(|word| PathSegment::from(Ident::new(&word.to_string(), first.span())));
            return Some(Path {
                leading_colon: None,
                segments: located
                    .chain(path.segments.iter().skip(1).cloned())
                    .collect(),
            });
        }
        if scope.opener == Opener::Module {
            break;
        }
    }
    None
}

/// The path by which the type at `path` is reached in its own module, as far as this file tells.
pub fn definition_path(path: &Path) -> Path {
    (path.segments.len() == 1)
        .then(|| full_path(path))
        .flatten()
        .unwrap_or_else(|| path.clone())
}

/// What `name` stands for, if the file declares one alias of that name outside any impl or trait.
pub fn alias(name: &Ident) -> Option<Type> {
    fn search(tokens: &[TokenTree], name: &Ident, found: &mut Vec<TokenStream>) {
        for (position, token) in tokens.iter().enumerate() {
            let follows = |distance: usize, word: &str| {
                let earlier = position
                    .checked_sub(distance)
                    .map(|earlier| &tokens[earlier]);
                matches!(earlier, Some(TokenTree::Ident(ident)) if ident == word)
            };
            match token {
                TokenTree::Punct(punct)
                    if punct.as_char() == '='
                        && follows(2, "type")
                        && follows(1, &name.to_string()) =>
                {
                    found.push(
                        tokens[position + 1..]
                            .iter()
                            .take_while(|token| token.to_string() != ";")
                            .cloned()
                            .collect(),
                    );
                }
                TokenTree::Group(group) if follows(2, "mod") => {
                    search(&Vec::from_iter(group.stream()), name, found)
                }
                _ => {}
            }
        }
    }
    let (scopes, mut found) = (scopes_around(name)?, Vec::new());
    for (depth, scope) in scopes.iter().enumerate() {
        if depth == 0 || scope.opener == Opener::Other {
            search(&scope.tokens, name, &mut found);
        }
    }
    found
        .pop()
        .filter(|_| found.is_empty())
        .and_then(|target| syn::parse2(target).ok())
}

/// The structs and enums that are declared in `name`'s module, with their numbers of lifetimes.
pub fn lifetime_counts(name: &Ident) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for scope in scopes_around(name).iter().flatten().rev() {
        for (position, pair) in scope.tokens.windows(2).enumerate() {
            if let [TokenTree::Ident(keyword), TokenTree::Ident(declared)] = pair
                && (keyword == "struct" || keyword == "enum")
            {
                let rest = scope.tokens[position + 2..].iter().cloned().collect();
                let leading = |input: ParseStream| {
                    let generics: Generics = input.parse()?;
                    input.parse::<TokenStream>()?;
                    Ok(generics.lifetimes().count())
                };
                let count = leading.parse2(rest).unwrap_or(0);
                counts.entry(declared.to_string()).or_insert(count);
            }
        }
        if scope.opener == Opener::Module {
            break;
        }
    }
    counts
}

/// The functions in the inherent impls of `ty` that stand in its module with no attribute of ours.
pub fn unannotated_members(ty: &Ident) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let Some(scope) = scopes_around(ty).and_then(|mut scopes| scopes.pop()) else {
        return names;
    };
    let mut header = TokenStream::new();
    for token in scope.tokens {
        match token {
            TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => {
                let header = std::mem::take(&mut header);
                let is_inherent = |block: ItemImpl| {
                    block.trait_.is_none() && types::name(&block.self_ty) == Some(ty)
                };
                if !types::mentions(&header, "differentiable")
                    && syn::parse2(quote!(#header {})).is_ok_and(is_inherent)
                {
                    let words: Vec<_> = body
                        .stream()
                        .into_iter()
                        .map(|word| word.to_string())
                        .collect();
                    names.extend(
                        words
                            .windows(2)
                            .filter(|pair| pair[0] == "fn")
                            .map(|pair| pair[1].clone()),
                    );
                }
            }
            TokenTree::Punct(end) if end.as_char() == ';' => header = TokenStream::new(),
            other => header.extend([other]),
        }
    }
    names
}

fn imports(tokens: &[TokenTree]) -> impl Iterator<Item = UseTree> {
    let starts = tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| matches!(token, TokenTree::Ident(word) if word == "use"));
    starts.filter_map(|(start, _)| {
        let tree = tokens[start + 1..]
            .iter()
            .take_while(|token| token.to_string() != ";");
        syn::parse2(
            tree.skip_while(|token| token.to_string() == ":")
                .cloned()
                .collect(),
        )
        .ok()
    })
}

fn imported_as(tree: &UseTree, name: &Ident) -> Option<Vec<Ident>> {
    match tree {
        UseTree::Path(path) => {
            let is_itself =
                |tree: &UseTree| matches!(tree, UseTree::Name(own) if own.ident == "self");
            let imports_itself = path.ident == *name
                && matches!(&*path.tree, UseTree::Group(group) if group.items.iter().any(is_itself));
            let rest = if imports_itself {
                Vec::new()
            } else {
                imported_as(&path.tree, name)?
            };
            Some([path.ident.clone()].into_iter().chain(rest).collect())
        }
        UseTree::Name(own) => (own.ident == *name).then(|| vec![own.ident.clone()]),
        UseTree::Rename(own) => (own.rename == *name).then(|| vec![own.ident.clone()]),
        UseTree::Group(group) => group.items.iter().find_map(|tree| imported_as(tree, name)),
        UseTree::Glob(_) => None,
    }
}
