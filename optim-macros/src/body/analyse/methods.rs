//! Method calls, by what the method's name says of it.

use syn::{Expr, ExprMethodCall};

use super::Analysis;
use crate::body::activity::{Activity, NodeId, Site};
use crate::body::plan::{Edit, Wrap};
use crate::body::vocabulary::{self, Method};
use crate::fault;

/// A method call whose receiver and arguments have been walked.
struct Call<'a> {
    expr: &'a Expr,
    syntax: &'a ExprMethodCall,
    site: Site,
    receiver: Activity,
    arguments: Vec<Activity>,
}

impl Call<'_> {
    fn any_argument_is_active(&self) -> bool {
        self.arguments.iter().any(Activity::is_active)
    }
}

impl Analysis {
    pub(super) fn method_call(&mut self, expr: &Expr, syntax: &ExprMethodCall) -> Activity {
        let name = syntax.method.to_string();
        let mut receiver = self.expr(&syntax.receiver);
        if vocabulary::lends_mutably(&name) {
            receiver = self.borrow_mutably(Site::Parameter(NodeId::of(expr), 0), &syntax.receiver);
        }
        let arguments = syntax
            .args
            .iter()
            .map(|argument| self.expr(argument))
            .collect();
        let call = Call {
            expr,
            syntax,
            site: Site::Expression(NodeId::of(expr)),
            receiver,
            arguments,
        };
        if name == "parse" && call.receiver.is_active() {
            let remedy = "use `round`, or wrap the value in `optim::constant(..)` to drop the derivative on purpose";
            self.errors.push(fault(
                &syntax.method,
                "a variable cannot pass through text: its derivative would be lost",
                remedy,
            ));
        }
        let value = self.known_method(vocabulary::method(&name), &call);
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

    fn known_method(&mut self, method: Method, call: &Call) -> Activity {
        let receiver = &call.receiver;
        match (method, &call.arguments[..]) {
            (Method::Query, _) => {
                self.visit_items(call);
                if call.syntax.method == "total_cmp" && call.any_argument_is_active() {
                    self.wrap(&call.syntax.receiver, Wrap::Operand);
                }
                if call.syntax.method == "contains" && receiver.is_active() {
                    call.syntax
                        .args
                        .iter()
                        .for_each(|argument| self.lift(argument));
                }
                Activity::data()
            }
            (Method::Same, _) => {
                self.visit_items(call);
                receiver.clone()
            }
            (Method::Collect, []) => {
                if receiver.is_active() {
                    self.edit(call.expr, Edit::GenericArguments(receiver.clone()));
                }
                receiver.clone()
            }
            (Method::Split, _) => {
                self.visit_items(call);
                Activity::tuple(vec![receiver.clone(); 2])
            }
            (Method::Map, [_]) => self.visit_items(call),
            (Method::MapOr, [_, _]) => {
                let mapped = self.invoke(&call.arguments[1], |_| receiver.clone());
                self.merge(call.site, &mapped);
                let result = self.supply(call, 0);
                self.require_result(&call.arguments[1], &result);
                result
            }
            (Method::Fold, [_, step]) => {
                let total = self.flow(call.site, &call.syntax.args[0]);
                let next = self.invoke(step, |position| {
                    if position == 0 {
                        total.clone()
                    } else {
                        receiver.clone()
                    }
                });
                self.require_result(step, &total);
                self.merge(call.site, &next)
            }
            (Method::Scan, [_, step]) => {
                let mut state = self.flow(call.site, &call.syntax.args[0]);
                state.aliases.insert(call.site);
                self.invoke(step, |position| {
                    if position == 0 {
                        state.clone()
                    } else {
                        receiver.clone()
                    }
                })
                .copied()
            }
            (Method::Reduce, [step]) => {
                let total = self.merge(call.site, receiver);
                let next = self.invoke(step, |_| total.clone());
                self.require_result(step, &total);
                self.convert_items(&call.syntax.receiver, call.site);
                self.merge(call.site, &next)
            }
            (Method::Zip, [other]) => Activity::tuple(vec![receiver.clone(), other.clone()]),
            (Method::Enumerate, []) => Activity::tuple(vec![Activity::data(), receiver.clone()]),
            (Method::Chain, [_]) => {
                self.convert_items(&call.syntax.receiver, call.site);
                self.convert_items(&call.syntax.args[0], call.site)
            }
            (Method::Alternative, [_]) => {
                self.flow(call.site, &call.syntax.receiver);
                self.supply(call, 0)
            }
            (Method::Argument, [value]) => value.clone(),
            (Method::Store | Method::Extend, [.., _]) => self.store_argument(call, method),
            (Method::Float, [_, ..]) => self.float_method(call),
            (Method::Matrix | Method::MatrixStore, _) if self.matrices => {
                self.matrix_method(call, method)
            }
            _ => {
                let result = self.unknown_method(call);
                self.refuse_threads(
                    &call.syntax.method,
                    method == Method::Parallel && result.is_active(),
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
                && vocabulary::method(&call.syntax.method.to_string()) == Method::Map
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
            return self.flow(call.site, &call.syntax.args[position]);
        }
        let supplied = self.invoke(supplier, |_| Activity::data());
        let result = self.merge(call.site, &supplied);
        self.require_result(supplier, &result);
        result
    }

    fn convert_items(&mut self, items: &Expr, site: Site) -> Activity {
        let value = self.value(items);
        let target = self.merge(site, &value);
        if !value.matches(&target) {
            if target.is_wholly_active() {
                self.activate(&value.flat().aliases);
                self.lift_contents(items, Wrap::Items);
            } else if self.settled {
                self.merge(site, &Activity::active());
            }
        }
        target
    }

    fn store_argument(&mut self, call: &Call, method: Method) -> Activity {
        let last = call.arguments.len() - 1;
        let (source, value) = (&call.syntax.args[last], &call.arguments[last]);
        let lazy = call.syntax.method.to_string().ends_with("_with");
        let mut stored = if lazy {
            self.invoke(value, |_| Activity::data())
        } else {
            value.copied()
        };
        if last > 0 && call.syntax.method == "insert" {
            // A map's items are pairs, which its shape does not show.
            stored = stored.flat();
        }
        let site = self.store(&call.syntax.receiver, &stored);
        if lazy {
            self.require_result(value, &call.receiver);
        } else if method == Method::Extend {
            let items = Site::Result(NodeId::of(call.expr));
            self.merge(items, &call.receiver.copied());
            let target = self.convert_items(source, items);
            self.store(&call.syntax.receiver, &target.copied());
        } else {
            self.convert(source, &call.receiver, site);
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

    fn matrix_method(&mut self, call: &Call, method: Method) -> Activity {
        if !call.receiver.is_active() && !call.any_argument_is_active() {
            return Activity::data();
        }
        call.syntax
            .args
            .iter()
            .for_each(|argument| self.matrix_operand(argument));
        if method == Method::MatrixStore {
            self.store(&call.syntax.receiver, &Activity::active());
            return Activity::data();
        }
        if !call.receiver.is_active() {
            self.wrap(&call.syntax.receiver, Wrap::MatrixReceiver);
        }
        Activity::active()
    }

    fn unknown_method(&mut self, call: &Call) -> Activity {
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
