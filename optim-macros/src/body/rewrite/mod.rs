//! Applies a plan to the body it was made for.

mod annotations;
mod calls;
mod edits;
mod methods;
mod routines;
mod statements;
mod totals;
mod turbofish;
mod twins;

use std::collections::{BTreeSet, HashMap};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Block, Expr, Item, Pat, Path, Stmt, Type, parse_quote};

use super::activity::NodeId;
use super::lower::raise_macro;
use super::plan::{Plan, Wrap};
use super::{Policy, Surroundings, keep_name};
use crate::markers::{Marker, Questions};
use crate::signature::{Function, Role};
use crate::types::{self, Scope};

/// `function`'s parameters and `block` are those that `plan` was made for.
pub fn apply(
    plan: &Plan,
    function: &mut Function,
    block: &mut Block,
    carrier: TokenStream,
    surroundings: &Surroundings,
) {
    let outlives_call = types::may_borrow(&function.output) && !surroundings.keep_is_lent;
    let mut rewriter = Rewriter {
        plan,
        scope: &function.scope,
        carrier,
        keep: if outlives_call {
            Keep::Unavailable
        } else {
            Keep::InScope
        },
        policy: surroundings.policy,
        sites: Vec::new(),
        site_count: 0,
        probes: BTreeSet::new(),
        operands: HashMap::new(),
        named: HashMap::new(),
        questions: vec![Questions::default()],
    };
    rewriter.rewrite_statements(block);
    let mut preamble: Vec<Stmt> = if surroundings.keep_is_lent {
        Vec::new()
    } else {
        declare_keep()
    };
    for parameter in &mut function.parameters {
        let rebindings = rewriter.rebindings(&parameter.pattern);
        rewriter.visit_pat_mut(&mut parameter.pattern);
        let (pattern, handle) = (&parameter.pattern, &parameter.handle);
        let ty = match parameter.role {
            // The gated carrier silences what follows from an error in the plain body.
            Role::Variable if types::is_numeric(&parameter.ty) => {
                function.scope.lifted(&parameter.ty, &rewriter.carrier)
            }
            _ => parse_quote!(_),
        };
        preamble.push(verbatim(quote!(let #pattern: #ty = #handle;)));
        preamble.extend(rebindings);
    }
    block.stmts.splice(..0, preamble);
    rewriter.answer_questions(block);
    let fallbacks = rewriter.probe_fallbacks(function.name());
    let refusals = rewriter.refuse_redefined();
    block.stmts.insert(
        0,
        verbatim(quote!(use ::optim::__private::fallbacks::*; #fallbacks #refusals)),
    );
}

fn verbatim(statements: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(statements), None)
}

fn declare_keep() -> Vec<Stmt> {
    let keep = keep_name();
    parse_quote!(let #keep = &::optim::__private::Keep::new();)
}

/// Whether code may borrow from the call's keep.
#[derive(Clone, Copy)]
enum Keep {
    InScope,
    /// What is made here may outlive the call, or must capture nothing.
    Unavailable,
}

impl Keep {
    fn or(self, otherwise: TokenStream) -> TokenStream {
        match self {
            // Borrowed again, so that a closure captures the keep and not the local that refers to it.
            Self::InScope => {
                let keep = keep_name();
                quote!(&*#keep)
            }
            Self::Unavailable => otherwise,
        }
    }

    /// For a conversion that can leave what is borrowed as it is.
    fn optional(self) -> TokenStream {
        self.or(quote!(()))
    }

    /// For copies that a result may borrow from.
    fn lasting(self) -> TokenStream {
        self.or(quote!(::optim::__private::Keep::closed()))
    }

    /// For copies that are used within the statement.
    fn passing(self) -> TokenStream {
        self.or(quote!(&::optim::__private::Keep::new()))
    }
}

struct Rewriter<'a> {
    plan: &'a Plan,
    scope: &'a Scope,
    carrier: TokenStream,
    keep: Keep,
    policy: Policy,
    /// The declarations that must come before the statement being rewritten.
    sites: Vec<TokenStream>,
    site_count: usize,
    /// The hidden methods that calls have asked for.
    probes: BTreeSet<String>,
    /// The rewritten leaves of fused statements.
    operands: HashMap<NodeId, TokenStream>,
    /// The expressions that have left a name in their place.
    named: HashMap<NodeId, (syn::Ident, Expr)>,
    /// One list for the body, and one for each block around here that declares names.
    questions: Vec<Questions>,
}

impl VisitMut for Rewriter<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        let declares = block.stmts.iter().any(declares_names);
        if declares {
            self.questions
                .push(Questions::at_depth(self.questions.len()));
        }
        self.rewrite_statements(block);
        if declares {
            self.answer_questions(block);
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        let meets_twin = self.plan.twin_patterns.contains(&NodeId::of(pattern));
        visit_mut::visit_pat_mut(self, pattern);
        if meets_twin {
            *pattern = Pat::Verbatim(self.twin_pattern(pattern));
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut Arm) {
        let rebindings = self.rebindings(&arm.pat);
        let compares_floats = self.plan.float_patterns.contains(&NodeId::of(&arm.pat));
        let guard = compares_floats.then(|| super::floats::bind_floats(&mut arm.pat));
        visit_mut::visit_arm_mut(self, arm);
        prepend(&mut arm.body, &rebindings);
        if let Some(tests) = guard {
            arm.pat = super::floats::guarded(&arm.pat, tests);
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Some(value) = self.plan.annotations.get(&NodeId::of(ty)) {
            self.lift_type(ty, value);
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let id = NodeId::of(expr);
        let keep = self.keep;
        if self.plan.standalone.contains(&id) && self.plan.pointers.contains(&id) {
            // Capturing the keep would stop it from coercing.
            self.keep = Keep::Unavailable;
        }
        let mut rebindings = self.rebindings_within(expr);
        let outer_sites = self.sites.len();
        visit_mut::visit_expr_mut(self, expr);
        self.keep = keep;
        if matches!(expr, Expr::Closure(_)) {
            rebindings.extend(self.sites.drain(outer_sites..).map(verbatim));
        }
        match expr {
            Expr::Closure(closure) => prepend(&mut closure.body, &rebindings),
            Expr::ForLoop(syn::ExprForLoop { body, .. })
            | Expr::While(syn::ExprWhile { body, .. })
            | Expr::If(syn::ExprIf {
                then_branch: body, ..
            }) => drop(body.stmts.splice(..0, rebindings)),
            Expr::Call(call) => match raise_macro(call) {
                Some(mac) => *expr = mac,
                None => inline_closures(&mut call.args),
            },
            Expr::MethodCall(call) => inline_closures(&mut call.args),
            _ => {}
        }
        if let Some(edit) = self.plan.edits.get(&id) {
            self.apply(edit, expr);
        }
        if let Some(name) = self.plan.ruled.get(&id) {
            routines::offer_rule(expr, name);
        }
        self.fuse(id, expr);
        self.gather_totals(id, expr);
        for wrap in self.plan.wraps.get(&id).into_iter().flatten() {
            *expr = self.wrapped(*wrap, expr, self.plan.declared.get(&id));
        }
        if self.plan.statements.leaves.contains(&id) {
            self.operands.insert(id, expr.to_token_stream());
        }
        self.offer_term(id, expr);
        self.name_operand(id, expr);
    }
}

impl Rewriter<'_> {
    fn rewrite_statements(&mut self, block: &mut Block) {
        let mut additions = Vec::new();
        if self.plan.reads_error.contains(&NodeId::of(block)) {
            self.sites.push(quote!(::optim::__private::read_error();));
        }
        let mut outer_sites =
            self.sites.len() - usize::from(self.plan.reads_error.contains(&NodeId::of(block)));
        for statement in &mut block.stmts {
            let after = match statement {
                Stmt::Local(local) => self.rebindings(&local.pat),
                _ => Vec::new(),
            };
            let conditions = conditions(statement);
            self.visit_stmt_mut(statement);
            let before = self
                .sites
                .drain(outer_sites..)
                .map(|site| verbatim(quote!(#conditions #site)));
            additions.push((before.collect::<Vec<_>>(), after));
            outer_sites = self.sites.len();
        }
        let statements = std::mem::take(&mut block.stmts).into_iter().zip(additions);
        block.stmts = statements
            .flat_map(|(statement, (before, after))| {
                before.into_iter().chain([statement]).chain(after)
            })
            .collect();
    }

    fn marker(&mut self, path: &Path) -> Marker {
        let innermost = self.questions.len() - 1;
        if path
            .segments
            .first()
            .is_some_and(|first| self.scope.is_parameter(&first.ident))
        {
            return self.questions[innermost].about(&parse_quote!(::optim::__private::Unannotated));
        }
        self.questions[innermost].about(path)
    }

    /// Puts the imports of the innermost list between the block's own items and its statements.
    fn answer_questions(&mut self, block: &mut Block) {
        let Some(questions) = self
            .questions
            .pop()
            .filter(|questions| !questions.is_empty())
        else {
            return;
        };
        let (mut items, statements): (Vec<_>, Vec<_>) = std::mem::take(&mut block.stmts)
            .into_iter()
            .partition(declares_names);
        items.push(verbatim(
            questions.around_statements(quote!(#(#statements)*)),
        ));
        block.stmts = items;
    }

    fn rebindings(&self, pattern: &Pat) -> Vec<Stmt> {
        let rebindings = self
            .plan
            .rebindings
            .get(&NodeId::of(pattern))
            .into_iter()
            .flatten();
        rebindings
            .map(|rebinding| {
                let (name, mutability) = (&rebinding.name, rebinding.mutable.then(|| quote!(mut)));
                let lifted = self.wrapped(Wrap::Promotion, &parse_quote!(#name), None);
                parse_quote!(let #mutability #name = #lifted;)
            })
            .collect()
    }

    /// For the patterns whose scope is this expression's body.
    fn rebindings_within(&self, expr: &Expr) -> Vec<Stmt> {
        fn in_condition(rewriter: &Rewriter, condition: &Expr) -> Vec<Stmt> {
            match condition {
                Expr::Let(binding) => rewriter.rebindings(&binding.pat),
                Expr::Binary(both) => [&both.left, &both.right]
                    .into_iter()
                    .flat_map(|side| in_condition(rewriter, side))
                    .collect(),
                _ => Vec::new(),
            }
        }
        match expr {
            Expr::Closure(closure) => closure
                .inputs
                .iter()
                .flat_map(|input| self.rebindings(input))
                .collect(),
            Expr::ForLoop(repeat) => self.rebindings(&repeat.pat),
            Expr::While(repeat) => in_condition(self, &repeat.cond),
            Expr::If(branch) => in_condition(self, &branch.cond),
            _ => Vec::new(),
        }
    }
}

/// A `macro_rules` stays where it is, since it sees the locals before it.
fn declares_names(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Item(item) if !matches!(item, Item::Macro(_)))
}

/// The `#[cfg]`s of a statement.
fn conditions(statement: &Stmt) -> TokenStream {
    let leading = |input: syn::parse::ParseStream| {
        let attributes = input.call(syn::Attribute::parse_outer)?;
        input.parse::<TokenStream>().map(|_| attributes)
    };
    let attributes =
        syn::parse::Parser::parse2(leading, statement.to_token_stream()).unwrap_or_default();
    let conditions = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#conditions)*)
}

fn prepend(body: &mut Expr, statements: &[Stmt]) {
    if !statements.is_empty() {
        *body = Expr::Verbatim(quote!({ #(#statements)* #body }));
    }
}

/// A closure runs on the wide lanes only if it is inlined into the function that enables them.
fn inline_closures<'a>(arguments: impl IntoIterator<Item = &'a mut Expr>) {
    for argument in arguments {
        if let Expr::Closure(closure) = argument {
            closure
                .attrs
                .push(parse_quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
        }
    }
}
