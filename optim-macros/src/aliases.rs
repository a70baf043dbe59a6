//! Type aliases. Types can lift what one stands for only as a whole, so some are written out.

use quote::ToTokens;
use syn::visit::Visit;
use syn::{
    Block, Expr, ExprCall, FnArg, GenericArgument, GenericParam, Ident, ItemFn, Pat, PathArguments,
    Type,
};

use crate::{source, types};

/// Writes out the aliases in `ty` whose targets pass `test`, as far as the source shows them.
pub fn expand_where(ty: &mut Type, test: impl Fn(&Type) -> bool + Copy) {
    *ty = types::replace(ty, |part| expanded(part, 0).filter(test));
}

/// Writes out those of views, of generic matrices, and of callbacks that the body calls or
/// hands to a function.
pub fn expand_in_signature(function: &mut ItemFn) {
    let scope = types::Scope::new(&function.sig.generics);
    for input in &mut function.sig.inputs {
        let FnArg::Typed(input) = input else { continue };
        let is_called =
            matches!(&*input.pat, Pat::Ident(name) if calls(&function.block, &name.ident));
        let is_view = |ty: &Type| {
            types::may_borrow(ty)
                && types::mentions(ty, "f64")
                && !is_callback(ty)
                && !types::mentions(ty, "dyn")
        };
        let is_generic_matrix = |ty: &Type| {
            types::mentions(ty, "f64")
                && scope.has_type_parameter(ty)
                && types::name(ty).is_some_and(|name| {
                    crate::body::is_library_type(&name.to_string()) && !types::is_container(ty)
                })
        };
        expand_where(&mut input.ty, |target| {
            is_view(target) || is_generic_matrix(target) || is_called && is_callback(target)
        });
    }
}

fn calls(body: &Block, name: &Ident) -> bool {
    struct Search<'a>(&'a Ident, bool);
    impl Visit<'_> for Search<'_> {
        fn visit_expr_call(&mut self, call: &ExprCall) {
            let is_it =
                |expr: &Expr| matches!(expr, Expr::Path(name) if name.path.is_ident(self.0));
            let is_helper = matches!(&*call.func, Expr::Path(callee) if source::function_at(&callee.path).is_some());
            self.1 |= is_it(&call.func) || is_helper && call.args.iter().any(is_it);
            syn::visit::visit_expr_call(self, call);
        }
    }
    let mut search = Search(name, false);
    search.visit_block(body);
    search.1
}

/// Whether parts of a value of this type may hold variables while others cannot.
pub fn has_parts(ty: &Type) -> bool {
    is_callback(ty) || types::any_part(ty, |part| matches!(part, Type::Tuple(_)))
}

fn is_callback(ty: &Type) -> bool {
    ["fn", "Fn", "FnMut", "FnOnce"]
        .iter()
        .any(|word| types::mentions(ty, word))
}

/// Stops an alias that seems to name itself.
const DEEPEST: usize = 8;

fn expanded(ty: &Type, depth: usize) -> Option<Type> {
    let path = types::path(ty).filter(|_| depth < DEEPEST && !types::is_f64(ty))?;
    let alias = source::alias(path)?;
    let given: Vec<_> = match &path.segments.last()?.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().collect(),
        _ => Vec::new(),
    };
    let is_lifetime =
        |argument: &&GenericArgument| matches!(argument, GenericArgument::Lifetime(_));
    let (lifetimes, others): (Vec<_>, Vec<_>) = given.into_iter().partition(is_lifetime);
    let (mut lifetimes, mut others, mut arguments) = (lifetimes.iter(), others.iter(), Vec::new());
    for parameter in &alias.generics.params {
        arguments.push(match parameter {
            GenericParam::Lifetime(own) => {
                let given = lifetimes
                    .next()
                    .map_or(quote::quote!('_), ToTokens::to_token_stream);
                (own.lifetime.to_string(), given)
            }
            GenericParam::Type(syn::TypeParam { ident, .. })
            | GenericParam::Const(syn::ConstParam { ident, .. }) => {
                (ident.to_string(), others.next()?.to_token_stream())
            }
        });
    }
    let target = syn::parse2(types::substitute(alias.ty.to_token_stream(), &arguments)).ok()?;
    Some(types::replace(&target, |part| expanded(part, depth + 1)))
}
