//! Plans the calls whose meaning only types can tell: how the receiver is taken, and the arguments.

use syn::Expr;

use super::Analysis;
use super::methods::Call;
use crate::body::activity::NodeId;
use crate::body::plan::{
    Argument, Conversion, Dispatch, Edit, Mode, Passing, Probe, Receiver, Wrap,
};
use crate::body::syntax::{
    Words, bare, chain_start, coercible_content, is_place, open_producer, root,
};
use crate::body::{Policy, library, vocabulary};
use crate::signature::RECEIVER;
use crate::{source, types};

impl Analysis {
    /// Whether this is `self.name(..)` for a method of the same block.
    pub(super) fn is_neighbour(&self, call: &Call) -> bool {
        self.neighbour_mode(call).is_some()
    }

    fn neighbour_mode(&self, call: &Call) -> Option<Mode> {
        Words::of(&call.syntax.receiver).filter(|words| words.last() == RECEIVER)?;
        self.surroundings
            .neighbours
            .get(&call.syntax.method.to_string())
            .copied()
    }

    fn is_mutable(&self, place: &Expr) -> bool {
        self.local(root(place)).is_some_and(|binding| {
            self.mutable.contains(&binding) || !self.activity_at(binding).flat().aliases.is_empty()
        })
    }

    fn is_captured(&self, place: &Expr) -> bool {
        let binding = self.local(root(place));
        self.bindings[..self.captured]
            .iter()
            .any(|(_, site)| Some(*site) == binding)
    }

    /// `last` is the last use of the bindings from `first` on. If it is a chain of calls that starts at
    /// one of them and names it no more, moving that binding is right however the method takes it.
    pub(super) fn note_consumed(&mut self, last: &Expr, first: usize) {
        let start = chain_start(last);
        let is_own = self.bindings[first..]
            .iter()
            .any(|(_, site)| Some(*site) == self.local(start));
        let uses = Words::of(start).map_or(0, |words| types::count(last, words.last()));
        if is_own && uses == 1 {
            self.consumed.insert(NodeId::of(start));
        }
    }

    /// Whether a method that is given variables may store them in its receiver.
    pub(super) fn may_change_receiver(&self, call: &Call) -> bool {
        let name = call.syntax.method.to_string();
        self.is_mutable(&call.syntax.receiver)
            && vocabulary::method(&name) == vocabulary::MethodKind::Unknown
    }

    /// Plans `call`, and returns false if it is left as written.
    pub(super) fn dispatch(&mut self, call: &Call) -> bool {
        let (name, receiver) = (call.syntax.method.to_string(), &*call.syntax.receiver);
        let neighbour = self.neighbour_mode(call);
        let is_familiar = (library::is_called_as_written(&name)
            || vocabulary::is_elementary(&name))
            && !self.needs_dispatch_for_rule(call);
        let given_variables = call.arguments.iter().any(|argument| self.is_live(argument));
        let takes_callback = call
            .arguments
            .iter()
            .any(|argument| !argument.callables.is_empty());
        let is_library_callback =
            takes_callback && !library::takes_no_callback(&name) && self.is_iterator(receiver);
        if !self.structured
            || is_library_callback
            || is_familiar && neighbour.is_none() && (!given_variables || takes_callback)
        {
            return false;
        }
        let is_mutable = self.is_mutable(receiver);
        let library_mode = match library::mode(&name) {
            Mode::Mutable
                if !is_mutable
                    && is_place(receiver)
                    && self.local(root(receiver)).is_some()
                    && !call.is_statement =>
            {
                Mode::Shared
            }
            mode => mode,
        };
        let (receiver_plan, foreign_mode) = self.take_receiver(call, neighbour, library_mode);
        let owner = Words::of(root(receiver));
        let reads_receiver = |argument: &Expr| {
            owner
                .as_ref()
                .is_some_and(|owner| types::mentions(argument, owner.last()))
                && !matches!(bare(argument), Expr::Reference(_) | Expr::Closure(_))
                && !self.is_open(argument)
        };
        let early = (call.syntax.args.iter().enumerate())
            .filter(|(_, argument)| is_mutable && reads_receiver(argument))
            .map(|(position, _)| position)
            .collect();
        let forwards = neighbour.is_some() && self.forwards.as_ref() == Some(&call.syntax.method);
        let checks = !self.is_iterator(receiver);
        let plan = Dispatch {
            receiver: receiver_plan,
            library_mode: if let Receiver::Fixed(mode) = receiver_plan {
                mode
            } else {
                library_mode
            },
            foreign_mode,
            probes: if forwards {
                &[Probe::Inherent]
            } else {
                &[Probe::Inherent, Probe::Trait]
            },
            arguments: (call.syntax.args.iter())
                .map(|argument| match self.argument(argument, true) {
                    planned if checks => planned,
                    planned => Argument {
                        conversion: Conversion::None,
                        ..planned
                    },
                })
                .collect(),
            early,
            lifts_temporary: given_variables && !is_place(receiver),
        };
        self.edit(call.expr, Edit::Dispatch(plan));
        true
    }

