//! Calls of macros.

use proc_macro2::TokenTree;
use syn::{Expr, ExprCall, ExprLit, Lit};

use super::Analysis;
use crate::body::activity::Activity;
use crate::body::plan::Wrap;
use crate::body::syntax::macro_kind;
use crate::body::vocabulary::{self, Macro};
use crate::{fault, types};

impl Analysis {
    pub(super) fn macro_call(&mut self, mac: &syn::Macro, call: &ExprCall) -> Activity {
        let kind = macro_kind(mac, call);
        if let (Macro::Blocks, Some(Expr::Array(rows))) = (kind, call.args.first()) {
            return self.blocks(rows);
        }
        let mut values = Vec::new();
        for argument in &call.args {
            let value = match argument {
                Expr::Assign(named) => self.expr(&named.right),
                Expr::Lit(ExprLit {
                    lit: Lit::Str(text),
                    ..
                }) if matches!(kind, Macro::Format | Macro::Inspect) => {
                    self.captured_in(&text.value())
                }
                _ => self.in_error_if(kind == Macro::Error, |this| this.expr(argument)),
            };
            if kind == Macro::Foreign && self.is_live(&value) {
                self.refuse_macro(argument);
            }
            if kind == Macro::Compare && value.is_active() {
                let compared = if let Expr::Assign(named) = argument {
                    &named.right
                } else {
                    argument
                };
                self.wrap(compared, Wrap::Value);
            }
            values.push(value);
        }
        match kind {
            Macro::List | Macro::Rows | Macro::Debug => {
                values.into_iter().next().unwrap_or_default()
            }
            Macro::Zip => Activity::tuple(values),
            // Text made from a variable is followed, so that it cannot be parsed back unnoticed.
            Macro::Format => Activity::union_of(&values).copied(),
            Macro::Inspect if types::mentions(&mac.path, "format_args") => {
                Activity::union_of(&values).copied()
            }
            Macro::Inspect => {
                let writes = ["write", "writeln"].map(|name| types::mentions(&mac.path, name));
                if writes.contains(&true) && values.iter().skip(1).any(Activity::is_active) {
                    self.follow_written(mac, call);
                }
                Activity::data()
            }
            _ => Activity::data(),
        }
    }

    /// They differ in type, and `stack!` only borrows them. A literal stands for a block of zeros.
    fn blocks(&mut self, rows: &syn::ExprArray) -> Activity {
        let entries = rows.elems.iter().filter_map(|row| {
            if let Expr::Array(row) = row {
                Some(&row.elems)
            } else {
                None
            }
        });
        let blocks: Vec<_> = entries
            .flatten()
            .filter(|entry| !matches!(entry, Expr::Lit(_)))
            .collect();
        let whole = Activity::union_of(&self.each(blocks.iter().copied())).copied();
        for block in blocks.into_iter().filter(|_| whole.is_active()) {
            self.wrap(block, Wrap::Borrow);
            self.wrap(block, Wrap::Operand);
        }
        whole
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
        if vocabulary::macro_kind(mac) == Macro::Foreign
            && types::any_token(
                mac.tokens.clone(),
                &|token| matches!(token, TokenTree::Ident(name) if self.is_live_name(name)),
            )
        {
            self.refuse_macro(mac);
        }
        Activity::data()
    }

    fn is_live_name(&self, name: &syn::Ident) -> bool {
        self.binding(name)
            .is_some_and(|point| self.is_live(&self.activity_at(point)))
    }

    fn refuse_macro(&mut self, tokens: impl quote::ToTokens) {
        self.errors.push(fault(
            tokens,
            "a variable cannot be passed to this macro, because its expansion cannot be seen",
            "use a closure or a `#[differentiable]` function; a log needs no derivative, and can take `optim::constant(..)`",
        ));
    }
}
