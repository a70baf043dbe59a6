//! Offers the terms of a loop's totals to the tape. What it declines is added as written.

use proc_macro2::Span;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{AttrStyle, Expr, Ident};

use super::Rewriter;
use super::calls::private;
use crate::body::activity::NodeId;

fn local(role: &str, number: usize) -> Ident {
    format_ident!("__{role}{number}", span = Span::mixed_site())
}

impl Rewriter<'_> {
    /// Leaves a name in the place of an operand or an iterator, for the expression around it to bind.
    pub(super) fn name_operand(&mut self, id: NodeId, expr: &mut Expr) {
        if self.plan.totals.named.contains(&id) {
            let mut name = local("named", self.named.len());
            name.set_span(name.span().located_at(expr.span()));
            let value = std::mem::replace(expr, Expr::Verbatim(name.to_token_stream()));
            self.named.insert(id, (name, value));
        }
    }

    pub(super) fn offer_term(&self, id: NodeId, expr: &mut Expr) {
        let Some(&number) = self.plan.totals.additions.get(&id) else {
            return;
        };
        let (total, span) = (&self.plan.totals.list[number], expr.span());
        let (gatherer, gathers) = (local("total", number), self.gathers());
        let ((term, value), subtracts) = (&self.named[&total.term], total.subtracts);
        let takes = |place| quote!(#gathers && #gatherer.takes(&mut #place, &#term, #subtracts));
        *expr = Expr::Verbatim(match total.operand.map(|id| &self.named[&id]) {
            Some((sum, before)) => {
                let takes = takes(sum.to_token_stream());
                quote_spanned! {span=>
                    (match (#before, #value) { (mut #sum, #term) => if #takes { #sum } else { #expr } })
                }
            }
            None => {
                let takes = takes(total.place.to_token_stream());
                quote_spanned!(span=> (match (#value) { #term => if !(#takes) { #expr } }))
            }
        });
    }

    pub(super) fn gather_totals(&self, id: NodeId, expr: &mut Expr) {
        let Some(numbers) = self.plan.totals.loops.get(&id) else {
            return;
        };
        let (private, carrier) = (private(Span::call_site()), &self.carrier);
        let (gathers, result) = (self.gathers(), local("result", 0));
        let (mut before, mut after, mut iterator) = (Vec::new(), Vec::new(), None);
        for &number in numbers {
            let total = &self.plan.totals.list[number];
            let (room, gatherer) = (local("room", number), local("total", number));
            let items = total.items.map(|id| &self.named[&id]);
            iterator = iterator.or(items);
            let at_most = match items {
                Some((items, _)) => quote!(::core::iter::Iterator::size_hint(&#items).1),
                None => quote!(::core::option::Option::None),
            };
            before.push(quote! {
                let (mut #room, mut #gatherer);
                #gatherer = #private::Total::<#carrier>::IDLE;
                if #gathers {
                    #room = #private::Room::new();
                    #gatherer.begin(&mut #room, #at_most);
                }
            });
            let place = total.place.clone().unwrap_or(result.to_token_stream());
            after.push(quote! {
                if #gathers && #gatherer.has_terms() { #gatherer.finish(&mut #place); }
            });
        }
        let mut outer = Vec::new();
        if let Expr::ForLoop(syn::ExprForLoop { attrs, .. })
        | Expr::While(syn::ExprWhile { attrs, .. }) = expr
        {
            outer.extend(attrs.extract_if(.., |it| matches!(it.style, AttrStyle::Outer)));
        }
        let gathered = quote!({ #(#before)* let mut #result = #expr; #(#after)* #result });
        *expr = Expr::Verbatim(match iterator {
            Some((name, items)) => quote_spanned! {items.span()=>
                #(#outer)* match ::core::iter::IntoIterator::into_iter(#items) { #name => #gathered }
            },
            None => quote!(#(#outer)* #gathered),
        });
        if self.plan.totals.list[numbers[0]].place.is_none() {
            *expr = Expr::Verbatim(quote!((#expr,).0));
        }
    }

    /// A constant, so that no other carrier compiles what it guards.
    fn gathers(&self) -> proc_macro2::TokenStream {
        let (private, carrier) = (private(Span::call_site()), &self.carrier);
        quote!(#private::Total::<#carrier>::GATHERS)
    }
}
