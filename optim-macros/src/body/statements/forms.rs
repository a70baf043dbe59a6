//! The forms of syntax that a fused statement is made of.

use std::collections::HashMap;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ExprMethodCall, Ident, Lit, Local, Pat, Stmt, UnOp};

use crate::body::syntax::{bare, is_open, path_of, tail};

/// A leaf is written twice, and the copy has no context to take its type from.
pub fn can_be_leaf(leaf: &Expr) -> bool {
    struct Simple(bool);
    impl Visit<'_> for Simple {
        fn visit_block(&mut self, _: &Block) {
            self.0 = false;
        }

        fn visit_expr(&mut self, expr: &Expr) {
            self.0 &= !is_open(expr)
                && !matches!(expr, Expr::Closure(_) | Expr::Match(_) | Expr::Macro(_));
            visit::visit_expr(self, expr);
        }
    }
    // These are the operands of matrices and the like.
    let mut simple = Simple(match bare(leaf) {
        Expr::Reference(_) => false,
        Expr::Lit(literal) => matches!(literal.lit, Lit::Float(_)) || literal.lit.suffix() == "f64",
        _ => true,
    });
    simple.visit_expr(leaf);
    simple.0
}

pub fn operation(operator: BinOp) -> Option<&'static str> {
    match operator {
        BinOp::Add(_) => Some("plus"),
        BinOp::Sub(_) => Some("minus"),
        BinOp::Mul(_) => Some("times"),
        BinOp::Div(_) => Some("over"),
        _ => None,
    }
}

/// An exponent must be a literal, whose type is then known without the receiver's.
pub fn is_smooth(call: &ExprMethodCall) -> bool {
    fn literal(expr: &Expr) -> Option<&Lit> {
        match expr {
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => literal(&unary.expr),
            Expr::Lit(literal) => Some(&literal.lit).filter(|lit| lit.suffix().is_empty()),
            _ => None,
        }
    }
    const SMOOTH: &str = "recip sqrt cbrt exp exp2 exp_m1 ln log2 log10 ln_1p sin cos tan asin acos \
                          atan sinh cosh tanh asinh acosh atanh";
    let arguments: Vec<_> = call.args.iter().map(literal).collect();
    call.turbofish.is_none()
        && match &arguments[..] {
            [] => SMOOTH.split_whitespace().any(|name| call.method == name),
            [Some(Lit::Int(_))] => call.method == "powi",
            [Some(Lit::Float(_))] => call.method == "powf",
            _ => false,
        }
}

pub fn immutable_binding(statement: &Stmt) -> Option<(&Ident, &Expr)> {
    let Stmt::Local(Local {
        pat,
        init: Some(init),
        ..
    }) = statement
    else {
        return None;
    };
    let pattern = match pat {
        Pat::Type(typed) => &*typed.pat,
        pattern => pattern,
    };
    match pattern {
        Pat::Ident(name)
            if name.mutability.is_none() && name.by_ref.is_none() && name.subpat.is_none() =>
        {
            Some((&name.ident, &init.expr))
        }
        _ => None,
    }
}

/// The value that `expr` puts in a collection.
pub fn stored_by(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Assign(assignment) if path_of(&assignment.left).is_none() => Some(&assignment.right),
        Expr::MethodCall(call) if call.method == "push" => call.args.first(),
        Expr::MethodCall(call) if call.method == "collect" => {
            let Expr::MethodCall(map) = &*call.receiver else {
                return None;
            };
            match map.args.first().filter(|_| map.method == "map")? {
                Expr::Closure(closure) => match &*closure.body {
                    Expr::Block(body) => tail(&body.block),
                    body => Some(body),
                },
                _ => None,
            }
        }
        _ => None,
    }
}

/// Counts the words in strings too, as a format may name a binding.
pub fn count_words(tokens: TokenStream, counts: &mut HashMap<String, usize>) {
    for token in tokens {
        if let TokenTree::Group(group) = token {
            count_words(group.stream(), counts);
            continue;
        }
        let text = token.to_string();
        for word in text.split(|letter: char| !letter.is_alphanumeric() && letter != '_') {
            *counts.entry(word.to_owned()).or_default() += 1;
        }
    }
}
