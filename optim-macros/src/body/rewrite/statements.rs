//! Writes a fused statement beside the original, with a test of its types to choose between them.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident};

use super::Rewriter;
use super::calls::private;
use crate::body::activity::NodeId;
use crate::body::statements::{Statement, Tree};

fn local(role: &str, statement: usize, number: usize) -> Ident {
    format_ident!("__{role}{statement}_{number}", span = Span::mixed_site())
}

/// Holds a binding's tree. It has the binding's hygiene, so that no namesake can reach it.
fn tree_of(binding: &Ident, statement: usize) -> Ident {
    format_ident!("__tree{statement}_{}", binding, span = binding.span())
}

impl Rewriter<'_> {
    /// `expr` has been rewritten, and was the node `id`.
    pub(super) fn fuse(&mut self, id: NodeId, expr: &mut Expr) {
        let statements = &self.plan.statements;
        let Some(&(number, position)) = statements.roots.get(&id) else {
            return;
        };
        let statement = &statements.list[number];
        let (part, span) = (&statement.parts[position], expr.span());
        let (tree, result) = (
            self.tree(&part.tree, number),
            local("result", number, position),
        );
        let (groups, is_reused) = (statement.groups, statement.is_reused);
        let fused = match &part.binding {
            Some(binding) => {
                let holder = tree_of(binding, number);
                quote!(#holder = ::core::option::Option::Some(#tree); #result.unused())
            }
            None => quote!(#result.record::<#groups>(#tree, #is_reused)),
        };
        let mut declarations = (position == 0).then(|| self.declarations(statement, number));
        if part.binding.is_some() {
            self.sites.extend(declarations.take());
        }
        let (fuses, numbers) = (self.fuses(), local("numbers", number, 0));
        // The original comes first, to settle the type. The tuple keeps an expected type away from
        // the branches, which would be coerced to it.
        *expr = Expr::Verbatim(quote_spanned! {span=>
            ({ #declarations if !(#fuses && #numbers) { #expr } else { #fused } },).0
        });
    }

    /// A constant, so that no other carrier compiles what it guards.
    pub(super) fn fuses(&self) -> TokenStream {
        let (private, carrier) = (private(Span::call_site()), &self.carrier);
        quote!(#private::Statement::<#carrier>::FUSES)
    }

    fn declarations(&self, statement: &Statement, number: usize) -> TokenStream {
        let (private, carrier) = (private(Span::call_site()), &self.carrier);
        let locals = |role, count| (0..count).map(|at| local(role, number, at)).collect();
        let leaves: Vec<_> = locals("leaf", statement.leaves);
        let results: Vec<_> = locals("result", statement.parts.len());
        let types = leaves.iter().chain(&results);
        let holders = (statement.parts.iter())
            .filter_map(|part| part.binding.as_ref())
            .map(|binding| tree_of(binding, number));
        let (fuses, numbers) = (self.fuses(), local("numbers", number, 0));
        quote! {
            #(let #types = #private::TypeOf::<_, #carrier>::INFERRED;)*
            #(let mut #holders = ::core::option::Option::None;)*
            let #numbers = #fuses #(&& #leaves.is_number())* #(&& #results.is_variable())*;
        }
    }

    fn tree(&self, tree: &Tree, statement: usize) -> TokenStream {
        match tree {
            Tree::Leaf { id, number, group } => {
                let (leaf, operand) = (local("leaf", statement, *number), &self.operands[id]);
                quote!(#leaf.leaf::<#group>(#operand))
            }
            Tree::Binding(name) => {
                let holder = tree_of(name, statement);
                quote!(#holder.unwrap())
            }
            Tree::Function(name, argument, inner) => {
                let (name, inner) = (format_ident!("{name}"), self.tree(inner, statement));
                quote!(#inner.#name(#argument))
            }
            Tree::Operation(name, sides) => {
                let name = format_ident!("{name}");
                let [left, right] = sides.each_ref().map(|side| self.tree(side, statement));
                quote!(#left.#name(#right))
            }
        }
    }
}
