//! A helper that returns `impl Fn` or `impl Iterator`. A caller's signature cannot name that type, so
//! among variables it returns a box.

use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, FnArg, GenericParam, Item, ItemFn, Lifetime, ReturnType, Stmt, Type, TypeParamBound,
    parse_quote,
};

use crate::types::{self, replace_elided_lifetimes};

/// `None` unless the result is one closure or iterator.
pub fn with_boxed_result(function: &ItemFn) -> Option<ItemFn> {
    let ReturnType::Type(_, output) = &function.sig.output else {
        return None;
    };
    let Type::ImplTrait(hidden) = types::bare(output) else {
        return None;
    };
    let mut traits = hidden.bounds.iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => {
            Some((bound, bound.path.segments.last()?.ident.to_string()))
        }
        _ => None,
    });
    let (main, _) = traits.find(|(_, name)| {
        name.starts_with("Fn") || name.ends_with("Iterator") && name != "IntoIterator"
    })?;
    let lasts: Lifetime = parse_quote!('__result);
    let mut boxed: Type = parse_quote!(::std::boxed::Box<dyn #main + #lasts>);
    replace_elided_lifetimes(&mut boxed, || lasts.clone());

    let mut function = function.clone();
    let signature = &mut function.sig;
    signature.output = parse_quote!(-> #boxed);
    for input in &mut signature.inputs {
        if let FnArg::Typed(input) = input {
            replace_elided_lifetimes(&mut input.ty, || lasts.clone());
            if let Type::ImplTrait(parameter) = &mut *input.ty {
                parameter.bounds.push(parse_quote!(#lasts));
            }
        }
    }
    for parameter in &mut signature.generics.params {
        match parameter {
            GenericParam::Type(parameter) => parameter.bounds.push(parse_quote!(#lasts)),
            GenericParam::Lifetime(parameter) => parameter.bounds.push(lasts.clone()),
            GenericParam::Const(_) => {}
        }
    }
    signature.generics.params.insert(0, parse_quote!(#lasts));
    Returns.visit_block_mut(&mut function.block);
    if let Some(Stmt::Expr(tail, None)) = function.block.stmts.last_mut() {
        put_in_box(tail);
    }
    Some(function)
}

fn put_in_box(result: &mut Expr) {
    *result = parse_quote!(::std::boxed::Box::new(#result));
}

struct Returns;

impl VisitMut for Returns {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}

    fn visit_expr_return_mut(&mut self, exit: &mut syn::ExprReturn) {
        visit_mut::visit_expr_return_mut(self, exit);
        exit.expr.as_deref_mut().into_iter().for_each(put_in_box);
    }
}
