//! What each planned edit and conversion makes of an expression.

use proc_macro2::Span;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, PathArguments, Type, parse_quote};

use super::calls::private;
use super::{Rewriter, declare_keep, prepend};
use crate::body::activity::NodeId;
use crate::body::plan::{Conversion, Edit, Wrap};
use crate::body::syntax::bare;
use crate::body::vocabulary;

impl Rewriter<'_> {
    pub(super) fn wrapped(&self, wrap: Wrap, expr: &Expr, declared: Option<&Type>) -> Expr {
        let (carrier, span) = (&self.carrier, expr.span());
        let (private, keep) = (private(span), self.keep.optional());
        Expr::Verbatim(match wrap {
            Wrap::Promotion => {
                let declared = declared.map_or_else(|| quote!(_), ToTokens::to_token_stream);
                quote_spanned!(span=> #private::Promotion::<#declared, _, #carrier>::new(#expr, #keep).lift())
            }
            Wrap::Lend => {
                quote_spanned!(span=> (*#private::Promotion::<_, _, #carrier>::new(&#expr, #keep).lend()))
            }
            Wrap::Operand => {
                let keep = self.keep.passing();
                quote_spanned!(span=> #private::Operand::<_, #carrier>::new(#expr, #keep).lift())
            }
            Wrap::Borrow => quote_spanned!(span=> (#expr).__shared()),
            Wrap::Blank => quote_spanned!(span=> #private::Blank(#expr).plain()),
            Wrap::BlankNumber => quote_spanned!(span=> #private::BlankNumber(#expr).plain()),
            Wrap::Elementary => {
                quote_spanned!(span=> #private::Elementary((#expr).__shared()).receiver())
            }
            Wrap::Payload => {
                quote_spanned!(span=> #private::Payload::<_, #carrier>::new(#expr).plain())
            }
            Wrap::Value => {
                quote_spanned!(span=> #private::Payload::<_, #carrier>::new((#expr).clone()).value())
            }
            Wrap::ReadsError => quote_spanned!(span=> { #private::read_error(); #expr }),
            Wrap::Plain => {
                let (mut plain, site) = (
                    expr.clone(),
                    self.new_site(quote!(#private::Unannotated), span),
                );
                self.hand_over(&site, &mut plain, Conversion::Whole, &self.keep.lasting());
                return plain;
            }
            Wrap::Items => {
                let item = format_ident!("__item", span = Span::mixed_site());
                let lifted = self.wrapped(Wrap::Promotion, &parse_quote!(#item), None);
                quote_spanned!(span=> ::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#expr), move |#item| #lifted))
            }
        })
    }

    pub(super) fn apply(&mut self, edit: &Edit, expr: &mut Expr) {
        let (carrier, span) = (self.carrier.clone(), expr.span());
        let (private, id) = (private(span), NodeId::of(expr));
        match (edit, &mut *expr) {
            (
                Edit::Cast,
                Expr::Cast(syn::ExprCast {
                    expr: value, ty, ..
                }),
            ) => {
                let plain = format_ident!("__plain", span = Span::mixed_site());
                *expr = Expr::Verbatim(
                    quote_spanned!(span=> #private::Exit(#value).cast::<#ty>(|#plain| #plain as #ty)),
                );
            }
            // `offer_term` evaluates the right side first.
            (Edit::CompoundAssignment, _) if self.plan.totals.additions.contains_key(&id) => {}
            (
                Edit::CompoundAssignment,
                Expr::Binary(syn::ExprBinary {
                    left,
                    op,
                    right,
                    attrs,
                }),
            ) => {
                let operand = format_ident!("__operand", span = Span::mixed_site());
                *expr = Expr::Verbatim(
                    quote_spanned!(span=> #(#attrs)* (match (#right) { #operand => #left #op #operand })),
                );
            }
            (Edit::GenericArguments(value), Expr::MethodCall(call)) => {
                call.turbofish
                    .iter_mut()
                    .flat_map(|list| &mut list.args)
                    .for_each(|argument| self.lift_argument(argument, value));
            }
            (Edit::GenericArguments(_), Expr::Call(call)) => {
                if let Expr::Path(path) = &mut *call.func {
                    self.lifter().visit_expr_path_mut(path);
                }
            }
            (Edit::Content, Expr::Call(call)) => infer_content(&mut call.func),
            (Edit::FloatFunction, Expr::Call(call)) => {
                let Expr::Path(path) = bare(&call.func) else {
                    return;
                };
                let name = path.path.segments.last().map(|last| &last.ident);
                *call.func = Expr::Verbatim(match name {
                    Some(name) if vocabulary::is_scalar_conversion(&name.to_string()) => {
                        quote_spanned!(span=> #private::CastToFloat::cast)
                    }
                    _ => quote_spanned!(span=> <#private::Variable<#carrier>>::#name),
                });
            }
            (Edit::Power, Expr::MethodCall(call)) => {
                call.method = format_ident!("__powf", span = call.method.span());
                call.args
                    .push(parse_quote!(#private::PhantomData::<#carrier>));
            }
            (
                Edit::Operands | Edit::Comparison,
                Expr::Binary(syn::ExprBinary {
                    left,
                    op,
                    right,
                    attrs,
                }),
            ) => {
                let [a, b] = ["__left", "__right"].map(|name| {
                    format_ident!("{name}", span = Span::mixed_site().located_at(span))
                });
                let is_comparison = matches!(edit, Edit::Comparison);
                let (keep, borrow) = (self.keep.passing(), is_comparison.then(|| quote!(&)));
                let kind = match op {
                    syn::BinOp::Mul(_) => Some(quote_spanned!(span=> , #private::Times)),
                    syn::BinOp::Add(_) | syn::BinOp::Sub(_) => {
                        Some(quote_spanned!(span=> , #private::Plus))
                    }
                    _ => None,
                };
                // A lifted copy stands for a reference.
                let level = is_comparison.then(|| quote_spanned!(span=> .__shared()));
                *expr = Expr::Verbatim(quote_spanned! {span=>
                    #(#attrs)* (match #private::Operands::<_, _, #carrier #kind>::new(#borrow(#left), #borrow(#right), #keep).lift() { (#a, #b) => #a #level #op #b #level })
                });
            }
            (Edit::Twin, _) => {
                if let Expr::Path(path) = bare(expr) {
                    *expr = Expr::Verbatim(self.passed_function(path));
                }
            }
            (Edit::Call(callee, arguments), Expr::Call(call)) => {
                *expr = Expr::Verbatim(self.call(call, callee, arguments))
            }
            (Edit::Constructor, Expr::Call(call)) => {
                *call.func = Expr::Verbatim(self.library_constructor(call))
            }
            (Edit::Dispatch(plan), Expr::MethodCall(call)) => {
                *expr = Expr::Verbatim(self.dispatch(call, plan))
            }
            (Edit::Struct(conversions), Expr::Struct(literal)) => {
                *expr = Expr::Verbatim(self.struct_literal(literal, conversions))
            }
            (Edit::Zipped, Expr::MethodCall(syn::ExprMethodCall { receiver, args, .. })) => {
                *expr = Expr::Verbatim(
                    quote_spanned!(span=> #private::Zipped::<_, _, #carrier>::new(#receiver, #args).zipped()),
                )
            }
            (Edit::InTurn, Expr::Call(call)) => {
                *call.func = Expr::Verbatim(quote_spanned!(span=> #private::in_turn))
            }
            (Edit::OwnKeep, Expr::Closure(closure)) => prepend(&mut closure.body, &declare_keep()),
            _ => {}
        }
    }
}

fn infer_content(wrapper: &mut Expr) {
    let Expr::Path(wrapper) = wrapper else { return };
    for segment in &mut wrapper.path.segments {
        if let PathArguments::AngleBracketed(list) = &mut segment.arguments
            && let Some(content) = list.args.first_mut()
        {
            *content = parse_quote!(_);
        }
    }
}
