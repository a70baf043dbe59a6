//! Respells a bisection's choice of half, by `match` or by tuples, as the `if` that `bisection` reads.

use proc_macro2::Span;
use quote::{format_ident, quote};
use syn::{Block, Expr, ExprIf, ExprMatch, Ident, Pat, Stmt, parse_quote};

use super::bisection::{definition, is_midpoint};
use super::syntax::{bare, path_of, tail};
use crate::types;

/// `middle` lies between `low` and `high`.
struct Bracket {
    low: Ident,
    middle: Ident,
    high: Ident,
}

pub fn respell(block: &mut Block) {
    for position in 1..block.stmts.len() {
        let (before, rest) = block.stmts.split_at_mut(position);
        let Stmt::Expr(choice, _) = &rest[0] else {
            continue;
        };
        let halves = |bracket: &Bracket| {
            before
                .iter_mut()
                .filter_map(definition)
                .any(|(name, value)| {
                    name == bracket.middle && is_midpoint(value, [&bracket.low, &bracket.high])
                })
        };
        if let Some(statements) = respelled(choice, halves) {
            block.stmts.splice(position..=position, statements);
            return;
        }
    }
}

fn respelled(choice: &Expr, halves: impl FnOnce(&Bracket) -> bool) -> Option<Vec<Stmt>> {
    let (target, value) = match choice {
        Expr::Assign(assignment) => (Some(pair(&assignment.left)?), bare(&assignment.right)),
        other => (None, other),
    };
    let Chain {
        mut before,
        exits,
        last,
    } = match value {
        Expr::Match(arms) => Chain::of_match(arms)?,
        Expr::If(branch) => Chain::of_if(branch)?,
        _ => return None,
    };
    let (condition, [yes, no]) = (&last.condition, &last.arms);
    if let Some(([a, b], [c, d])) = pair(yes).zip(pair(no)) {
        let (bracket, moved) = match (a == d, b == c) {
            (true, false) => (
                Bracket {
                    low: c.clone(),
                    middle: a,
                    high: b.clone(),
                },
                [c, b],
            ),
            (false, true) => (
                Bracket {
                    low: a.clone(),
                    middle: b,
                    high: d.clone(),
                },
                [d, a],
            ),
            _ => return None,
        };
        let (Bracket { low, middle, high }, [first, second]) = (&bracket, moved);
        let is_own = |[a, b]: &[Ident; 2]| a == low && b == high;
        if !exits.is_empty() || !target.as_ref().is_none_or(is_own) || !halves(&bracket) {
            return None;
        }
        let step = quote!(if #condition { #first = #middle; } else { #second = #middle; });
        let statements: Vec<Stmt> = match target {
            Some(_) => parse_quote!(#step;),
            None => parse_quote!(let (mut #low, mut #high) = (#low, #high); #step; (#low, #high)),
        };
        before.extend(statements);
        return Some(before);
    }
    let ((low, middle), (high, same)) = copy(yes).zip(copy(no))?;
    let is_match = matches!(value, Expr::Match(_)) && target.is_none();
    if !is_match || middle != same || !halves(&Bracket { low, middle, high }) {
        return None;
    }
    let exits = exits
        .iter()
        .map(|(condition, arm)| quote!(if #condition { #arm; } else));
    let [yes, no] = [yes, no].map(|arm| match arm {
        Expr::Block(own) => quote!(#own),
        other => quote!({ #other; }),
    });
    before.push(parse_quote!(#(#exits)* if #condition #yes else #no;));
    Some(before)
}

struct Choice {
    condition: Expr,
    arms: [Expr; 2],
}

/// An `if` with any number of `else if`s.
struct Chain {
    before: Vec<Stmt>,
    exits: Vec<(Expr, Expr)>,
    last: Choice,
}

impl Chain {
    fn of_choice(condition: Expr, yes: &Expr, no: &Expr) -> Self {
        let arms = [yes.clone(), no.clone()];
        Self {
            before: Vec::new(),
            exits: Vec::new(),
            last: Choice { condition, arms },
        }
    }

    fn of_if(branch: &ExprIf) -> Option<Self> {
        let yes = tail(&branch.then_branch).filter(|_| branch.then_branch.stmts.len() == 1)?;
        Some(Self::of_choice(
            (*branch.cond).clone(),
            yes,
            &branch.else_branch.as_ref()?.1,
        ))
    }

    /// Of a `bool`, or of `a.partial_cmp(&b)` or `a.total_cmp(&b)`.
    fn of_match(choice: &ExprMatch) -> Option<Self> {
        if (choice.arms.iter()).any(|arm| types::mentions(&arm.pat, "if")) {
            return None;
        }
        let arm = |word: &str| {
            let covers = |pattern: &Pat| {
                types::mentions(pattern, word)
                    || matches!(pattern, Pat::Wild(_))
                    || word != "None" && types::mentions(pattern, "_")
            };
            choice
                .arms
                .iter()
                .find(|arm| covers(&arm.pat))
                .map(|arm| &*arm.body)
        };
        let Some((a, b)) = compared(&choice.expr) else {
            let is_bool = |word| types::mentions(&choice.arms.first().map(|arm| &arm.pat), word);
            (is_bool("true") || is_bool("false")).then_some(())?;
            return Some(Self::of_choice(
                (*choice.expr).clone(),
                arm("true")?,
                arm("false")?,
            ));
        };
        let [x, y] =
            ["__first", "__second"].map(|name| format_ident!("{name}", span = Span::mixed_site()));
        let (less, equal, greater) = (arm("Less")?, arm("Equal")?, arm("Greater")?);
        let mut chain = match std::ptr::eq(equal, less) {
            true => Self::of_choice(parse_quote!(#x <= #y), less, greater),
            false => Self::of_choice(parse_quote!(#x < #y), less, greater),
        };
        chain.before = parse_quote!(let #x = #a; let #y = #b;);
        let is_apart =
            |other: &&Expr| !std::ptr::eq(*other, less) && !std::ptr::eq(*other, greater);
        let exits = [
            (
                parse_quote!(f64::is_nan(#x) || f64::is_nan(#y)),
                arm("None"),
            ),
            (parse_quote!(#x == #y), Some(equal)),
        ];
        for (condition, arm) in exits {
            chain
                .exits
                .extend(arm.filter(is_apart).map(|arm| (condition, arm.clone())));
        }
        Some(chain)
    }
}

fn compared(ordering: &Expr) -> Option<(&Expr, &Expr)> {
    let Expr::MethodCall(call) = bare(ordering) else {
        return None;
    };
    match (&*call.method.to_string(), call.args.first()) {
        ("unwrap" | "expect", _) => compared(&call.receiver),
        ("partial_cmp" | "total_cmp", Some(Expr::Reference(other))) => {
            Some((&call.receiver, &other.expr))
        }
        _ => None,
    }
}

fn name(expr: &Expr) -> Option<Ident> {
    path_of(expr)?.get_ident().cloned()
}

/// `(a, b)`, alone or in a block.
fn pair(expr: &Expr) -> Option<[Ident; 2]> {
    match bare(expr) {
        Expr::Block(own) if own.block.stmts.len() == 1 => pair(tail(&own.block)?),
        Expr::Tuple(tuple) if tuple.elems.len() == 2 => {
            Some([name(&tuple.elems[0])?, name(&tuple.elems[1])?])
        }
        _ => None,
    }
}

/// `end = middle`, alone or first in a block.
fn copy(expr: &Expr) -> Option<(Ident, Ident)> {
    match bare(expr) {
        Expr::Block(own) => match own.block.stmts.first()? {
            Stmt::Expr(first, _) => copy(first),
            _ => None,
        },
        Expr::Assign(assignment) => name(&assignment.left).zip(name(&assignment.right)),
        _ => None,
    }
}
