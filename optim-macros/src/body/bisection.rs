//! A loop that halves a bracket gets the steps that give its root derivatives. `optim`'s `Secant`
//! has the method.

use std::collections::HashSet;

use proc_macro2::{Span, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprBinary, ExprIf, Ident, Item, Pat, Stmt, parse_quote};

use super::activity::NodeId;
use super::syntax::{bare, path_of};
use crate::{fault, types};

const NO_RESIDUAL: &str = "this bisection finds a root that depends on the variables, and its condition does not show how";

/// Returns whether `body` had such a loop, with a residual among the `active` expressions.
pub fn follow_roots(body: &mut Block, active: &HashSet<NodeId>) -> syn::Result<bool> {
    let mut loops = Loops {
        active,
        count: 0,
        declarations: Vec::new(),
        error: None,
    };
    loops.visit_block_mut(body);
    loops.error.map_or(Ok(loops.count > 0), Err)
}

struct Loops<'a> {
    active: &'a HashSet<NodeId>,
    count: usize,
    /// What must come before the statement being visited.
    declarations: Vec<Stmt>,
    error: Option<syn::Error>,
}

impl Loops<'_> {
    fn has_active_part(&self, expr: &Expr) -> bool {
        struct Search<'a>(&'a HashSet<NodeId>, bool);
        impl Visit<'_> for Search<'_> {
            fn visit_expr(&mut self, expr: &Expr) {
                self.1 |= self.0.contains(&NodeId::of(expr));
                syn::visit::visit_expr(self, expr);
            }
        }
        let mut search = Search(self.active, false);
        search.visit_expr(expr);
        search.1
    }
}

