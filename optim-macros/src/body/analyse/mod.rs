//! Finds what cannot depend on the variables, so that it can be left exactly as written.
//!
//! The body is walked again and again until no [`MergePoint`] grows. The last walk's edits are the plan.

mod calls;
mod dispatch;
mod errors;
mod expressions;
mod macros;
mod merges;
mod methods;
mod patterns;
mod routines;
#[cfg(test)]
mod tests;
mod text;

use std::collections::{HashMap, HashSet};

use syn::{Block, Expr, Ident, Lifetime};

use super::activity::{Activity, MergePoint, NodeId};
use super::plan::{Edit, Plan, Wrap};
use super::syntax::{Words, bare, is_open, lowered_macro, tail};
use super::vocabulary::{self, MethodKind};
use super::{Surroundings, library};
use crate::signature::{Function, Role};
use crate::types::{self, Scope};

/// What a `break` can leave.
struct Breakable {
    label: Option<Lifetime>,
    point: MergePoint,
    is_loop: bool,
}

#[derive(Default)]
struct Analysis {
    points: HashMap<MergePoint, Activity>,
    /// Bindings that are written after they are made.
    stored: HashSet<MergePoint>,
    /// Bindings of variables whose type comes from a later use, as in `let total = terms.sum();`,
    /// and those uses.
    open: HashSet<MergePoint>,
    /// Borrowed data, which can never hold a variable.
    frozen: HashSet<MergePoint>,
    /// Bindings that are declared `mut`, or as `&mut` parameters.
    mutable: HashSet<MergePoint>,
    /// Whether a value may be more than numbers in standard containers: a matrix or a struct, say.
    structured: bool,
    /// Whether the body was generic over its scalar.
    generic: bool,
    /// Whether a type parameter is multiplied by numbers, which must then all be variables.
    scales_state: bool,
    surroundings: Surroundings,
    scope: Scope,
    /// The function's name, if it may only forward to an inherent method of that name.
    forwards: Option<Ident>,
    changed: bool,
    /// Whether the merge points have stopped growing once, so that differing dependences really differ.
    settled: bool,

    bindings: Vec<(Ident, MergePoint)>,
    /// The outermost of `bindings` that the closure being walked has read.
    outermost_read: usize,
    /// How many of `bindings` lie outside that closure.
    captured: usize,
    /// Whether what is being walked becomes an error.
    in_error: bool,
    /// Locals at their last use, from which nothing can be borrowed afterwards.
    consumed: HashSet<NodeId>,
    /// The expression statement being walked.
    statement: Option<NodeId>,
    results: Vec<MergePoint>,
    breakables: Vec<Breakable>,
    values: HashMap<NodeId, Activity>,
    plan: Plan,
    errors: Vec<syn::Error>,
}

/// `function`'s parameters and `body` must stay where they are until the plan has been applied.
pub fn analyse(
    function: &Function,
    body: &Block,
    surroundings: &Surroundings,
) -> syn::Result<Plan> {
    let branches = types::mentions(body, "if") || types::mentions(body, "match");
    let mut analysis = Analysis {
        structured: is_structured(function, body),
        generic: types::mentions(body, crate::scalars::STAND_IN),
        scales_state: !crate::bounds::states(function).is_empty(),
        surroundings: surroundings.clone(),
        scope: function.scope.clone(),
        forwards: (surroundings.in_trait_impl && !branches).then(|| function.name().clone()),
        ..Analysis::default()
    };
    loop {
        analysis.walk(function, body);
        if !analysis.changed && std::mem::replace(&mut analysis.settled, true) {
            return analysis
                .errors
                .into_iter()
                .next()
                .map_or(Ok(analysis.plan), Err);
        }
    }
}

