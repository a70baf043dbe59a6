//! Items declared inside a body need no attribute: they get their counterparts if they are given
//! variables.

use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Item, ItemFn, Stmt};

use super::supplied::Source;
use super::{module, twin};
use crate::body::{self, Policy, Surroundings, Uses};
use crate::scalars::Scalars;
use crate::signature::{Function, Kind, Role};
use crate::types;

/// Adds the counterparts to `function`'s body, and returns what they use in turn.
pub fn expand(function: &mut Function, surroundings: &Surroundings) -> syn::Result<Uses> {
    if !["fn", "struct", "enum"]
        .iter()
        .any(|word| types::mentions(&function.item.block, word))
    {
        return Ok(Uses::default());
    }
    let mut uses = body::rewrite(function, quote::quote!(__C), surroundings)?.uses;
    // One nested function may be the first to give another a variable.
    loop {
        let mut pass = Pass {
            known: &uses,
            found: uses.clone(),
            policy: surroundings.policy,
            error: None,
        };
        let mut expanded = (*function.item.block).clone();
        pass.visit_block_mut(&mut expanded);
        if let Some(error) = pass.error {
            return Err(error);
        }
        if pass.found == uses {
            *function.item.block = expanded;
            return Ok(uses);
        }
        uses = pass.found;
    }
}

struct Pass<'a> {
    known: &'a Uses,
    found: Uses,
    policy: Policy,
    error: Option<syn::Error>,
}

impl Pass<'_> {
    fn twin(&mut self, item: &ItemFn) -> syn::Result<Option<Stmt>> {
        let Some(positions) = self.known.functions.get(&item.sig.ident.to_string()) else {
            return Ok(None);
        };
        if module::is_annotated(&item.attrs) {
            return Ok(None);
        }
        let mut function = Function::parse(
            Kind::Helper,
            Scalars::of_function(&item.sig, &item.block).function(item),
        )?;
        for (position, parameter) in function.parameters.iter_mut().enumerate() {
            if positions
                .as_ref()
                .is_some_and(|active| !active.contains(&position))
            {
                parameter.role = Role::Data;
            }
        }
        let twin = twin::expand(&function, &Source::Body, None, self.policy)?;
        self.found.extend(twin.uses);
        Ok(Some(Stmt::Item(Item::Verbatim(twin.items))))
    }

    fn annotate_if_used(&self, name: &syn::Ident, attributes: &mut Vec<Attribute>) {
        if self.known.structs.contains(&name.to_string()) {
            module::annotate(attributes);
        }
    }
}

impl VisitMut for Pass<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        let mut twins = Vec::new();
        for statement in &mut block.stmts {
            match statement {
                Stmt::Item(Item::Fn(item)) => match self.twin(item) {
                    Ok(twin) => twins.extend(twin),
                    Err(error) => self.error = Some(error),
                },
                Stmt::Item(Item::Struct(item)) => {
                    self.annotate_if_used(&item.ident, &mut item.attrs)
                }
                Stmt::Item(Item::Enum(item)) => self.annotate_if_used(&item.ident, &mut item.attrs),
                Stmt::Item(Item::Impl(item)) => module::annotate(&mut item.attrs),
                _ => {}
            }
        }
        block.stmts.splice(..0, twins);
    }
}
