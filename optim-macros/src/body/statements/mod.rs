//! Finds the arithmetic that a tape records in fewer nodes if it sees it whole.
//!
//! That is a tree in which an operand recurs, or whose result will be read many times. Operands are
//! grouped by their text. This is only a guess, as the tape compares their positions.

mod draft;
mod forms;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Ident, Item, UnOp};

use super::activity::NodeId;
use super::plan::Plan;
use super::syntax::{bare, lowered_macro, path_of};
use super::vocabulary::{self, Macro};
use crate::types;
use draft::{Draft, Source, is_uniform};
use forms::{count_words, immutable_binding, is_smooth, operation, stored_by};

/// Bounds the search in a long formula, whose parts are still tried.
const MOST_OPERANDS: usize = 48;

#[derive(Default)]
pub struct Statements {
    pub list: Vec<Statement>,
    /// The statement that each root belongs to, and which of its parts it is.
    pub roots: HashMap<NodeId, (usize, usize)>,
    pub leaves: HashSet<NodeId>,
}

pub struct Statement {
    /// The trees of the bindings that it takes in, in their order, and then its own.
    pub parts: Vec<Part>,
    pub leaves: usize,
    pub groups: usize,
    /// Whether its result will be read many times.
    pub is_reused: bool,
}

pub struct Part {
    pub binding: Option<Ident>,
    pub tree: Tree,
}

pub enum Tree {
    Leaf {
        id: NodeId,
        number: usize,
        group: usize,
    },
    /// An earlier part.
    Binding(Ident),
    /// A method of the library's tree, with its literal argument.
    Function(String, TokenStream, Box<Tree>),
    Operation(&'static str, Box<[Tree; 2]>),
}

pub fn find(body: &Block, plan: &Plan) -> Statements {
    let mut search = Search {
        plan,
        bindings: Vec::new(),
        depth: 0,
        // A binding's only use may be configured out.
        takes_bindings: !types::mentions(body, "cfg"),
        stored: HashSet::new(),
        reused: HashSet::new(),
        covered: HashSet::new(),
        found: Statements::default(),
    };
    search.visit_block(body);
    search.found
}

/// An immutable `let`.
#[derive(Clone, Copy)]
struct Binding<'a> {
    name: &'a Ident,
    value: &'a Expr,
    is_used_once: bool,
    depth: usize,
}

/// An expression, and how many of the bindings it can see.
#[derive(Clone, Copy)]
struct Scoped<'a> {
    expr: &'a Expr,
    visible: usize,
}

/// The top of an expression.
enum Step<'a> {
    Function(String, TokenStream, Scoped<'a>),
    Operation(&'static str, [Scoped<'a>; 2]),
    /// A binding that can be recorded as part of its only use.
    Binding(&'a Ident, Scoped<'a>),
    Operand,
}

struct Search<'a> {
    plan: &'a Plan,
    bindings: Vec<Binding<'a>>,
    /// How many loops and closures lie around here.
    depth: usize,
    takes_bindings: bool,
    /// The values that go into a collection.
    stored: HashSet<NodeId>,
    /// The values of bindings that a later loop or closure reads.
    reused: HashSet<NodeId>,
    /// The operations within the trees found so far.
    covered: HashSet<NodeId>,
    found: Statements,
}

impl<'a> Visit<'a> for Search<'a> {
    fn visit_item(&mut self, _: &Item) {}

    /// Goes backwards, so that a statement meets the bindings that it might take in before they are
    /// fused on their own.
    fn visit_block(&mut self, block: &'a Block) {
        let mut later = HashMap::new();
        let mut bindings = Vec::new();
        for statement in block.stmts.iter().rev() {
            bindings.push(immutable_binding(statement).map(|(name, value)| Binding {
                name,
                value,
                is_used_once: later.get(name.to_string().trim_start_matches("r#")) == Some(&1),
                depth: self.depth,
            }));
            count_words(statement.to_token_stream(), &mut later);
        }
        self.bindings.extend(bindings.iter().rev().flatten());
        for (statement, binding) in block.stmts.iter().rev().zip(bindings) {
            if binding.is_some() {
                self.bindings.pop();
            }
            self.visit_stmt(statement);
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        let here = Scoped {
            expr,
            visible: self.bindings.len(),
        };
        match expr {
            Expr::Call(call) => {
                // Any other macro may drop its arguments.
                let is_list =
                    |mac| matches!(vocabulary::macro_kind(mac), Macro::List | Macro::Rows);
                if !lowered_macro(call).is_none_or(is_list) {
                    return;
                }
            }
            Expr::Path(_) => {
                let outer = self.binding(here).map(|at| self.bindings[at]);
                if let Some(binding) = outer.filter(|binding| binding.depth < self.depth) {
                    self.reused.insert(NodeId::of(binding.value));
                }
            }
            _ => self.stored.extend(stored_by(expr).map(NodeId::of)),
        }
        if !self.covered.contains(&NodeId::of(expr)) {
            self.consider(here);
        }
        if let Expr::ForLoop(repeat) = expr {
            self.visit_expr(&repeat.expr);
            self.depth += 1;
            self.visit_block(&repeat.body);
            self.depth -= 1;
        } else {
            let repeats = matches!(expr, Expr::While(_) | Expr::Loop(_) | Expr::Closure(_));
            self.depth += usize::from(repeats);
            visit::visit_expr(self, expr);
            self.depth -= usize::from(repeats);
        }
    }
}

