//! Finds the LU factorisations that are only solved with, for which a type of `optim`'s can stand in.

use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprMethodCall, Ident, Pat, Stmt};

use super::activity::NodeId;
use super::library::is_among;
use super::plan::Plan;
use super::syntax::{bare, path_of};
use crate::types;

pub fn mark(body: &Block, plan: &mut Plan) {
    Marker(plan).visit_block(body);
}

fn solves(call: &ExprMethodCall) -> bool {
    let name = call.method.to_string();
    is_among(&name, "solve try_inverse determinant is_invertible")
}

struct Marker<'a>(&'a mut Plan);

impl Marker<'_> {
    fn mark(&mut self, factorisation: &Expr) {
        let rule = self.0.ruled.get_mut(&NodeId::of(bare(factorisation)));
        if let Some(rule) = rule.filter(|rule| *rule == "lu") {
            *rule = Ident::new("lu_to_solve", rule.span());
        }
    }
}

impl Visit<'_> for Marker<'_> {
    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        if solves(call) {
            self.mark(&call.receiver);
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_block(&mut self, block: &Block) {
        for (place, statement) in block.stmts.iter().enumerate() {
            if let Stmt::Local(local) = statement
                && let (Pat::Ident(binding), Some(init)) = (&local.pat, &local.init)
                && matches!(bare(&init.expr), Expr::MethodCall(call) if call.method == "lu")
                && (block.stmts[place + 1..].iter()).all(|later| only_solves(later, &binding.ident))
            {
                self.mark(&init.expr);
            }
        }
        visit::visit_block(self, block);
    }
}

fn only_solves(statement: &Stmt, name: &Ident) -> bool {
    struct Solves<'a>(&'a Ident, usize);
    impl Visit<'_> for Solves<'_> {
        fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
            let is_named = path_of(&call.receiver).is_some_and(|path| path.is_ident(self.0));
            self.1 += usize::from(is_named && solves(call));
            visit::visit_expr_method_call(self, call);
        }
    }
    let mut uses = Solves(name, 0);
    uses.visit_stmt(statement);
    uses.1 == types::count(statement, &name.to_string())
}
