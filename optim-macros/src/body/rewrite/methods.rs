//! Method calls, whose route and whose way of taking the receiver only types can tell.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{ExprMethodCall, Ident};

use super::Rewriter;
use super::calls::private;
use super::routines::ruled_receiver;
use super::turbofish::{explicit_types, member_signature};
use crate::body::plan::{Argument, Dispatch, Mode, Passing, Receiver};
use crate::body::{library, routines};
use crate::source;

fn mode_token(mode: Mode, span: Span) -> TokenStream {
    let (private, name) = (private(span), Ident::new(mode.name(), span));
    quote_spanned!(span=> #private::mode::#name)
}

impl Rewriter<'_> {
    pub(super) fn dispatch(&mut self, call: &mut ExprMethodCall, plan: &Dispatch) -> TokenStream {
        let span = call.method.span();
        let site = self.site(quote!(_), span);
        let keep = self.keep.passing();
        let early: Vec<_> = (plan.early.iter())
            .map(|&position| {
                let name = format_ident!(
                    "__early{position}",
                    span = Span::mixed_site().located_at(span)
                );
                let value = std::mem::replace(&mut call.args[position], syn::parse_quote!(#name));
                (name, value)
            })
            .collect();
        self.hand_over_all(&site, &mut call.args, &plan.arguments, &keep);
        let receiver = self.take_receiver(&site, call, plan);
        let signature = call
            .turbofish
            .as_ref()
            .and_then(|turbofish| member_signature(&call.method, turbofish));
        let explicit =
            signature.and_then(|signature| explicit_types(&signature, &call.turbofish.take()?));
        let context = self.context(Some(&plan.arguments), explicit, span);
        let ExprMethodCall {
            attrs,
            method,
            turbofish,
            args,
            ..
        } = &*call;
        let writable = plan
            .lifts_temporary
            .then(|| quote_spanned!(span=> .writable()));
        let mut opened = quote_spanned!(span=> #site.hold(#receiver, #context) #writable.open());
        if routines::has_method(method) {
            opened = ruled_receiver(&opened, method);
        }
        let called = quote_spanned!(span=> #opened.#method #turbofish(#args));
        let called = self.checked(&site, called, args);
        let (names, values): (Vec<_>, Vec<_>) = early.into_iter().unzip();
        match names.is_empty() {
            true => quote!(#(#attrs)* #called),
            false => {
                quote_spanned!(span=> #(#attrs)* (match (#(#values,)*) { (#(#names,)*) => #called }))
            }
        }
    }

    /// Settles the site's route, and takes the receiver as that asks.
    fn take_receiver(
        &mut self,
        site: &Ident,
        call: &ExprMethodCall,
        plan: &Dispatch,
    ) -> TokenStream {
        let (span, place) = (call.method.span(), &call.receiver);
        let route = format_ident!("__route", span = Span::mixed_site());
        let asked = self.ask(&call.method, plan.probes);
        let (library, foreign) = (
            mode_token(plan.library_mode, span),
            mode_token(plan.foreign_mode, span),
        );
        let of_library = Ident::new(
            if call.args.is_empty() {
                "or_library"
            } else {
                "or_generic"
            },
            span,
        );
        let name = call.method.to_string();
        let missing = (!library::is_of_standard_trait(&name))
            .then(|| quote_spanned!(span=> .or_missing(#foreign)));
        // A product takes either scalar, and so cannot tell an argument its type.
        let is_open = |argument: &Argument| argument.passing != Passing::Free;
        let product = match &*name {
            _ if plan.arguments.first().is_some_and(is_open) => None,
            "tr_mul" | "tr_mul_to" | "mul_to" => {
                Some(quote_spanned!(span=> .or_matrix_product(#library)))
            }
            "dot" if call.args.len() == 1 => Some(quote_spanned!(span=> .or_dot_product(#library))),
            _ => None,
        };
        let settle = |receiver: TokenStream| {
            quote_spanned! {span=> #site.settle(#receiver, #foreign, |#route| {
                #route.peel().peel().peel().peel() #asked #product.#of_library(#library) #missing.or_container(#foreign)
            })}
        };
        let taken = |mode| match mode {
            Mode::Shared | Mode::Static => quote_spanned!(span=> (#place).__shared()),
            Mode::Mutable => quote_spanned!(span=> (#place).__mutable()),
            Mode::Owned => quote!(#place),
        };
        let movable = match plan.receiver {
            Receiver::Fixed(mode) => return settle(taken(mode)),
            Receiver::Place { movable } => movable,
        };
        let branch = |mode| {
            let (token, taken) = (mode_token(mode, span), taken(mode));
            quote_spanned!(span=> if #site.takes(#token) { #site.enter(#token).give(#taken) } else)
        };
        let (settled, mutable, owned) = (
            settle(taken(Mode::Shared)),
            branch(Mode::Mutable),
            movable.then(|| branch(Mode::Owned)),
        );
        let (private, shared) = (private(span), taken(Mode::Shared));
        let rest = Ident::new(if movable { "Shared" } else { "Readable" }, span);
        quote_spanned! {span=>
            if false { #settled; loop {} } else #mutable #owned { #site.enter(#private::mode::#rest).give(#shared) }
        }
    }

    /// A trait that method lookup finds on a borrowed variable, just where it finds the crate's own on
    /// a borrowed number, and whose methods cannot be called.
    pub(super) fn refuse_redefined(&self) -> Option<TokenStream> {
        let private = private(Span::call_site());
        let methods = self.plan.redefined.iter().map(|(name, &arguments)| {
            let name = Ident::new(name, Span::call_site());
            let parameters = std::iter::repeat_n(quote!(_: impl Sized), arguments);
            quote! {
                fn #name(self, #(#parameters),*) -> #private::Variable<C> where Self: #private::MeansTheSame {
                    ::core::unreachable!()
                }
            }
        });
        (!self.plan.redefined.is_empty()).then(|| {
            quote! {
                trait __Redefined<C>: Sized { #(#methods)* }
                impl<C> __Redefined<C> for &#private::Variable<C> {}
            }
        })
    }

    /// The trait that answers for each type that has no annotated method of a name. That of a function
    /// around this one is in scope too, so they differ in their receivers.
    pub(super) fn probe_fallbacks(&self, function: &Ident) -> Option<TokenStream> {
        let names = self
            .probes
            .iter()
            .map(|name| Ident::new(name, Span::call_site()));
        (!self.probes.is_empty()).then(|| {
            let mutability = (source::nesting(function) % 2 == 1).then(|| quote!(mut));
            quote! {
                trait __Unannotated {
                    #(fn #names(&#mutability self) -> ::optim::__private::Unknown { ::optim::__private::Unknown })*
                }
                impl<T: ?Sized> __Unannotated for &T {}
            }
        })
    }
}
