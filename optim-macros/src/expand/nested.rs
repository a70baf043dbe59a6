//! Functions and structs declared inside a body need no attribute: they get their counterparts if
//! they are given variables.

use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Item, ItemFn, Stmt, parse_quote};

use super::supplied::Source;
use super::twin;
use crate::body::Uses;
use crate::signature::{Function, Kind, Role};
use crate::types;

pub fn expand(block: &mut Block, uses: &mut Uses) -> syn::Result<()> {
    // One nested function may be the first to give another a variable.
    loop {
        let mut pass = Pass {
            known: uses,
            found: uses.clone(),
            error: None,
        };
        let mut expanded = block.clone();
        pass.visit_block_mut(&mut expanded);
        if let Some(error) = pass.error {
            return Err(error);
        }
        if pass.found == *uses {
            *block = expanded;
            return Ok(());
        }
        *uses = pass.found;
    }
}

struct Pass<'a> {
    known: &'a Uses,
    found: Uses,
    error: Option<syn::Error>,
}

fn has_attribute(attributes: &[Attribute], names: &[&str]) -> bool {
    attributes.iter().any(|attribute| {
        !attribute.path().is_ident("doc")
            && names.iter().any(|name| types::mentions(attribute, name))
    })
}

impl Pass<'_> {
    fn twin(&mut self, item: &ItemFn) -> syn::Result<Option<Stmt>> {
        let Some(positions) = self.known.functions.get(&item.sig.ident.to_string()) else {
            return Ok(None);
        };
        if has_attribute(&item.attrs, &["differentiable", "objective"]) {
            return Ok(None);
        }
        let mut function = Function::parse(Kind::Helper, item.clone())?;
        for (position, parameter) in function.parameters.iter_mut().enumerate() {
            if positions
                .as_ref()
                .is_some_and(|active| !active.contains(&position))
            {
                parameter.role = Role::Data;
            }
        }
        let twin = twin::expand(&function, &Source::Body, None)?;
        self.found.extend(twin.uses);
        Ok(Some(Stmt::Item(Item::Verbatim(twin.items))))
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
                Stmt::Item(Item::Struct(item))
                    if self.known.structs.contains(&item.ident.to_string())
                        && !has_attribute(&item.attrs, &["Parameters"]) =>
                {
                    item.attrs
                        .push(parse_quote!(#[derive(::optim::Parameters)]));
                }
                _ => {}
            }
        }
        block.stmts.splice(..0, twins);
    }
}