/// False only if every value is plainly made of numbers, which spares the body many conversions.
fn is_structured(function: &Function, body: &Block) -> bool {
    struct Search(bool);
    impl syn::visit::Visit<'_> for Search {
        fn visit_expr(&mut self, expr: &Expr) {
            self.0 |= match expr {
                Expr::Struct(_) => true,
                Expr::Field(field) => matches!(field.member, syn::Member::Named(_)),
                Expr::MethodCall(call) => {
                    let name = call.method.to_string();
                    matches!(
                        vocabulary::method(&name),
                        MethodKind::Unknown | MethodKind::Matrix | MethodKind::MatrixStore
                    ) && !vocabulary::is_elementary(&name)
                }
                Expr::Call(call) => match lowered_macro(call) {
                    Some(mac) => {
                        !mac.path.is_ident("vec")
                            && vocabulary::macro_kind(mac) != vocabulary::Macro::Inspect
                    }
                    None => Words::of(&call.func).is_none_or(|words| {
                        !words.is_wrapper() && !matches!(words.owner(), "f64" | "Vec" | "optim")
                    }),
                },
                Expr::Path(_) => Words::of(expr).is_some_and(|words| {
                    words.is_capitalised()
                        && !matches!(words.owner(), "f64" | "consts")
                        && !matches!(words.last(), "PI" | "Some" | "None" | "Ok")
                        || library::is_generic_type(words.owner()) && words.owner() != "Vec"
                }),
                _ => false,
            };
            syn::visit::visit_expr(self, expr);
        }

        fn visit_type(&mut self, ty: &syn::Type) {
            self.0 |= !types::is_numeric(ty) && !types::mentions(ty, "_");
        }
    }
    let mut search = Search(false);
    syn::visit::Visit::visit_signature(&mut search, &function.item.sig);
    syn::visit::Visit::visit_block(&mut search, body);
    search.0
}

impl Analysis {
    fn walk(&mut self, function: &Function, body: &Block) {
        (self.changed, self.plan) = (false, Plan::default());
        self.bindings.clear();
        self.errors.clear();
        for parameter in &function.parameters {
            let mut value = Activity::active_if(parameter.role == Role::Variable);
            let source = MergePoint::Expression(NodeId::of(&parameter.ty));
            let borrowed = matches!(types::bare(&parameter.ty), syn::Type::Reference(_));
            if types::is_mutable_reference(&parameter.ty) {
                value.aliases.insert(source);
            }
            let first_binding = self.bindings.len();
            self.bind(&parameter.pattern, &value);
            if types::is_mutable_reference(&parameter.ty) {
                self.mutable.extend(
                    self.bindings[first_binding..]
                        .iter()
                        .map(|(_, point)| *point),
                );
            }
            let reassignable =
                matches!(&parameter.pattern, syn::Pat::Ident(name) if name.mutability.is_some());
            if borrowed
                && !reassignable
                && !value.is_active()
                && function.scope.may_hold_reals(&parameter.ty)
            {
                self.frozen.extend(
                    self.bindings[first_binding..]
                        .iter()
                        .map(|(_, point)| *point),
                );
                self.frozen.insert(source);
            }
        }
        let result = MergePoint::Result(NodeId::of(body));
        let returns_reals = function.scope.may_hold_reals(&function.output);
        self.merge(result, &Activity::active_if(returns_reals));
        self.results = vec![result];
        let value = self.block(body);
        if returns_reals {
            self.escape(&value);
        }
        if let Some(tail) = tail(body) {
            self.flow(result, tail);
        }
    }

    fn activity_at(&self, point: MergePoint) -> Activity {
        self.points.get(&point).cloned().unwrap_or_default()
    }

    /// Grows a merge point to cover `value`, and returns what it now is.
    fn merge(&mut self, point: MergePoint, value: &Activity) -> Activity {
        let before = self.activity_at(point);
        let after = before.union(value);
        if after != before {
            self.changed = true;
            self.points.insert(point, after.clone());
        }
        after
    }

    /// What `expr` was found to be earlier in this walk.
    fn value(&self, expr: &Expr) -> Activity {
        self.values
            .get(&NodeId::of(expr))
            .cloned()
            .unwrap_or_default()
    }

    fn local(&self, expr: &Expr) -> Option<MergePoint> {
        let Expr::Path(path) = bare(expr) else {
            return None;
        };
        self.binding(path.path.get_ident().filter(|_| path.qself.is_none())?)
    }

    /// Whether the type of `expr` comes from its context, which a conversion would hide.
    fn is_open(&self, expr: &Expr) -> bool {
        is_open(expr)
            || self
                .open
                .contains(&MergePoint::Expression(NodeId::of(bare(expr))))
    }

    fn binding(&self, name: &Ident) -> Option<MergePoint> {
        self.bindings
            .iter()
            .rev()
            .find(|(bound, _)| bound == name)
            .map(|(_, point)| *point)
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.bindings.len();
        let result = inside(self);
        self.bindings.truncate(depth);
        result
    }

    fn edit(&mut self, expr: &Expr, edit: Edit) {
        self.plan.edits.insert(NodeId::of(expr), edit);
    }

    fn wrap(&mut self, expr: &Expr, wrap: Wrap) {
        self.plan
            .wraps
            .entry(NodeId::of(expr))
            .or_default()
            .insert(wrap);
    }
}
