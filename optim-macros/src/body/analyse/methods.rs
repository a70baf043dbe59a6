//! Method calls, by what the method's name says of it.

use syn::{Expr, ExprMethodCall};

use super::Analysis;
use crate::body::activity::{Activity, MergePoint, NodeId};
use crate::body::plan::{Edit, Wrap};
use crate::body::syntax::is_array_zip;
use crate::body::vocabulary::{self, MethodKind};
use crate::body::{library, routines};
use crate::source;

/// A method call whose receiver and arguments have been walked.
pub(super) struct Call<'a> {
    pub expr: &'a Expr,
    pub syntax: &'a ExprMethodCall,
    point: MergePoint,
    pub receiver: Activity,
    pub arguments: Vec<Activity>,
    /// Whether its result is dropped.
    pub is_statement: bool,
}

impl Call<'_> {
    fn any_argument_is_active(&self) -> bool {
        self.arguments.iter().any(Activity::is_active)
    }
}

impl Analysis {
    pub(super) fn method_call(&mut self, expr: &Expr, syntax: &ExprMethodCall) -> Activity {
        let name = syntax.method.to_string();
        let is_statement = self.statement == Some(NodeId::of(expr));
        let mut receiver = self.expr(&syntax.receiver);
        if vocabulary::lends_mutably(&name) {
            receiver =
                self.borrow_mutably(MergePoint::Parameter(NodeId::of(expr), 0), &syntax.receiver);
        }
        let makes_error = vocabulary::takes_error(&name);
        let arguments = self.in_error_if(makes_error, |this| {
            syntax
                .args
                .iter()
                .map(|argument| this.expr(argument))
                .collect()
        });
        let call = Call {
            expr,
            syntax,
            point: MergePoint::Expression(NodeId::of(expr)),
            receiver,
            arguments,
            is_statement,
        };
        if name == "parse" && call.receiver.is_active() {
            self.refuse_text(&syntax.method);
        }
        if matches!(&*name, "to_bits" | "to_f32" | "to_le_bytes" | "to_be_bytes")
            && call.receiver.is_active()
        {
            self.refuse_if_reached(&syntax.receiver);
            return Activity::data();
        }
        if matches!(&*name, "unwrap_or_else" | "or_else" | "map_or_else")
            && call.receiver.is_active()
        {
            syntax
                .args
                .first()
                .into_iter()
                .for_each(|handler| self.watch_handler(handler));
        }
        if name.starts_with("and") && is_array_zip(&syntax.receiver) {
            // What its closure stores must reach each array that is lent mutably.
            return Activity::union_of(call.arguments.iter().chain([&call.receiver]));
        }
        if name == "cast" && call.receiver.is_active() && self.generic {
            self.edit(expr, Edit::GenericArguments(Activity::active()));
            return call.receiver.copied();
        }
        if call.receiver.is_active()
            && library::is_of_complex_field(&name)
            && !self.is_neighbour(&call)
            && source::imports_complex_field(&syntax.method)
        {
            self.wrap(&syntax.receiver, Wrap::Elementary);
            if routines::has_method(&syntax.method) {
                (self.plan.ruled).insert(NodeId::of(expr), syntax.method.clone());
            }
            return Activity::active();
        }
        let method = self.kind_of(&call);
        let value = self.known_method(method, &call);
        if !self.note_redefinition(&call) {
            self.offer_method_rule(&call);
        }
        let copies = matches!(
            name.as_str(),
            "iter"
                | "copied"
                | "cloned"
                | "clone"
                | "to_vec"
                | "to_owned"
                | "sum"
                | "product"
                | "powi"
        );
        if copies { value.copied() } else { value }
    }

    /// In generic code, such a method is taken to mean what `f64`'s does.
    fn note_redefinition(&mut self, call: &Call) -> bool {
        let (method, name) = (&call.syntax.method, call.syntax.method.to_string());
        let is_redefined = call.receiver.is_active()
            && !self.generic
            && vocabulary::is_of_variables(&name)
            && source::redefinition(method)
                .is_some_and(|own| own.inputs.len() == call.arguments.len() + 1);
        if is_redefined {
            self.plan.redefined.insert(name, call.arguments.len());
        }
        is_redefined
    }

