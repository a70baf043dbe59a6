//! Calls of closures, functions and macros.

use proc_macro2::TokenTree;
use syn::{Expr, ExprCall, ExprLit, Lit};

use super::Analysis;
use crate::body::activity::{Activity, NodeId, Site};
use crate::body::plan::{Edit, Passing, Wrap};
use crate::body::syntax::{Words, bare, lowered_macro};
use crate::body::vocabulary::{self, Macro};
use crate::{fault, types};

impl Analysis {
    pub(super) fn call(&mut self, expr: &Expr, call: &ExprCall) -> Activity {
        if let Some(mac) = lowered_macro(call) {
            return self.macro_call(mac, call);
        }
        let values: Vec<_> = call
            .args
            .iter()
            .map(|argument| self.expr(argument))
            .collect();
        let Some(words) = Words::of(&call.func).filter(|_| self.local(&call.func).is_none()) else {
            return self.closure_call(call, &values);
        };
        if words.is_wrapper() {
            return values.into_iter().next().unwrap_or_default();
        }
        if self.matrices
            && vocabulary::is_matrix_type(words.owner())
            && vocabulary::is_blank_matrix(words.last())
            && !names_scalar(&call.func)
        {
            self.wrap(expr, Wrap::PlainMatrix);
        }
        let live = values.iter().any(|value| self.is_live(value));
        if matches!(words.first(), "rayon" | "thread") || words.owner() == "thread" {
            self.refuse_threads(&call.func, live);
        }
        match &values[..] {
            [_] if words.is_ours("constant") => {
                // The name may yet be a helper of the user's.
                if live {
                    self.call_twin(call, &words, &values);
                }
                Activity::data()
            }
            [items, term] if words.is_ours("sum") && !term.callables.is_empty() => {
                self.long_sum(call, items, term)
            }
            _ if words.owner() == "f64" => self.float_function(expr, call, &words, live),
            _ if !words.is_free_function() || words.is_standard() => {
                self.library_call(expr, call, &words, &values)
            }
            _ if vocabulary::is_standard_function(words.last()) => {
                if live {
                    self.call_twin(call, &words, &values);
                }
                self.library_call(expr, call, &words, &values)
            }
            _ if live => {
                self.call_twin(call, &words, &values);
                for value in &values {
                    self.escape(value);
                    self.activate(&value.flat().aliases);
                }
                Activity::active()
            }
            _ => Activity::data(),
        }
    }

    fn takes_type_from_parameter(&self, argument: &Expr) -> bool {
        match bare(argument) {
            Expr::Reference(reference) => self.takes_type_from_parameter(&reference.expr),
            Expr::Array(array) => array.elems.is_empty(),
            other => self.is_open(other),
        }
    }

    fn call_twin(&mut self, call: &ExprCall, words: &Words, values: &[Activity]) {
        let passing = call.args.iter().zip(values).map(|(argument, value)| {
            // Only a parameter of known type reborrows a `&mut` that is passed by name.
            let reborrowed =
                !value.aliases.is_empty() && !matches!(bare(argument), Expr::Reference(_));
            if self.takes_type_from_parameter(argument) {
                Passing::Open {
                    varies: value.is_active(),
                }
            } else if value.is_active() && value.callables.is_empty() && !reborrowed {
                Passing::Checked
            } else {
                Passing::Free
            }
        });
        self.edit(&call.func, Edit::Twin(Some(passing.collect())));
        let live = (0..values.len())
            .filter(|&position| self.is_live(&values[position]))
            .collect();
        self.plan
            .uses
            .add_function(words.last().to_owned(), Some(live));
    }

    fn closure_call(&mut self, call: &ExprCall, values: &[Activity]) -> Activity {
        let callee = self.expr(&call.func).flat();
        let result = self.invoke(&callee, |position| {
            values.get(position).cloned().unwrap_or_default()
        });
        if callee.is_active() {
            // A helper's function parameter, or a written function type.
            for (argument, value) in call.args.iter().zip(values) {
                self.escape(value);
                self.lift(argument);
            }
            return Activity::active();
        }
        for callable in &callee.callables {
            for (position, argument) in call.args.iter().enumerate() {
                if callable.arity.is_some() {
                    let parameter = Site::Parameter(callable.id, position);
                    self.convert(argument, &self.site(parameter), parameter);
                } else if result.is_active() {
                    self.lift(argument);
                }
            }
        }
        // Closures that stand in for each other must agree on their signature.
        if callee.callables.len() > 1 && result.is_active() {
            self.escape(&callee);
        }

        if callee.callables.is_empty() {
            Activity::union_of(values).copied()
        } else {
            result
        }
    }