impl<'a> Search<'a> {
    fn consider(&mut self, whole: Scoped<'a>) {
        let Some(root) = self.last_merge(whole) else {
            return;
        };
        let id = NodeId::of(whole.expr);
        let mut draft = Draft::new(self.sources(root));
        let is_reused =
            self.reused.contains(&id) || self.stored.contains(&id) && draft.is_stencil();
        if !is_reused && !draft.repeats_a_source() {
            return;
        }
        let Some(tree) = self.build(root, &mut draft) else {
            return;
        };
        if !is_reused && !draft.repeats_a_group() {
            return;
        }
        draft.parts.sort_by_key(|(value, _)| value.visible);
        let binding = None;
        draft.parts.push((root, Part { binding, tree }));
        let number = self.found.list.len();
        let roots = (draft.parts.iter().enumerate())
            .map(|(part, (root, _))| (NodeId::of(bare(root.expr)), (number, part)));
        self.found.roots.extend(roots);
        self.found.leaves.extend(&draft.leaves);
        self.covered.extend(draft.covered);
        self.found.list.push(Statement {
            parts: draft.parts.into_iter().map(|(_, part)| part).collect(),
            leaves: draft.leaves.len(),
            groups: draft.groups.len(),
            is_reused,
        });
    }

    /// The last operation that joins different operands. What follows it only scales a slope, which
    /// takes no node and can show that the result is flat.
    fn last_merge(&self, at: Scoped<'a>) -> Option<Scoped<'a>> {
        if self.covered.contains(&NodeId::of(bare(at.expr))) {
            return None;
        }
        match self.step(at) {
            Step::Function(_, _, inner) => self.last_merge(inner),
            Step::Operation(_, [data, other] | [other, data]) if !self.is_active(data) => {
                self.last_merge(other)
            }
            Step::Operation(..) => Some(at)
                .filter(|_| self.size(at) <= MOST_OPERANDS && !is_uniform(&self.sources(at))),
            Step::Binding(..) | Step::Operand => None,
        }
    }

    fn build(&self, at: Scoped<'a>, draft: &mut Draft<'a>) -> Option<Tree> {
        let sources = self.sources(at);
        let step = match self.step(at) {
            _ if is_uniform(&sources) => return draft.leaf(at.expr, sources.first()),
            Step::Binding(..) if !draft.shares(&sources) => Step::Operand,
            step => step,
        };
        let tree = match step {
            Step::Operand => return draft.leaf(at.expr, Some(&Source::of(at.expr))),
            Step::Function(name, argument, inner) => {
                Tree::Function(name, argument, Box::new(self.build(inner, draft)?))
            }
            Step::Operation(name, [left, right]) => {
                let sides = [self.build(left, draft)?, self.build(right, draft)?];
                Tree::Operation(name, Box::new(sides))
            }
            Step::Binding(name, value) => {
                let (binding, tree) = (Some(name.clone()), self.build(value, draft)?);
                draft.parts.push((value, Part { binding, tree }));
                Tree::Binding(path_of(at.expr)?.get_ident()?.clone())
            }
        };
        draft.covered.push(NodeId::of(bare(at.expr)));
        Some(tree)
    }

    fn size(&self, at: Scoped<'a>) -> usize {
        match self.step(at) {
            Step::Function(_, _, inner) | Step::Binding(_, inner) => self.size(inner),
            Step::Operation(_, [left, right]) => self.size(left) + self.size(right),
            Step::Operand => 1,
        }
    }

    /// The operands that may be variables, with repeats.
    fn sources(&self, at: Scoped<'a>) -> Vec<Source> {
        if !self.is_active(at) {
            return Vec::new();
        }
        match self.step(at) {
            Step::Function(_, _, inner) | Step::Binding(_, inner) => self.sources(inner),
            Step::Operation(_, sides) => sides.map(|side| self.sources(side)).concat(),
            Step::Operand => vec![Source::of(at.expr)],
        }
    }

    fn step(&self, at: Scoped<'a>) -> Step<'a> {
        let within = |expr: &'a Expr| Scoped { expr, ..at };
        match bare(at.expr) {
            _ if !self.is_active(at) => None,
            sum if self.plan.totals.additions.contains_key(&NodeId::of(sum)) => None,
            Expr::Binary(binary) if binary.attrs.is_empty() => operation(binary.op)
                .map(|name| Step::Operation(name, [within(&binary.left), within(&binary.right)])),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => Some(Step::Function(
                "negated".into(),
                TokenStream::new(),
                within(&unary.expr),
            )),
            Expr::MethodCall(call) if is_smooth(call) => Some(Step::Function(
                call.method.to_string(),
                call.args.to_token_stream(),
                within(&call.receiver),
            )),
            _ => self.binding(at).and_then(|visible| {
                let binding = self.bindings[visible];
                let value = Scoped {
                    expr: binding.value,
                    visible,
                };
                let is_taken = self.takes_bindings
                    && binding.is_used_once
                    && binding.depth == self.depth
                    && matches!(self.step(value), Step::Function(..) | Step::Operation(..));
                is_taken.then_some(Step::Binding(binding.name, value))
            }),
        }
        .unwrap_or(Step::Operand)
    }

    fn binding(&self, at: Scoped) -> Option<usize> {
        let name = path_of(at.expr)?.get_ident()?;
        (self.bindings[..at.visible].iter()).rposition(|binding| binding.name == name)
    }

    fn is_active(&self, at: Scoped) -> bool {
        self.plan.active.contains(&NodeId::of(at.expr))
    }
}
