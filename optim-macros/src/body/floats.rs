//! A variable cannot match a float literal or range, so those patterns become guards.

use proc_macro2::Span;
use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, PatGuard, parse_quote};

/// `0.0..1.0` becomes `x if matches!(value of x, 0.0..1.0)`, at any depth.
pub fn by_guard(pattern: &Pat) -> Pat {
    let (mut pattern, guard) = match pattern {
        Pat::Guard(guarded) => ((*guarded.pat).clone(), Some((*guarded.guard).clone())),
        other => (other.clone(), None),
    };
    let mut tests = Tests(Vec::new());
    tests.visit_pat_mut(&mut pattern);
    let conditions = tests.0.into_iter().chain(guard);
    let guard: Expr = parse_quote!(true #(&& (#conditions))*);
    Pat::Guard(PatGuard {
        attrs: Vec::new(),
        pat: Box::new(pattern),
        if_token: Default::default(),
        guard: Box::new(guard),
    })
}

struct Tests(Vec<Expr>);

fn is_float(pattern: &Pat) -> bool {
    match pattern {
        Pat::Lit(_) | Pat::Range(_) => has_float_literal(pattern),
        Pat::Paren(paren) => is_float(&paren.pat),
        Pat::Or(or) => or.cases.iter().all(is_float),
        _ => false,
    }
}

pub fn has_float_literal(pattern: &Pat) -> bool {
    let pattern = if let Pat::Guard(guarded) = pattern {
        &guarded.pat
    } else {
        pattern
    };
    crate::types::any_token(
        quote::ToTokens::to_token_stream(pattern),
        &|token| matches!(token, proc_macro2::TokenTree::Literal(literal) if matches!(syn::Lit::new(literal.clone()), syn::Lit::Float(_))),
    )
}

impl VisitMut for Tests {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if !is_float(pattern) {
            return visit_mut::visit_pat_mut(self, pattern);
        }
        let name = format_ident!("__matched{}", self.0.len(), span = Span::mixed_site());
        self.0.push(parse_quote!(
            ::core::matches!(::optim::constant(#name.clone()), #pattern)
        ));
        *pattern = parse_quote!(#name);
    }
}
