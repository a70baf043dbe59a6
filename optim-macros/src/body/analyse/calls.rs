//! Calls of closures and functions.

use syn::{Expr, ExprCall};

use super::Analysis;
use crate::body::activity::{Activity, MergePoint, NodeId};
use crate::body::foreign::Foreign;
use crate::body::library;
use crate::body::plan::{Argument, Callee, Conversion, Edit, Passing, Wrap};
use crate::body::syntax::{Words, bare, is_camel_case, lowered_macro, owner_path, path_of};
use crate::body::vocabulary;
use crate::signature::RECEIVER;
use crate::source::{self, Keyword};
use crate::{fault, types};

impl Analysis {
    pub(super) fn call(&mut self, expr: &Expr, call: &ExprCall) -> Activity {
        if let Some(mac) = lowered_macro(call) {
            return self.macro_call(mac, call);
        }
        let words = Words::of(&call.func).filter(|_| self.local(&call.func).is_none());
        if words.as_ref().is_some_and(|words| words.last() == "Err") {
            let values = self.in_error_if(true, |this| this.each(&call.args));
            return Activity::union_of(&values).copied();
        }
        if self.in_error && words.is_some() {
            call.args.iter().for_each(|argument| self.payload(argument));
            return Activity::data();
        }
        let values = self.each(&call.args);
        let Some(words) = words else {
            return self.closure_call(call, &values);
        };
        if words.is_wrapper() {
            let content = values.into_iter().next().unwrap_or_default();
            if content.is_active() {
                self.edit(expr, Edit::Content);
            }
            return content;
        }
        if words.owner() == "Zip" {
            return Activity::union_of(&values);
        }
        self.refuse_parsing(call, &words, &values);
        let of_library = library::is_generic_type(words.owner()) && !is_own_data(&call.func)
            || match values
                .iter()
                .any(Activity::is_active)
                .then(|| PathOwner::of(&call.func))
            {
                Some(PathOwner::Library) => true,
                Some(PathOwner::Own) => false,
                _ => words.is_of_type() && library::suggests_alias(words.owner(), words.last()),
            };
        if of_library
            && library::is_blank_of(words.owner(), words.last())
            && !names_scalar(&call.func)
        {
            self.wrap(expr, Wrap::Blank);
        }
        let live = values.iter().any(|value| self.is_live(value));
        if live && is_join(&call.func, &words) {
            values.iter().for_each(|task| self.escape(task));
            self.edit(expr, Edit::InTurn);
            return Activity::active();
        }
        if matches!(words.first(), "rayon" | "thread") || words.owner() == "thread" {
            self.refuse_threads(&call.func, live);
        }
        let of_float = words.owner() == "f64"
            || library::suggests_float(words.owner())
                && vocabulary::is_float_function(words.last())
                && !matches!(PathOwner::of(&call.func), PathOwner::Own);
        match &values[..] {
            [_] if words.is_ours("constant") => {
                // The name may yet be a helper of the user's.
                if live {
                    self.call_through_site(expr, call, Callee::Standard, &values);
                }
                Activity::data()
            }
            [items, term] if words.is_ours("sum") && !term.callables.is_empty() => {
                self.long_sum(expr, call, items, term)
            }
            _ if of_float => self.float_function(expr, call, &words, live),
            _ if words.is_free_function()
                && !words.is_standard()
                && vocabulary::is_standard_function(words.last()) =>
            {
                if live {
                    self.call_through_site(expr, call, Callee::Standard, &values);
                }
                let result = self.library_call(call.func.as_ref(), call, &words, &values);
                self.plan.edits.remove(&NodeId::of(&*call.func));
                result
            }
            _ if of_library
                || words.is_standard()
                    && (!words.is_of_type() || !live || words.first().starts_with('n'))
                || words.is_single() && words.last() == "Reverse"
                || words.is_opaque()
                || is_imported_from_library(&call.func, &words) =>
            {
                let result = self.library_call(expr, call, &words, &values);
                if result.is_active() && words.is_of_type() && !words.is_standard_type() {
                    self.edit(expr, Edit::Constructor);
                }
                if result.is_active() && words.is_of_type() {
                    self.offer_constructor_rule(expr, call, &words);
                }
                result
            }
            _ if live => {
                let callee = self.callee(call, &words);
                if !matches!(callee, Callee::Constructor) {
                    for value in &values {
                        self.escape(value);
                        self.activate(&value.flat().aliases);
                    }
                }
                self.call_through_site(expr, call, callee, &values);
                Activity::active()
            }
            _ => {
                if self.generic && makes_any_number(&call.func) {
                    self.wrap(expr, Wrap::BlankNumber);
                }
                Activity::data()
            }
        }
    }