    /// The vocabulary's meaning of the name, unless the call shows that it is the user's own method.
    fn kind_of(&self, call: &Call) -> MethodKind {
        let name = call.syntax.method.to_string();
        let known = vocabulary::method(&name);
        let looks_up = (name.starts_with("is_") && !library::is_called_as_written(&name))
            || name == "get"
            || name == "contains";
        let has_callback = call
            .arguments
            .iter()
            .any(|argument| !argument.callables.is_empty());
        let is_own = self.is_neighbour(call)
            || !vocabulary::takes_arguments(&name, call.arguments.len())
            || matches!(&*name, "position" | "find" | "filter")
                && !has_callback
                && !self.is_iterator(&call.syntax.receiver)
                && self
                    .local(&call.syntax.args[0])
                    .is_none_or(|_| name == "position")
            || self.structured
                && looks_up
                && call.any_argument_is_active()
                && !call.receiver.is_active();
        if is_own { MethodKind::Unknown } else { known }
    }

    fn known_method(&mut self, method: MethodKind, call: &Call) -> Activity {
        let receiver = &call.receiver;
        match (method, &call.arguments[..]) {
            (MethodKind::Query, _) => {
                self.visit_items(call);
                if call.syntax.method == "total_cmp" && call.any_argument_is_active() {
                    self.wrap(&call.syntax.receiver, Wrap::Operand);
                }
                if call.syntax.method.to_string().starts_with("is_")
                    && (call.any_argument_is_active()
                        || receiver.is_active()
                            && library::takes_tolerance(&call.syntax.method.to_string()))
                {
                    self.dispatch(call);
                }
                if call.syntax.method == "contains" && receiver.is_active() {
                    call.syntax
                        .args
                        .iter()
                        .for_each(|argument| self.lift(argument));
                }
                Activity::data()
            }
            (MethodKind::Same, _) => {
                self.visit_items(call);
                receiver.clone()
            }
            (MethodKind::Collect, []) => {
                if receiver.is_active() {
                    self.edit(call.expr, Edit::GenericArguments(receiver.clone()));
                }
                receiver.clone()
            }
            (MethodKind::Split, _) => {
                self.visit_items(call);
                Activity::tuple(vec![receiver.clone(); 2])
            }
            (MethodKind::Map, [_]) => self.visit_items(call),
            (MethodKind::MapOr, [_, _]) => {
                let mapped = self.invoke(&call.arguments[1], |_| receiver.clone());
                self.merge(call.point, &mapped);
                let result = self.supply(call, 0);
                self.require_result(&call.arguments[1], &result);
                result
            }
            (MethodKind::Fold, [_, step]) => {
                let total = self.flow(call.point, &call.syntax.args[0]);
                let next = self.invoke(step, |position| {
                    if position == 0 {
                        total.clone()
                    } else {
                        receiver.clone()
                    }
                });
                self.require_result(step, &total);
                self.merge(call.point, &next)
            }
            (MethodKind::Scan, [_, step]) => {
                let mut state = self.flow(call.point, &call.syntax.args[0]);
                state.aliases.insert(call.point);
                self.invoke(step, |position| {
                    if position == 0 {
                        state.clone()
                    } else {
                        receiver.clone()
                    }
                })
                .copied()
            }
            (MethodKind::Reduce, [step]) => {
                let total = self.merge(call.point, receiver);
                let next = self.invoke(step, |_| total.clone());
                self.require_result(step, &total);
                self.convert_items(&call.syntax.receiver, call.point);
                self.merge(call.point, &next)
            }
            (MethodKind::Zip, [other]) => Activity::tuple(vec![receiver.clone(), other.clone()]),
            (MethodKind::Enumerate, []) => {
                Activity::tuple(vec![Activity::data(), receiver.clone()])
            }
            (MethodKind::Chain, [_]) => {
                self.convert_items(&call.syntax.receiver, call.point);
                self.convert_items(&call.syntax.args[0], call.point)
            }
            (MethodKind::Alternative, [_]) => {
                self.flow(call.point, &call.syntax.receiver);
                self.supply(call, 0)
            }
            (MethodKind::Argument, [value]) => value.clone(),
            (MethodKind::Store | MethodKind::Extend, [.., _]) => self.store_argument(call, method),
            (MethodKind::Float, [_, ..]) => self.float_method(call),
            _ => {
                let result = self.unknown_method(call, method);
                self.refuse_threads(
                    &call.syntax.method,
                    method == MethodKind::Parallel && result.is_active(),
                );
                result
            }
        }
    }

