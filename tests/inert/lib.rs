//! Stand-ins for optim's attributes, so that a test can compile one source with and without them.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// Leaves the function as written.
#[proc_macro_attribute]
pub fn objective(_: TokenStream, item: TokenStream) -> TokenStream {
    without_data_marks(item)
}

/// Leaves the function as written.
#[proc_macro_attribute]
pub fn differentiable(_: TokenStream, item: TokenStream) -> TokenStream {
    without_data_marks(item)
}

/// Derives nothing.
#[proc_macro_derive(Parameters)]
pub fn parameters(_: TokenStream) -> TokenStream {
    TokenStream::new()
}

fn without_data_marks(tokens: TokenStream) -> TokenStream {
    let mut kept = Vec::new();
    for token in tokens {
        let after_hash = matches!(kept.last(), Some(TokenTree::Punct(mark)) if *mark == '#');
        match token {
            TokenTree::Group(group) if after_hash && group.stream().to_string() == "data" => {
                kept.pop();
            }
            TokenTree::Group(group) if group.delimiter() != Delimiter::None => {
                let mut bare = Group::new(group.delimiter(), without_data_marks(group.stream()));
                bare.set_span(group.span());
                kept.push(bare.into());
            }
            other => kept.push(other),
        }
    }
    kept.into_iter().collect()
}
