//! A variable that is printed is followed, so that it cannot be parsed back as a plain number.

use quote::ToTokens;
use syn::{Expr, ExprCall, FnArg, Macro};

use super::Analysis;
use crate::body::activity::Activity;
use crate::body::syntax::{Words, bare, path_of};
use crate::{fault, source, types};

const PARSERS: [&str; 3] = [".parse", "::parse", "from_str"];
const PRINTERS: [&str; 3] = ["format!", "write!", "to_string"];

impl Analysis {
    /// `call` stands for a `write!` that has printed a variable. Where nothing is parsed, the
    /// destination is best left as data.
    pub(super) fn follow_written(&mut self, mac: &Macro, call: &ExprCall) {
        let name = mac.path.segments.last().map(|last| &last.ident);
        if let Some((name, destination)) = name.zip(call.args.first())
            && source::file_mentions(name, &PARSERS)
        {
            self.activate(&self.place(destination).roots);
        }
    }

    pub(super) fn refuse_parsing(&mut self, call: &ExprCall, words: &Words, values: &[Activity]) {
        if !values.iter().any(Activity::is_active) {
            return;
        }
        let is_parser = matches!(words.last(), "from_str" | "from_str_radix")
            || (words.owner(), words.last()) == ("str", "parse");
        if is_parser || parses_back(call, values) {
            self.refuse_text(&call.func);
        }
    }

    pub(super) fn refuse_text(&mut self, tokens: impl ToTokens) {
        self.errors.push(fault(
            tokens,
            "a variable cannot pass through text: its derivative would be lost",
            "keep it as a number; to round it, use `round`",
        ));
    }
}

/// Whether a function of the crate parses text that it is given, or that it prints without the attribute.
fn parses_back(call: &ExprCall, values: &[Activity]) -> bool {
    let Some(path) = path_of(&call.func) else {
        return false;
    };
    let Some(callee) = source::definition(path, source::Keyword::Function) else {
        return false;
    };
    let holds = |words: [&str; 3]| words.iter().any(|word| callee.text().contains(word));
    let Some(signature) = holds(PARSERS).then(|| source::function_at(path)).flatten() else {
        return false;
    };
    let is_generic = signature.generics.type_params().next().is_some();
    let is_printed = |((argument, value), parameter): ((&Expr, &Activity), &FnArg)| {
        let is_text = types::mentions(parameter, "str") || types::mentions(parameter, "String");
        value.is_active() && is_text && !is_field(argument)
    };
    let mut arguments = call.args.iter().zip(values).zip(&signature.inputs);
    (is_generic || types::mentions(&signature.output, "f64")) && arguments.any(is_printed)
        || is_generic && holds(PRINTERS) && !callee.is_annotated()
}

/// A name in a struct that holds variables is not made from them.
fn is_field(argument: &Expr) -> bool {
    match bare(argument) {
        Expr::Reference(reference) => is_field(&reference.expr),
        Expr::MethodCall(call) if call.method != "to_string" => is_field(&call.receiver),
        other => matches!(other, Expr::Field(_)),
    }
}