    fn float_function(
        &mut self,
        expr: &Expr,
        call: &ExprCall,
        words: &Words,
        live: bool,
    ) -> Activity {
        let Some(receiver) = call.args.first().filter(|_| live) else {
            return Activity::data();
        };
        self.edit(expr, Edit::FloatFunction);
        if words.last() != "from" {
            self.lift(receiver);
        }
        Activity::active_if(vocabulary::method(words.last()) != vocabulary::Method::Query)
    }

    fn long_sum(&mut self, call: &ExprCall, items: &Activity, term: &Activity) -> Activity {
        if !self.invoke(term, |_| items.clone()).is_active() {
            return Activity::data();
        }
        self.edit(&call.func, Edit::Twin(Some(vec![Passing::Free; 2])));
        if matches!(call.args[1], Expr::Closure(_)) {
            self.edit(&call.args[1], Edit::OwnKeep);
        }
        Activity::active()
    }

    /// A generic function or constructor, whose arguments must agree on their scalar.
    fn library_call(
        &mut self,
        expr: &Expr,
        call: &ExprCall,
        words: &Words,
        values: &[Activity],
    ) -> Activity {
        if words.last() == "zip" {
            return Activity::tuple(values.to_vec());
        }
        if vocabulary::is_empty_constructor(words.last(), values.len())
            || vocabulary::is_blank_matrix(words.last())
                && words.owner() != "convert"
                && !words.is_single()
        {
            return Activity::data();
        }
        let site = Site::Expression(NodeId::of(expr));
        let from_indices = words.last() == "from_fn";
        for (argument, value) in call.args.iter().zip(values) {
            if !value.callables.is_empty() {
                let seed = if from_indices {
                    Activity::data()
                } else {
                    self.site(site)
                };
                let result = self.invoke(value, |_| seed.clone());
                let target = self.merge(site, &result);
                self.require_result(value, &target);
            } else if !from_indices {
                self.flow(site, argument);
                if self.site(site).is_active()
                    && words.last() == "from_iterator"
                    && call
                        .args
                        .last()
                        .is_some_and(|last| std::ptr::eq(last, argument))
                {
                    self.lift_contents(argument, Wrap::Items);
                }
            }
        }
        let result = self.site(site).copied();
        if result.is_active() {
            self.edit(expr, Edit::GenericArguments(result.clone()));
        }
        result
    }

    pub(super) fn refuse_threads(&mut self, tokens: impl quote::ToTokens, live: bool) {
        if live {
            let remedy = "use `optim::sum(items, |item| ..)`, which runs on several threads with the `rayon` feature";
            self.errors.push(fault(
                tokens,
                "variables cannot be sent to other threads",
                remedy,
            ));
        }
    }

    fn macro_call(&mut self, mac: &syn::Macro, call: &ExprCall) -> Activity {
        let kind = vocabulary::macro_kind(mac);
        let mut values = Vec::new();
        for argument in &call.args {
            let value = match argument {
                Expr::Assign(named) => self.expr(&named.right),
                Expr::Lit(ExprLit {
                    lit: Lit::Str(text),
                    ..
                }) if kind == Macro::Format => self.captured_in(&text.value()),
                _ => self.expr(argument),
            };
            if kind == Macro::Foreign && self.is_live(&value) {
                self.refuse_macro(argument);
            }
            values.push(value);
        }
        match kind {
            Macro::List | Macro::Rows | Macro::Debug => {
                values.into_iter().next().unwrap_or_default()
            }
            // Text made from a variable is followed, so that it cannot be parsed back unnoticed.
            Macro::Format => Activity::union_of(&values).copied(),
            _ => Activity::data(),
        }
    }

    fn captured_in(&self, format: &str) -> Activity {
        let names = format
            .split('{')
            .skip(1)
            .filter_map(|field| field.split([':', '}']).next());
        let mut names = names.filter_map(|name| syn::parse_str(name).ok());
        Activity::active_if(names.any(|name| self.is_live_name(&name)))
    }

    pub(super) fn unparsed_macro(&mut self, mac: &syn::Macro) -> Activity {
        if types::any_token(
            mac.tokens.clone(),
            &|token| matches!(token, TokenTree::Ident(name) if self.is_live_name(name)),
        ) {
            self.refuse_macro(mac);
        }
        Activity::data()
    }

    fn is_live_name(&self, name: &syn::Ident) -> bool {
        self.binding(name)
            .is_some_and(|site| self.is_live(&self.site(site)))
    }

    fn refuse_macro(&mut self, tokens: impl quote::ToTokens) {
        self.errors.push(fault(
            tokens,
            "a variable cannot be passed to this macro, because its expansion cannot be seen",
            "use a closure or a `#[differentiable]` function, or wrap the value in `optim::constant(..)` to drop the derivative on purpose",
        ));
    }
}

/// Whether a path such as `DMatrix::<f64>::zeros` spells out its scalar.
fn names_scalar(path: &Expr) -> bool {
    matches!(bare(path), Expr::Path(path) if path.path.segments.iter().any(|segment| !segment.arguments.is_none()))
}
