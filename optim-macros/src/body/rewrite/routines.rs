//! Lets the types of a call lead it to a rule, if they have one.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{Expr, Ident};

use super::calls::private;
use crate::body::routines;

/// What the method `name` is to be called on.
pub fn ruled_receiver(receiver: &impl ToTokens, name: &Ident) -> TokenStream {
    let (span, private) = (name.span(), private(name.span()));
    let open = Ident::new(
        if routines::borrows(name) {
            "whole"
        } else {
            "ruled"
        },
        span,
    );
    quote_spanned!(span=> #private::Ruled::<#private::rule::#name, _>::new(#receiver).#open())
}

pub fn offer_rule(expr: &mut Expr, name: &Ident) {
    let (span, private) = (name.span(), private(name.span()));
    match expr {
        Expr::MethodCall(call) => {
            *call.receiver = Expr::Verbatim(ruled_receiver(&call.receiver, name));
        }
        Expr::Call(syn::ExprCall { func, args, .. }) => {
            let of = format_ident!("of_{}", args.len(), span = span);
            *expr = Expr::Verbatim(quote_spanned! {span=>
                #private::Construction::<#private::rule::#name, _, _, _>::#of(#func, #args).constructed()
            });
        }
        _ => {}
    }
}
