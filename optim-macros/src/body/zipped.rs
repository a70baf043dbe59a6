//! Finds the dot products that are spelled `a.iter().zip(b).map(|(x, y)| x * y).sum()`.

use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ExprMethodCall, Ident, Pat, UnOp};

use super::activity::NodeId;
use super::plan::{Edit, Plan};
use super::syntax::{bare, path_of};

pub fn mark(body: &Block, plan: &mut Plan) {
    Marker(plan).visit_block(body);
}

struct Marker<'a>(&'a mut Plan);

impl Visit<'_> for Marker<'_> {
    fn visit_expr_method_call(&mut self, sum: &ExprMethodCall) {
        if sum.method == "sum"
            && let Some(map) = call_of(&sum.receiver, "map", 1)
            && let Some(zip) = call_of(&map.receiver, "zip", 1)
            && call_of(&zip.receiver, "iter", 0).is_some()
            && only_multiplies(&map.args[0])
        {
            let (pairs, Self(plan)) = (NodeId::of(&*map.receiver), &mut *self);
            let is_as_written = |id| !plan.edits.contains_key(&id) && !plan.wraps.contains_key(&id);
            if plan.active.contains(&pairs)
                && is_as_written(pairs)
                && !plan.edits.contains_key(&NodeId::of(&*sum.receiver))
            {
                plan.edits.insert(pairs, Edit::Zipped);
            }
        }
        visit::visit_expr_method_call(self, sum);
    }
}

fn call_of<'a>(expr: &'a Expr, name: &str, arguments: usize) -> Option<&'a ExprMethodCall> {
    match expr {
        Expr::MethodCall(call) if call.method == name && call.args.len() == arguments => Some(call),
        _ => None,
    }
}

fn only_multiplies(closure: &Expr) -> bool {
    let Expr::Closure(closure) = closure else {
        return false;
    };
    let (Some(Pat::Tuple(pair)), Expr::Binary(product)) =
        (closure.inputs.first(), bare(&closure.body))
    else {
        return false;
    };
    let bound: Vec<_> = pair.elems.iter().map(bound_name).collect();
    let (left, right) = (read_name(&product.left), read_name(&product.right));
    matches!(product.op, BinOp::Mul(_))
        && left.is_some()
        && right.is_some()
        && (bound == [left, right] || bound == [right, left])
}

fn bound_name(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Reference(reference) => bound_name(&reference.pat),
        Pat::Ident(binding) if binding.subpat.is_none() => Some(&binding.ident),
        _ => None,
    }
}

fn read_name(factor: &Expr) -> Option<&Ident> {
    match bare(factor) {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => read_name(&unary.expr),
        other => path_of(other)?.get_ident(),
    }
}