    /// With the mode to assume for an unannotated method.
    fn take_receiver(
        &self,
        call: &Call,
        neighbour: Option<Mode>,
        library_mode: Mode,
    ) -> (Receiver, Mode) {
        let receiver = &*call.syntax.receiver;
        if !is_place(receiver) {
            return (Receiver::Fixed(Mode::Owned), Mode::Owned);
        }
        let is_local = self.local(receiver).is_some();
        let is_own_field =
            matches!(bare(receiver), Expr::Field(field) if self.local(&field.base).is_some());
        let is_matrix_method =
            vocabulary::method(&call.syntax.method.to_string()) == vocabulary::MethodKind::Matrix;
        let is_lent = call.syntax.args.iter().any(|argument| {
            matches!(bare(argument), Expr::Reference(_) | Expr::Closure(_))
                && Words::of(root(receiver))
                    .is_some_and(|owner| types::mentions(argument, owner.last()))
        });
        let may_change = self.is_mutable(receiver)
            && !is_matrix_method
            && (call.is_statement || (is_local || is_own_field) && !is_lent);
        let name = call.syntax.method.to_string();
        let is_consumed = self.consumed.contains(&NodeId::of(bare(receiver)))
            && self.value(receiver).aliases.is_empty()
            || is_local
                && (name.starts_with("with_") || name == "build")
                && !call.is_statement
                && !self.is_mutable(receiver);
        let foreign_mode = match library_mode {
            _ if is_consumed && !self.is_captured(receiver) => Mode::Owned,
            Mode::Shared if may_change => Mode::Mutable,
            mode => mode,
        };
        if self.local(root(receiver)).is_some() && !self.is_captured(receiver) {
            let movable =
                !types::any_token(quote::quote!(#receiver), &|token| token.to_string() == "*")
                    && !has_index(receiver);
            return (Receiver::Place { movable }, foreign_mode);
        }
        // A closure captures as its branches borrow, even those that are never taken.
        let mode = match neighbour {
            Some(mode) if self.forwards.as_ref() != Some(&call.syntax.method) => mode,
            _ if may_change && library_mode == Mode::Shared => {
                let guess = if call.is_statement {
                    Mode::Mutable
                } else {
                    Mode::Shared
                };
                declared_mode(&call.syntax.method).unwrap_or(guess)
            }
            _ if library_mode != Mode::Shared && !call.is_statement => {
                declared_mode(&call.syntax.method).unwrap_or(library_mode)
            }
            _ => library_mode,
        };
        (Receiver::Fixed(mode), mode)
    }

    pub(super) fn is_iterator(&self, receiver: &Expr) -> bool {
        matches!(bare(receiver), Expr::Range(_))
            || matches!(bare(receiver), Expr::MethodCall(call) if vocabulary::gives_iterator(&call.method.to_string()))
    }

    /// `argument` has been walked. Data is handed to the site only if the callee may `lift` it.
    pub(super) fn argument(&mut self, argument: &Expr, lifts: bool) -> Argument {
        let value = self.value(argument);
        let passing =
            match self.takes_type_from_parameter(argument) || self.is_open_iterator(argument) {
                true => Passing::Open {
                    varies: value.is_active(),
                },
                false => Passing::Free,
            };
        let conversion = match self.conversion(argument) {
            conversion @ (Conversion::Whole | Conversion::Wrapped)
                if value.is_active() || lifts =>
            {
                conversion
            }
            _ => Conversion::None,
        };
        Argument {
            passing,
            conversion,
        }
    }

    /// What can be wrapped of a field or an argument, without hiding the type that it is to have.
    pub(super) fn conversion(&mut self, value: &Expr) -> Conversion {
        let activity = self.value(value);
        // Only a parameter of known type reborrows a `&mut` that is passed by name.
        let reborrowed = !activity.aliases.is_empty() && !matches!(bare(value), Expr::Reference(_));
        let coerces = ["Box", "Rc", "Arc"]
            .iter()
            .any(|pointer| types::mentions(value, pointer));
        match bare(value) {
            _ if coercible_content(value)
                .is_some_and(|inner| self.conversion(inner) == Conversion::Whole) =>
            {
                Conversion::Wrapped
            }
            _ if open_producer(value).is_some() && activity.is_active() => Conversion::None,
            Expr::MethodCall(call)
                if (call.method == "collect"
                    || activity.is_active()
                        && self.is_iterator(&call.receiver)
                        && call.method == "sum")
                    && self.is_open(value)
                    && open_producer(value).is_none() =>
            {
                Conversion::Items
            }
            Expr::Lit(literal)
                if !matches!(literal.lit, syn::Lit::Float(_)) && literal.lit.suffix() != "f64" =>
            {
                Conversion::None
            }
            _ if self.takes_type_from_parameter(value)
                || !activity.callables.is_empty()
                || reborrowed
                || coerces =>
            {
                Conversion::None
            }
            _ => Conversion::Whole,
        }
    }

    fn is_open_iterator(&self, argument: &Expr) -> bool {
        matches!(bare(argument), Expr::MethodCall(call) if call.method == "map")
            && open_producer(argument).is_some()
            && self.value(argument).is_active()
    }

    fn takes_type_from_parameter(&self, argument: &Expr) -> bool {
        let is_borrowed_variable =
            |item| matches!(bare(item), Expr::Reference(_)) && self.value(item).is_active();
        match bare(argument) {
            Expr::Reference(reference) => self.takes_type_from_parameter(&reference.expr),
            // The items of `&[&a, &b]` become slices only if the parameter's type reaches them.
            Expr::Array(list) => list.elems.iter().all(is_borrowed_variable),
            other => self.is_open(other),
        }
    }

    /// Where a refusal by types must wait until variables reach the body, gives it a plain value.
    pub(super) fn refuse_if_reached(&mut self, value: &Expr) {
        if self.surroundings.policy == Policy::IfReached {
            self.wrap(value, Wrap::Plain);
        }
    }
}

/// How the crate's methods of this name take their receivers, if they agree.
fn declared_mode(name: &syn::Ident) -> Option<Mode> {
    let members = source::members_called(name);
    let mut modes = members
        .iter()
        .filter_map(Mode::of)
        .filter(|&mode| mode != Mode::Static);
    let first = modes.next()?;
    modes.all(|mode| mode == first).then_some(first)
}

fn has_index(place: &Expr) -> bool {
    match bare(place) {
        Expr::Field(field) => has_index(&field.base),
        other => matches!(other, Expr::Index(_)),
    }
}
