//! A variable cannot match a float literal or range, so those patterns become guards.

use proc_macro2::Span;
use quote::{format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Expr, Pat, PatGuard, RangeLimits, parse_quote};

/// Replaces each float in `pattern`, such as `0.0..1.0`, by a binding, and returns their tests.
pub fn bind_floats(pattern: &mut Pat) -> Vec<Expr> {
    let mut tests = Tests(Vec::new());
    tests.visit_pat_mut(pattern);
    tests.0
}

/// `pattern` with `tests` before its own guard.
pub fn guarded(pattern: &Pat, tests: Vec<Expr>) -> Pat {
    let (pattern, guard) = match pattern {
        Pat::Guard(guarded) => (&*guarded.pat, Some((*guarded.guard).clone())),
        other => (other, None),
    };
    let conditions = tests.into_iter().chain(guard);
    Pat::Guard(PatGuard {
        attrs: Vec::new(),
        pat: Box::new(pattern.clone()),
        if_token: Default::default(),
        guard: Box::new(Expr::Verbatim(quote::quote!(true #(&& (#conditions))*))),
    })
}

/// A guard serves a whole arm, so alternatives that differ in more than a float get an arm each.
pub fn split_alternatives(arms: &mut Vec<Arm>) {
    let mut position = 0;
    while let Some(arm) = arms.get(position) {
        let nth = |index| {
            let (mut arm, mut choice) = (arm.clone(), Choice { index, made: None });
            choice.visit_pat_mut(&mut arm.pat);
            arm.comma.get_or_insert_default();
            choice.made.filter(|&exists| exists).map(|_| arm)
        };
        let alternatives: Vec<_> = (0..).map_while(nth).collect();
        match alternatives.is_empty() {
            true => position += 1,
            false => drop(arms.splice(position..=position, alternatives)),
        }
    }
}

/// Replaces the first such list of alternatives by one of them.
struct Choice {
    index: usize,
    /// Once the list is found, whether it has that many.
    made: Option<bool>,
}

impl VisitMut for Choice {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match &*pattern {
            _ if self.made.is_some() || is_float(pattern) => {}
            Pat::Or(or) if has_float_literal(pattern) => {
                let case = or.cases.iter().nth(self.index).cloned();
                self.made = Some(case.is_some());
                *pattern = case.unwrap_or_else(|| parse_quote!(_));
            }
            _ => visit_mut::visit_pat_mut(self, pattern),
        }
    }

    fn visit_expr_mut(&mut self, _: &mut Expr) {}
}

/// `if let` has no guard, so with a float in its pattern it becomes a `match`.
pub fn lower_if_let(expr: &mut Expr) {
    if let Expr::If(branch) = expr
        && let Expr::Let(syn::ExprLet {
            pat, expr: value, ..
        }) = &*branch.cond
        && has_float_literal(pat)
    {
        let (then, otherwise) = (
            &branch.then_branch,
            branch.else_branch.as_ref().map(|(_, other)| other),
        );
        *expr = parse_quote!(match #value { #pat => #then, _ => { #otherwise } });
    }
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

/// Whether `value` matches a pattern of floats, as comparisons, which can tell when they tie.
fn comparisons(value: &Expr, pattern: &Pat) -> Expr {
    match pattern {
        Pat::Paren(paren) => comparisons(value, &paren.pat),
        Pat::Or(or) => {
            let cases = or.cases.iter().map(|case| comparisons(value, case));
            parse_quote!((#(#cases)||*))
        }
        Pat::Range(range) => {
            let start = range.start.iter().map(|start| quote!(#value >= #start));
            let end = range.end.iter().map(|end| match range.limits {
                RangeLimits::HalfOpen(_) => quote!(#value < #end),
                RangeLimits::Closed(_) => quote!(#value <= #end),
            });
            let tests = start.chain(end);
            parse_quote!((#(#tests)&&*))
        }
        literal => parse_quote!((#value == #literal)),
    }
}

impl VisitMut for Tests {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if !is_float(pattern) {
            return visit_mut::visit_pat_mut(self, pattern);
        }
        let name = format_ident!("__matched{}", self.0.len(), span = Span::mixed_site());
        self.0
            .push(comparisons(&parse_quote!(#name.clone()), pattern));
        *pattern = parse_quote!(#name);
    }

    fn visit_expr_mut(&mut self, _: &mut Expr) {}
}
