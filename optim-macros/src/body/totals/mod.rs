//! Finds the totals that a loop only adds to, whose terms a tape can take as one node.
//!
//! Such a total has the wrong derivatives until its loop ends. So nothing else in the loop may reach
//! it, its place may not move, and the loop may not be left by any way that skips its end.

mod survey;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ExprBinary, ExprMethodCall, Ident, Item, Pat};

use super::activity::NodeId;
use super::plan::Plan;
use super::syntax::{Words, bare, is_assigning, lowered_macro, path_of, tail};
use super::vocabulary;
use crate::types;
use survey::{Addition, Loop, Place, as_sum};

#[derive(Default)]
pub struct Totals {
    pub list: Vec<Total>,
    /// The total that each `a += b` or `a + b` adds to.
    pub additions: HashMap<NodeId, usize>,
    /// The totals that each loop or fold gathers.
    pub loops: HashMap<NodeId, Vec<usize>>,
    /// The operands of those, and their iterators, which are given names.
    pub named: HashSet<NodeId>,
}

pub struct Total {
    /// `None` for the accumulator of a fold.
    pub place: Option<TokenStream>,
    /// The operand that stands for it, in `a + b`.
    pub operand: Option<NodeId>,
    pub term: NodeId,
    pub subtracts: bool,
    /// The iterator that has an item for each term, if there is one.
    pub items: Option<NodeId>,
}

pub fn find(signature: &syn::Signature, body: &Block, plan: &Plan) -> Totals {
    let mut search = Search {
        plan,
        loops: Vec::new(),
        in_closure: false,
        found: Totals::default(),
    };
    // A pointer could reach a total under another name.
    let is_unsafe = types::mentions(signature, "unsafe") || types::mentions(body, "unsafe");
    // The room for the terms would swell every frame of a recursion.
    if !is_unsafe && !calls(body, &signature.ident) {
        search.visit_block(body);
    }
    search.found
}

fn calls(body: &Block, name: &Ident) -> bool {
    struct Calls<'a>(&'a Ident, bool);
    impl Visit<'_> for Calls<'_> {
        fn visit_expr(&mut self, expr: &Expr) {
            self.1 |= match expr {
                Expr::Call(call) => {
                    Words::of(&call.func).is_some_and(|words| self.0 == words.last())
                }
                Expr::MethodCall(call) => call.method == *self.0,
                _ => false,
            };
            visit::visit_expr(self, expr);
        }
    }
    let mut search = Calls(name, false);
    search.visit_block(body);
    search.1
}

struct Search<'a> {
    plan: &'a Plan,
    /// Those around here, within the innermost closure, from the outside in.
    loops: Vec<Loop<'a>>,
    in_closure: bool,
    found: Totals,
}

impl<'a> Visit<'a> for Search<'a> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Call(call) if lowered_macro(call).is_some() => {}
            Expr::ForLoop(repeat) => {
                self.visit_expr(&repeat.expr);
                let mut survey = Loop::new(expr, Some(&repeat.expr), repeat.label.as_ref());
                survey.visit_pat(&repeat.pat);
                self.enter(survey, &repeat.body);
            }
            Expr::While(repeat) => {
                let mut survey = Loop::new(expr, None, repeat.label.as_ref());
                survey.visit_expr(&repeat.cond);
                self.enter(survey, &repeat.body);
            }
            Expr::Loop(repeat) => {
                // Its value would be in the way, so it only hides the count of the loop around it.
                let mut survey = Loop::new(expr, None, None);
                survey.is_opaque = true;
                self.enter(survey, &repeat.body);
            }
            Expr::Closure(closure) => {
                let loops = std::mem::take(&mut self.loops);
                let in_closure = std::mem::replace(&mut self.in_closure, true);
                self.visit_expr(&closure.body);
                (self.loops, self.in_closure) = (loops, in_closure);
            }
            _ => {
                match (expr, Addition::of(expr)) {
                    (Expr::MethodCall(call), _) => self.fold(expr, call),
                    (_, Some(addition)) => self.addition(&addition),
                    _ => None,
                };
                visit::visit_expr(self, expr);
            }
        }
    }
}

