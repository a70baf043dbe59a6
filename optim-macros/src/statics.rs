//! Makes the copies of a body share the statics that it declares. `optim`'s `SharedStatic` has the method.

use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Item, ItemStatic, StaticMutability, Stmt, parse_quote};

use crate::types;

const SHARED: &str = "SharedStatic";

/// `tokens` are those of a `T`, through which `visit` leads.
pub fn share<T: Parse + ToTokens>(
    tokens: TokenStream,
    visit: fn(&mut Sharer, &mut T),
) -> TokenStream {
    let parsed = types::mentions(&tokens, "static").then(|| syn::parse2(tokens.clone()));
    let Some(Ok(mut parsed)) = parsed else {
        return tokens;
    };
    let mut sharer = Sharer::default();
    visit(&mut sharer, &mut parsed);
    match sharer.has_shared {
        true => parsed.into_token_stream(),
        false => tokens,
    }
}

#[derive(Default)]
pub struct Sharer {
    /// The shared statics that are in scope.
    names: Vec<Ident>,
    has_shared: bool,
}

impl VisitMut for Sharer {
    fn visit_item_static_mut(&mut self, item: &mut ItemStatic) {
        if !types::mentions(&item.ty, SHARED) {
            visit_mut::visit_item_static_mut(self, item);
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = self.names.len();
        let declared = block.stmts.iter().flat_map(stateful);
        self.names.extend(declared.map(|found| found.item.ident));
        self.has_shared |= self.names.len() > outer;
        for mut statement in std::mem::take(&mut block.stmts) {
            let declared = stateful(&statement);
            if declared.is_empty() {
                self.visit_stmt_mut(&mut statement);
                block.stmts.push(statement);
            }
            for mut found in declared {
                self.visit_expr_mut(&mut found.item.expr);
                block.stmts.push(found.shared());
            }
        }
        self.names.truncate(outer);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(path) if self.names.iter().any(|name| path.path.is_ident(name)) => {
                *expr = parse_quote!((*#path));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        if self
            .names
            .iter()
            .any(|name| types::mentions(&field.expr, &name.to_string()))
        {
            field.colon_token.get_or_insert_default();
        }
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_macro_mut(&mut self, mac: &mut syn::Macro) {
        if !self.names.is_empty() {
            mac.tokens = self.dereferenced(mac.tokens.clone());
        }
    }
}

impl Sharer {
    fn dereferenced(&self, tokens: TokenStream) -> TokenStream {
        let replace = |token| match token {
            TokenTree::Ident(name) if self.names.contains(&name) => quote!((*#name)),
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), self.dereferenced(group.stream()));
                inner.set_span(group.span());
                inner.into_token_stream()
            }
            other => other.into(),
        };
        tokens.into_iter().flat_map(replace).collect()
    }
}

struct Declaration {
    item: ItemStatic,
    is_thread_local: bool,
}

/// What a statement declares that may change. A table of numbers is as good in two copies.
fn stateful(statement: &Stmt) -> Vec<Declaration> {
    let is_type_name = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word.to_string().starts_with(char::is_uppercase));
    let (items, is_thread_local) = match statement {
        Stmt::Item(Item::Static(item))
            if matches!(item.mutability, StaticMutability::None)
                && types::any_token(innermost(&item.ty).to_token_stream(), &is_type_name)
                && !types::mentions(&item.ty, SHARED) =>
        {
            (vec![item.clone()], false)
        }
        Stmt::Macro(syn::StmtMacro { mac, .. })
        | Stmt::Item(Item::Macro(syn::ItemMacro { mac, .. }))
            if types::mentions(&mac.path, "thread_local") =>
        {
            let tokens = &mac.tokens;
            let items = syn::parse::Parser::parse2(statics, quote!(#tokens;));
            (items.unwrap_or_default(), true)
        }
        _ => return Vec::new(),
    };
    let declaration = |item| Declaration {
        item,
        is_thread_local,
    };
    items.into_iter().map(declaration).collect()
}

/// Without the arrays around it, whose lengths may be named.
fn innermost(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Array(array) => innermost(&array.elem),
        other => other,
    }
}

fn statics(input: ParseStream) -> syn::Result<Vec<ItemStatic>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(input.parse()?);
        input.parse::<Option<syn::Token![;]>>()?;
    }
    Ok(items)
}

impl Declaration {
    fn shared(&self) -> Stmt {
        /// A macro may put one declaration in several functions.
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let ItemStatic {
            attrs,
            ident,
            ty,
            expr,
            ..
        } = &self.item;
        let span = ident.span();
        let file = proc_macro::is_available().then(|| span.unwrap().file());
        let key = format!(
            "{}#{}",
            file.unwrap_or_default(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        let own = quote_spanned!(span=> static __OWN: #ty = #expr;);
        let (ty, own) = match self.is_thread_local {
            true => (
                quote!(::std::thread::LocalKey<#ty>),
                quote!(::std::thread_local! { #own }),
            ),
            false => (quote!(#ty), own),
        };
        parse_quote! {
            #(#attrs)*
            static #ident: ::optim::__private::SharedStatic<#ty> = ::optim::__private::SharedStatic::new(
                ::core::concat!(::core::module_path!(), " ", #key),
                || { #own &__OWN },
            );
        }
    }
}
