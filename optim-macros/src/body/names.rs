//! Respells what an import, an alias or a macro hides, since the analysis goes by names.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprCall, Item, Pat, Path, Type, parse_quote_spanned};

use super::syntax::{Words, is_camel_case, owner_path};
use super::{library, routines};
use crate::{aliases, source, types};

pub struct Names;

impl VisitMut for Names {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::Path(path) if path.qself.is_none() => {
                name_enum(&mut path.path);
                name_float(&mut path.path);
            }
            Expr::Struct(record) => name_enum(&mut record.path),
            Expr::Call(call) => {
                name_function(call);
                name_complex(call);
                if let Some(method_call) =
                    as_method_call(call).or_else(|| routines::as_method_call(call))
                {
                    *expr = method_call;
                }
            }
            _ => {}
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        visit_mut::visit_pat_mut(self, pattern);
        match pattern {
            Pat::Struct(syn::PatStruct { path, .. })
            | Pat::TupleStruct(syn::PatTupleStruct { path, .. }) => name_enum(path),
            Pat::Ident(name) if name.subpat.is_none() => {
                let mut path = Path::from(name.ident.clone());
                name_enum(&mut path);
                if path.segments.len() > 1 {
                    *pattern = parse_quote_spanned!(path.span()=> #path);
                }
            }
            Pat::Type(typed) => aliases::expand_where(&mut typed.ty, aliases::has_parts),
            _ => {}
        }
    }
}

/// `Circle` becomes `Shape::Circle`.
fn name_enum(path: &mut Path) {
    let is_candidate = |name: &&syn::Ident| {
        let name = name.to_string();
        name.starts_with(char::is_uppercase) && !matches!(&*name, "Some" | "None" | "Ok" | "Err")
    };
    if let Some(variant) = path
        .get_ident()
        .filter(is_candidate)
        .and_then(source::variant_path)
    {
        *path = variant;
    }
}

/// `Real::max` becomes `f64::max`, if that is what `Real` stands for.
fn name_float(path: &mut Path) {
    if !Words::of_path(path).is_of_type() {
        return;
    }
    let (owner, name) = (owner_path(path), path.segments.last());
    let owner: Type = parse_quote_spanned!(owner.span()=> #owner);
    if source::unaliased(&owner).is_some_and(|target| types::is_f64(&target)) {
        *path = parse_quote_spanned!(path.span()=> f64::#name);
    }
}

/// After `use nalgebra::convert as c`, `c` becomes `nalgebra::convert`.
fn name_function(call: &mut ExprCall) {
    if let Expr::Path(function) = &mut *call.func
        && let Some(name) = function.path.get_ident()
        && let Some(full) = source::foreign_path(&function.path)
        && Words::of_path(&full).last() == "convert"
        && name != "convert"
    {
        function.path = full;
    }
}

/// num-complex's `c64(re, im)` converts its arguments to `f64`.
fn name_complex(call: &mut ExprCall) {
    let is_ours = |path: Path| Words::of_path(&path).first().starts_with("num");
    if let Expr::Path(function) = &*call.func
        && Words::of_path(&function.path).last() == "c64"
        && source::foreign_path(&function.path).is_some_and(is_ours)
    {
        let (span, parts) = (call.span(), call.args.iter());
        *call = parse_quote_spanned!(span=> ::optim::nalgebra::Complex::<f64>::new(#(f64::from(#parts)),*));
    }
}

/// `Type::add(a, b)` as `a.add(b)`, since a twin's operators are found only from a value.
fn as_method_call(call: &ExprCall) -> Option<Expr> {
    let words = Words::of(&call.func).filter(|words| is_camel_case(words.owner()))?;
    let name = syn::Ident::new(words.last().trim_start_matches("r#"), call.func.span());
    let (receiver, rest) = (call.args.first()?, call.args.iter().skip(1));
    let members = library::is_operator(words.last()).then(|| source::members_called(&name))?;
    let takes_self =
        !members.is_empty() && members.iter().all(|member| member.receiver().is_some());
    (takes_self && !library::is_generic_type(words.owner()))
        .then(|| parse_quote_spanned!(Span::call_site().located_at(call.span())=> (#receiver).#name(#(#rest),*)))
}