impl VisitMut for Loops<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = std::mem::take(&mut self.declarations);
        let mut additions = Vec::new();
        for statement in &mut block.stmts {
            self.visit_stmt_mut(statement);
            additions.push(std::mem::take(&mut self.declarations));
        }
        // Only now, since moving a statement changes its address.
        if additions.iter().any(|before| !before.is_empty()) {
            let statements = additions.into_iter().zip(std::mem::take(&mut block.stmts));
            block.stmts = statements
                .flat_map(|(before, own)| before.into_iter().chain([own]))
                .collect();
        }
        self.declarations = outer;
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let mut followed = None;
        if let Some(body) = repeated(expr) {
            followed = Bisection::of(body).and_then(|found| found.follow(body, self));
        }
        match followed {
            Some(declarations) => self.declarations.extend(declarations),
            None => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

/// The body of a loop, or of the closure of a fold.
fn repeated(expr: &mut Expr) -> Option<&mut Block> {
    match expr {
        Expr::ForLoop(syn::ExprForLoop { body, .. })
        | Expr::While(syn::ExprWhile { body, .. })
        | Expr::Loop(syn::ExprLoop { body, .. }) => Some(body),
        Expr::MethodCall(call)
            if ["fold", "for_each"]
                .iter()
                .any(|name| call.method.to_string().ends_with(name)) =>
        {
            match call.args.last_mut()? {
                Expr::Closure(closure) => match &mut *closure.body {
                    Expr::Block(body) => Some(&mut body.block),
                    _ => None,
                },
                _ => None,
            }
        }
        _ => None,
    }
}

/// The statements `mid = (low + high) / 2.0` and `if .. { low = mid } else { high = mid }`.
struct Bisection {
    middle: Ident,
    ends: [Ident; 2],
    halving: usize,
    choice: usize,
}

/// The name and the value of `let name = value` or `name = value`.
pub(super) fn definition(statement: &mut Stmt) -> Option<(Ident, &mut Expr)> {
    match statement {
        Stmt::Local(local) => {
            let pattern = if let Pat::Type(typed) = &local.pat {
                &typed.pat
            } else {
                &local.pat
            };
            let Pat::Ident(name) = pattern else {
                return None;
            };
            Some((name.ident.clone(), &mut local.init.as_mut()?.expr))
        }
        Stmt::Expr(Expr::Assign(assignment), _) => Some((
            path_of(&assignment.left)?.get_ident()?.clone(),
            &mut assignment.right,
        )),
        _ => None,
    }
}

/// The last `if` of a chain, if it has an `else`.
fn last_choice(branch: &mut ExprIf) -> Option<&mut ExprIf> {
    match branch
        .else_branch
        .as_ref()
        .map(|(_, otherwise)| &**otherwise)?
    {
        Expr::If(_) => match &mut *branch.else_branch.as_mut()?.1 {
            Expr::If(next) => last_choice(next),
            _ => None,
        },
        _ => Some(branch),
    }
}

/// Each `name = other` in a block.
fn copies(block: &mut Block) -> Vec<(Ident, Ident)> {
    let copy = |statement| {
        definition(statement)
            .and_then(|(name, value)| Some((name, path_of(value)?.get_ident()?.clone())))
    };
    block.stmts.iter_mut().filter_map(copy).collect()
}

impl Bisection {
    fn of(body: &mut Block) -> Option<Self> {
        (0..body.stmts.len()).find_map(|choice| {
            let Stmt::Expr(Expr::If(branch), _) = &mut body.stmts[choice] else {
                return None;
            };
            let branch = last_choice(branch)?;
            let Expr::Block(otherwise) = &mut *branch.else_branch.as_mut()?.1 else {
                return None;
            };
            let (first, second) = (
                copies(&mut branch.then_branch),
                copies(&mut otherwise.block),
            );
            let mut pairs = first
                .iter()
                .flat_map(|one| second.iter().map(move |other| (one, other)));
            pairs.find_map(|((low, middle), (high, same))| {
                let halves = |statement: &mut Stmt| {
                    definition(statement).is_some_and(|(name, value)| {
                        name == *middle && is_midpoint(value, [low, high])
                    })
                };
                let halving = body.stmts[..choice]
                    .iter_mut()
                    .position(halves)
                    .filter(|_| middle == same && low != high)?;
                Some(Self {
                    middle: middle.clone(),
                    ends: [low.clone(), high.clone()],
                    halving,
                    choice,
                })
            })
        })
    }

    /// Changes the loop's body, and returns what it needs before it.
    fn follow(&self, body: &mut Block, loops: &mut Loops) -> Option<Vec<Stmt>> {
        let (mut moving, mut varies) = (vec![self.middle.to_string()], false);
        for (name, value) in body.stmts[self.halving + 1..self.choice]
            .iter_mut()
            .filter_map(definition)
        {
            varies |= depends(value, &moving) && loops.has_active_part(value);
            moving.extend(depends(value, &moving).then(|| name.to_string()));
        }
        let [secant, shift, residual, slope, next] =
            ["secant", "shift", "residual", "slope", "next"]
                .map(|name| format_ident!("__{name}{}", loops.count, span = Span::mixed_site()));
        let Stmt::Expr(Expr::If(branch), ending) = &mut body.stmts[self.choice] else {
            return None;
        };
        let condition = &mut *last_choice(branch)?.cond;
        varies |= loops.has_active_part(condition);
        let is_comparison =
            matches!(bare(condition), Expr::Binary(_)) || is_sign(condition, &moving);
        let error = fault(
            &condition,
            NO_RESIDUAL,
            "compare a residual here, as in `if f(mid) < target` or `if f_low * f(mid) > 0.0`",
        );
        let Some(deciding) = deciding_part(condition, &moving).filter(|_| is_comparison) else {
            loops.error = loops.error.take().or(varies.then_some(error));
            return None;
        };
        let sides = match &*deciding {
            Expr::Binary(both) if is_inequality(both) => vec![&*both.left, &*both.right],
            other => vec![other],
        };
        if !sides
            .iter()
            .any(|side| loops.active.contains(&NodeId::of(*side)))
        {
            return None;
        }
        let (middle, value) = (&self.middle, quote!(::optim::constant));
        let step = quote! {
            if let Some(#slope) = #secant.observe(#value(#middle), #value(#residual)) {
                let #next = #middle - #residual / #slope;
                #shift = #next - #value(#next);
            }
        };
        *deciding = match &*deciding {
            Expr::Binary(
                both @ ExprBinary {
                    left, op, right, ..
                },
            ) if is_inequality(both) => {
                let [a, b] = ["__left", "__right"]
                    .map(|name| format_ident!("{name}", span = Span::mixed_site()));
                parse_quote!(({ let (#a, #b) = (#left, #right); let #residual = #a - #b; #step #a #op #b }))
            }
            other => parse_quote!(({ let #residual = #other; #step #residual })),
        };
        ending.get_or_insert_default();
        let [low, high] = &self.ends;
        let carried = parse_quote! {
            if #secant.has_bracket() {
                #low = #value(#low) + #shift;
                #high = #value(#high) + #shift;
            }
        };
        body.stmts.insert(self.choice + 1, carried);
        loops.count += 1;
        Some(parse_quote! {
            let mut #secant = ::optim::__private::Secant::default();
            let mut #shift = 0.0_f64;
        })
    }
}

/// Whether `value` is made of the two ends and of constants. A search of a table halves integers.
pub(super) fn is_midpoint(value: &Expr, ends: [&Ident; 2]) -> bool {
    let is_foreign = |token: &TokenTree| match token {
        TokenTree::Literal(literal) => {
            matches!(syn::Lit::new(literal.clone()), syn::Lit::Int(number) if number.suffix() != "f64")
        }
        TokenTree::Ident(word) => {
            let word = word.to_string().to_lowercase();
            !ends
                .iter()
                .any(|end| end.to_string().to_lowercase() == word)
                && !matches!(
                    &*word,
                    "two" | "half" | "midpoint" | "sqrt" | "f64" | "to_f64" | "unwrap" | "as"
                )
        }
        _ => false,
    };
    ends.iter()
        .all(|end| types::mentions(value, &end.to_string()))
        && !types::any_token(value.to_token_stream(), &is_foreign)
}

fn depends(expr: &Expr, moving: &[String]) -> bool {
    moving.iter().any(|name| types::mentions(expr, name))
}

fn is_inequality(both: &ExprBinary) -> bool {
    matches!(
        both.op,
        BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
    )
}

fn has_one_moving_side(both: &ExprBinary, moving: &[String]) -> bool {
    depends(&both.left, moving) != depends(&both.right, moving)
}

/// Whether `expr` is there for the sign of one of its parts.
fn is_sign(expr: &Expr, moving: &[String]) -> bool {
    match bare(expr) {
        Expr::Binary(both) => matches!(both.op, BinOp::Mul(_)) && has_one_moving_side(both, moving),
        Expr::MethodCall(call) => matches!(
            &*call.method.to_string(),
            "signum" | "is_sign_positive" | "is_sign_negative"
        ),
        _ => false,
    }
}

/// The inequality, or the number, whose sign is all that the condition takes from the midpoint.
fn deciding_part<'e>(condition: &'e mut Expr, moving: &[String]) -> Option<&'e mut Expr> {
    let is_zero = |expr: &Expr| {
        expr.to_token_stream()
            .to_string()
            .trim_end_matches("f64")
            .chars()
            .all(|c| "0._".contains(c))
    };
    let descends = match bare(condition) {
        Expr::Binary(both) if is_inequality(both) => {
            is_sign(&both.left, moving) && is_zero(&both.right)
        }
        Expr::Binary(both) if matches!(both.op, BinOp::And(_) | BinOp::Or(_)) => return None,
        Expr::Binary(both) if matches!(both.op, BinOp::Eq(_) | BinOp::Ne(_) | BinOp::BitXor(_)) => {
            has_one_moving_side(both, moving).then_some(true)?
        }
        other => is_sign(other, moving),
    };
    if !descends && !matches!(condition, Expr::Paren(_)) {
        return depends(condition, moving).then_some(condition);
    }
    match condition {
        Expr::Paren(paren) => deciding_part(&mut paren.expr, moving),
        Expr::MethodCall(call) => deciding_part(&mut call.receiver, moving),
        Expr::Binary(ExprBinary { left, right, .. }) => {
            deciding_part(if depends(left, moving) { left } else { right }, moving)
        }
        _ => None,
    }
}