    /// Passes the receiver's items to any closures among the arguments, and returns what they give.
    fn visit_items(&mut self, call: &Call) -> Activity {
        let mut result = Activity::data();
        for argument in &call.arguments {
            result = result.union(&self.invoke(argument, |_| call.receiver.clone()));
            if argument.is_active()
                && call.syntax.method != "then"
                && vocabulary::method(&call.syntax.method.to_string()) == MethodKind::Map
            {
                result = result.union(&Activity::active());
            }
        }
        result
    }

    /// Makes an argument a source of the call's result: its value, or what it returns if it is a closure.
    fn supply(&mut self, call: &Call, position: usize) -> Activity {
        let supplier = &call.arguments[position];
        if supplier.callables.is_empty() {
            return self.flow(call.point, &call.syntax.args[position]);
        }
        let supplied = self.invoke(supplier, |_| Activity::data());
        let result = self.merge(call.point, &supplied);
        self.require_result(supplier, &result);
        result
    }

    fn convert_items(&mut self, items: &Expr, point: MergePoint) -> Activity {
        let value = self.value(items);
        let target = self.merge(point, &value);
        if !value.matches(&target) {
            if target.is_wholly_active() {
                self.activate(&value.flat().aliases);
                self.lift_contents(items, Wrap::Items);
            } else if self.settled {
                self.merge(point, &Activity::active());
            }
        }
        target
    }

    fn store_argument(&mut self, call: &Call, method: MethodKind) -> Activity {
        let last = call.arguments.len() - 1;
        let (source, value) = (&call.syntax.args[last], &call.arguments[last]);
        let lazy = call.syntax.method.to_string().ends_with("_with");
        let mut stored = if lazy {
            self.invoke(value, |_| Activity::data())
        } else {
            value.copied()
        };
        if last > 0 && call.syntax.method == "insert" {
            // A map's items are pairs, which its dependence does not show.
            stored = stored.flat();
        }
        let point = self.store(&call.syntax.receiver, &stored);
        if lazy {
            self.require_result(value, &call.receiver);
        } else if method == MethodKind::Extend {
            let items = MergePoint::Result(NodeId::of(call.expr));
            self.merge(items, &call.receiver.copied());
            let target = self.convert_items(source, items);
            self.store(&call.syntax.receiver, &target.copied());
        } else {
            self.convert(source, &call.receiver, point);
        }
        let gives_back = matches!(
            call.syntax.method.to_string().as_str(),
            "replace" | "insert" | "splice"
        );
        if gives_back || call.syntax.method.to_string().contains("_insert") {
            call.receiver.clone()
        } else {
            Activity::data()
        }
    }

    fn float_method(&mut self, call: &Call) -> Activity {
        if call.any_argument_is_active() {
            if call.syntax.method == "powf" {
                self.edit(call.expr, Edit::Power);
            } else {
                self.wrap(&call.syntax.receiver, Wrap::Operand);
            }
        }
        Activity::active_if(call.receiver.is_active() || call.any_argument_is_active())
    }

    fn unknown_method(&mut self, call: &Call, method: MethodKind) -> Activity {
        let given_variables = call.arguments.iter().any(|argument| self.is_live(argument));
        let dispatched = (given_variables || call.receiver.is_active())
            && matches!(
                method,
                MethodKind::Unknown | MethodKind::Matrix | MethodKind::MatrixStore
            )
            && self.dispatch(call);
        if method == MethodKind::MatrixStore && call.any_argument_is_active() {
            self.store(&call.syntax.receiver, &Activity::active());
        } else if given_variables && self.may_change_receiver(call) {
            self.activate(&self.place(&call.syntax.receiver).roots);
        }
        if dispatched && library::takes_no_callback(&call.syntax.method.to_string()) {
            call.arguments
                .iter()
                .for_each(|argument| self.escape(argument));
        }
        let inputs = Activity::union_of(call.arguments.iter().chain([&call.receiver]));
        let mut result = Activity::active_if(inputs.is_active());
        let items = Activity {
            aliases: call.receiver.flat().aliases,
            ..result.clone()
        };
        for argument in &call.arguments {
            result = result.union(&self.invoke(argument, |_| items.clone()).flat().copied());
            if inputs.is_active() {
                self.activate(&argument.flat().aliases);
            }
        }
        if vocabulary::lends_mutably(&call.syntax.method.to_string())
            || call.syntax.method == "or_default"
            || call.syntax.method == "and_modify"
        {
            result.aliases = items.aliases;
        }
        result
    }
}
