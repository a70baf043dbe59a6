//! Marks the calls that may reach one of nalgebra's routines with a rule.

use syn::{Expr, ExprCall, Ident};

use super::Analysis;
use super::methods::Call;
use crate::body::activity::NodeId;
use crate::body::plan::{Edit, Mode, Wrap};
use crate::body::routines;
use crate::body::syntax::{Words, is_place};
use crate::source;

impl Analysis {
    /// For a call that has been planned. One that is dispatched looks for its rule there.
    pub(super) fn offer_method_rule(&mut self, call: &Call) {
        let (id, method) = (NodeId::of(call.expr), &call.syntax.method);
        let is_dispatched = matches!(self.plan.edits.get(&id), Some(Edit::Dispatch(_)));
        let is_candidate = self.structured && call.receiver.is_active() && !is_dispatched;
        if !is_candidate || !routines::has_method(method) {
            return;
        }
        if is_place(&call.syntax.receiver) {
            if may_consume(method) {
                return;
            }
            self.wrap(&call.syntax.receiver, Wrap::Borrow);
        }
        self.plan.ruled.insert(id, method.clone());
    }

    /// Whether only a dispatch can tell a rule from a method of the crate's that needs its receiver.
    pub(super) fn needs_dispatch_for_rule(&self, call: &Call) -> bool {
        let method = &call.syntax.method;
        is_place(&call.syntax.receiver)
            && routines::has_method(method)
            && source::file_mentions(method, &["Matrix", "Quaternion"])
            && may_consume(method)
    }

    pub(super) fn offer_constructor_rule(&mut self, expr: &Expr, call: &ExprCall, words: &Words) {
        let Expr::Path(function) = &*call.func else {
            return;
        };
        let takes_closure = call
            .args
            .iter()
            .any(|value| matches!(value, Expr::Closure(_)));
        if let Some(last) = function.path.segments.last()
            && routines::has_constructor(words, call.args.len())
            && !takes_closure
        {
            self.plan.ruled.insert(NodeId::of(expr), last.ident.clone());
        }
    }
}

/// Whether a method of the crate's of this name needs more than a shared borrow.
fn may_consume(method: &Ident) -> bool {
    (source::members_called(method).iter())
        .any(|member| matches!(Mode::of(member), Some(Mode::Owned | Mode::Mutable)))
}