    pub(super) fn each<'a>(
        &mut self,
        arguments: impl IntoIterator<Item = &'a Expr>,
    ) -> Vec<Activity> {
        arguments
            .into_iter()
            .map(|argument| self.expr(argument))
            .collect()
    }

    fn callee(&mut self, call: &ExprCall, words: &Words) -> Callee {
        let Expr::Path(syn::ExprPath { path, .. }) = bare(&call.func) else {
            return Callee::Function;
        };
        let converts =
            words.is_of_type() && matches!(words.last(), "from" | "try_from" | "from_iter");
        let of_parameter = path
            .segments
            .first()
            .is_some_and(|first| self.scope.is_parameter(&first.ident));
        if (words.is_capitalised() || converts) && !of_parameter {
            self.plan.uses.add_record(path);
            return Callee::Constructor;
        }
        if words.is_of_type() {
            return Callee::Associated;
        }
        match Foreign::at(path).or_else(|| {
            source::foreign_candidates(path)
                .iter()
                .find_map(Foreign::at)
        }) {
            Some(foreign) => Callee::Foreign(foreign),
            None => Callee::Function,
        }
    }

    fn call_through_site(
        &mut self,
        expr: &Expr,
        call: &ExprCall,
        callee: Callee,
        values: &[Activity],
    ) {
        let lifts = matches!(callee, Callee::Constructor);
        let name = Words::of(&call.func).map_or_else(String::new, |words| words.last().to_owned());
        let arguments = call
            .args
            .iter()
            .map(|argument| match self.argument(argument, lifts) {
                planned
                    if is_camel_case(&name) && self.conversion(argument) == Conversion::Items =>
                {
                    Argument {
                        conversion: Conversion::Items,
                        ..planned
                    }
                }
                planned => planned,
            })
            .collect();
        self.edit(expr, Edit::Call(callee, arguments));
        let live = (0..values.len()).filter(|&position| self.is_live(&values[position]));
        self.plan.uses.add_function(name, Some(live.collect()));
    }

    fn closure_call(&mut self, call: &ExprCall, values: &[Activity]) -> Activity {
        let callee = self.expr(&call.func).flat();
        let result = self.invoke(&callee, |position| {
            values.get(position).cloned().unwrap_or_default()
        });
        // The bounds of a block's own parameters stay as they are.
        let is_of_block = matches!(bare(&call.func), Expr::Field(_))
            || Words::of(&call.func).is_some_and(|words| words.last() == RECEIVER);
        if callee.is_active() && !is_of_block {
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
                    let parameter = MergePoint::Parameter(callable.id, position);
                    self.convert(argument, &self.activity_at(parameter), parameter);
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
            // A closure that is data takes plain numbers.
            call.args
                .iter()
                .zip(values)
                .filter(|(_, value)| value.is_active())
                .for_each(|(argument, _)| self.wrap(argument, Wrap::Plain));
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
        if !vocabulary::is_scalar_conversion(words.last()) {
            self.lift(receiver);
        }
        if !vocabulary::is_of_variables(words.last()) {
            (call.args.iter().skip(1)).for_each(|argument| self.wrap(argument, Wrap::Operand));
        }
        Activity::active_if(vocabulary::method(words.last()) != vocabulary::MethodKind::Query)
    }

    fn long_sum(
        &mut self,
        expr: &Expr,
        call: &ExprCall,
        items: &Activity,
        term: &Activity,
    ) -> Activity {
        if !self.invoke(term, |_| items.clone()).is_active() {
            return Activity::data();
        }
        let as_written = Argument {
            passing: Passing::Free,
            conversion: Conversion::None,
        };
        self.edit(expr, Edit::Call(Callee::Function, vec![as_written; 2]));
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
            || library::is_blank(words.last()) && words.owner() != "convert" && !words.is_single()
        {
            return Activity::data();
        }
        let point = MergePoint::Expression(NodeId::of(expr));
        let from_indices = matches!(words.last(), "from_fn" | "from_shape_fn");
        for (argument, value) in call.args.iter().zip(values) {
            if !value.callables.is_empty() {
                let seed = if from_indices {
                    Activity::data()
                } else {
                    self.activity_at(point)
                };
                let result = self.invoke(value, |_| seed.clone());
                let target = self.merge(point, &result);
                self.require_result(value, &target);
            } else if !from_indices {
                self.flow(point, argument);
                if self.activity_at(point).is_active()
                    && matches!(
                        words.last(),
                        "from_iterator" | "from_row_iterator" | "from_iter"
                    )
                    && call
                        .args
                        .last()
                        .is_some_and(|last| std::ptr::eq(last, argument))
                {
                    self.lift_contents(argument, Wrap::Items);
                }
            }
        }
        let result = self.activity_at(point).copied();
        if result.is_active() {
            if library::takes_points(words.last()) && !words.is_of_type() {
                call.args
                    .iter()
                    .for_each(|point| self.wrap(point, Wrap::Operand));
            }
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
}

fn is_imported_from_library(function: &Expr, words: &Words) -> bool {
    library::has_function(words.last())
        && path_of(function)
            .into_iter()
            .flat_map(source::foreign_candidates)
            .any(|path| Words::of_path(&path).is_standard())
}

/// Whether this is `rayon::join`, under any name.
fn is_join(function: &Expr, words: &Words) -> bool {
    let is_it = |words: &Words| words.first().starts_with("rayon") && words.last() == "join";
    let mut origins = path_of(function)
        .into_iter()
        .flat_map(source::foreign_candidates);
    is_it(words) || origins.any(|path| is_it(&Words::of_path(&path)))
}

/// Whether the type in `Type::function` is one of the crate's that can hold no variables.
fn is_own_data(function: &Expr) -> bool {
    let path = path_of(function).filter(|path| path.segments.len() > 1);
    path.and_then(|path| source::definition(&owner_path(path), Keyword::Record))
        .is_some_and(|own| {
            let header = own.header_text();
            !own.is_annotated() && !header.contains('<') && !header.contains("Parameters")
        })
}

/// Whether this function returns a type parameter that only its caller's context can settle.
fn makes_any_number(function: &Expr) -> bool {
    let Some(signature) = path_of(function).and_then(source::function_at) else {
        return false;
    };
    let syn::ReturnType::Type(_, output) = &signature.output else {
        return false;
    };
    signature.generics.type_params().any(|parameter| {
        types::name(output) == Some(&parameter.ident)
            && !types::mentions(&signature.inputs, &parameter.ident.to_string())
    })
}

/// What the source says of the type in `Type::function`.
enum PathOwner {
    /// An alias for a library's, or that type under another name.
    Library,
    /// A struct or an enum of the crate.
    Own,
    Unknown,
}

impl PathOwner {
    fn of(function: &Expr) -> Self {
        let Some(path) = path_of(function).filter(|path| Words::of_path(path).is_of_type()) else {
            return Self::Unknown;
        };
        let path = owner_path(path);
        let target = source::unaliased(&syn::parse_quote!(#path));
        let path = target.as_ref().and_then(types::path).unwrap_or(&path);
        if source::definition(path, Keyword::Record).is_some() {
            return Self::Own;
        }
        let words = Words::of_path(&source::definition_path(path));
        match library::is_generic_type(words.last()) || library::is_complex(words.last()) {
            true => Self::Library,
            false => Self::Unknown,
        }
    }
}

/// Whether a path such as `DMatrix::<f64>::zeros` spells out its scalar.
fn names_scalar(path: &Expr) -> bool {
    matches!(bare(path), Expr::Path(path) if path.path.segments.iter().any(|segment| !segment.arguments.is_none()))
}