impl<'a> Search<'a> {
    fn enter(&mut self, mut survey: Loop<'a>, body: &'a Block) {
        survey.visit_block(body);
        self.loops.push(survey);
        self.visit_block(body);
        self.loops.pop();
    }

    fn addition(&mut self, addition: &Addition<'a>) -> Option<()> {
        // Beside an inner loop, the gain is too small to be worth compiling.
        if self.loops.last()?.has_inner_loop {
            return None;
        }
        let place = Place::of(addition.place, self.plan)?;
        // Such a total ends with the function, so a return cannot leave it unfinished.
        let is_local = place.depth == 0 && !self.in_closure;
        let position = (self.loops.iter())
            .position(|survey| survey.only_adds_to(&place) && (is_local || !survey.returns))?;
        let outermost = &self.loops[position];
        let items = outermost.items.filter(|_| position + 1 == self.loops.len());
        self.add(outermost.expr, items, Some(addition.place), addition.sum)
    }

    /// `items.fold(seed, |total, item| total + term)`.
    fn fold(&mut self, expr: &Expr, call: &'a ExprMethodCall) -> Option<()> {
        let is_standard = call.method == "fold"
            && is_iterator(&call.receiver)
            && !self.plan.edits.contains_key(&NodeId::of(expr));
        let Expr::Closure(step) = call.args.last().filter(|_| is_standard)? else {
            return None;
        };
        let pattern = match step.inputs.first()? {
            Pat::Type(typed) => &typed.pat,
            pattern => pattern,
        };
        let Pat::Ident(total) = pattern else {
            return None;
        };
        let sum = match bare(&step.body) {
            Expr::Block(body) if body.label.is_none() => bare(tail(&body.block)?),
            body => body,
        };
        let mut survey = Loop::new(expr, None, None);
        survey.visit_expr(&step.body);
        let is_plain = step.capture.is_none()
            && total.subpat.is_none()
            && !(survey.is_opaque || survey.returns)
            && survey.mentions(&total.ident) == 1
            && path_of(&as_sum(sum)?.left)?.is_ident(&total.ident);
        is_plain.then(|| self.add(expr, Some(&call.receiver), None, sum))?
    }

    fn add(
        &mut self,
        repeat: &Expr,
        items: Option<&Expr>,
        place: Option<&Expr>,
        sum: &Expr,
    ) -> Option<()> {
        let Expr::Binary(ExprBinary {
            left, op, right, ..
        }) = sum
        else {
            return None;
        };
        let total = Total {
            place: place.map(ToTokens::to_token_stream),
            operand: (!is_assigning(*op)).then(|| NodeId::of(&**left)),
            term: *self.plan.active.get(&NodeId::of(&**right))?,
            subtracts: matches!(op, BinOp::Sub(_) | BinOp::SubAssign(_)),
            items: items.map(NodeId::of),
        };
        let found = &mut self.found;
        let number = found.list.len();
        found.additions.insert(NodeId::of(sum), number);
        found
            .loops
            .entry(NodeId::of(repeat))
            .or_default()
            .push(number);
        let named = [Some(total.term), total.operand, total.items];
        found.named.extend(named.into_iter().flatten());
        found.list.push(total);
        Some(())
    }
}

/// Whether `fold` on this is surely the standard one, which only passes its accumulator on.
fn is_iterator(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Range(_) => true,
        Expr::MethodCall(call) => match &*call.method.to_string() {
            "iter" | "into_iter" | "windows" | "chunks" | "chunks_exact" => true,
            name => {
                (vocabulary::gives_iterator(name) || name == "map" || name == "take")
                    && is_iterator(&call.receiver)
            }
        },
        _ => false,
    }
}
