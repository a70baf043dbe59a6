//! Applies a plan to the body it was made for.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Arm, Block, Expr, ExprPath, GenericArgument, Item, Pat, Path, PathArguments, Stmt, Type,
    parse_quote,
};

use super::activity::{Activity, NodeId, Shape};
use super::lower::raise_macro;
use super::plan::{Edit, Passing, Plan, Wrap};
use super::syntax::Words;
use super::{Context, vocabulary};
use crate::types::{self, Scope};

/// The most arguments for which the library can name the remedy for an unannotated function.
const MOST_GUARDED_ARGUMENTS: usize = 12;

pub struct Rewriter<'a> {
    pub plan: &'a Plan,
    pub scope: &'a Scope,
    pub context: Context,
    /// Declarations that the rewritten body needs at its top.
    pub aliases: Vec<TokenStream>,
}

impl VisitMut for Rewriter<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        let rebindings: Vec<_> = block
            .stmts
            .iter()
            .map(|statement| match statement {
                Stmt::Local(local) => self.rebindings(&local.pat),
                _ => Vec::new(),
            })
            .collect();
        visit_mut::visit_block_mut(self, block);
        let statements = std::mem::take(&mut block.stmts).into_iter().zip(rebindings);
        block.stmts = statements
            .flat_map(|(statement, after)| std::iter::once(statement).chain(after))
            .collect();
    }

    fn visit_arm_mut(&mut self, arm: &mut Arm) {
        let rebindings = self.rebindings(&arm.pat);
        let compares_floats = self.plan.patterns.contains(&NodeId::of(&arm.pat));
        visit_mut::visit_arm_mut(self, arm);
        prepend(&mut arm.body, &rebindings);
        if compares_floats {
            arm.pat = super::floats::by_guard(&arm.pat);
        }
    }

    fn visit_pat_struct_mut(&mut self, record: &mut syn::PatStruct) {
        visit_mut::visit_pat_struct_mut(self, record);
        if self.plan.patterns.contains(&NodeId::of(&record.path)) {
            let (path, named) = (&record.path, types::named(&record.path));
            record.path = self.alias(
                quote!(<#named as ::optim::__private::Resolve<#path, __C>>::Type),
                path.span(),
            );
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Some(value) = self.plan.annotations.get(&NodeId::of(ty)) {
            self.lift_type(ty, value);
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let id = NodeId::of(expr);
        let keep = self.context.keep.clone();
        if self.plan.standalone.contains(&id) && self.plan.pointers.contains(&id) {
            // Capturing the keep would stop it from coercing.
            self.context.keep = quote!(());
        }
        let rebindings = self.rebindings_within(expr);
        visit_mut::visit_expr_mut(self, expr);
        self.context.keep = keep;
        match expr {
            Expr::Closure(closure) => prepend(&mut closure.body, &rebindings),
            Expr::ForLoop(syn::ExprForLoop { body, .. })
            | Expr::While(syn::ExprWhile { body, .. })
            | Expr::If(syn::ExprIf {
                then_branch: body, ..
            }) => drop(body.stmts.splice(..0, rebindings)),
            Expr::Call(call) => match raise_macro(call) {
                Some(mac) => *expr = mac,
                None => inline_closures(&mut call.args),
            },
            Expr::MethodCall(call) => inline_closures(&mut call.args),
            _ => {}
        }
        if let Some(edit) = self.plan.edits.get(&id) {
            self.apply(edit, expr);
        }
        for wrap in self.plan.wraps.get(&id).into_iter().flatten() {
            *expr = self.wrapped(*wrap, expr, self.plan.declared.get(&id));
        }
    }
}

impl Rewriter<'_> {
    pub fn rebindings(&self, pattern: &Pat) -> Vec<Stmt> {
        let rebindings = self
            .plan
            .rebindings
            .get(&NodeId::of(pattern))
            .into_iter()
            .flatten();
        rebindings
            .map(|rebinding| {
                let (name, mutability) = (&rebinding.name, rebinding.mutable.then(|| quote!(mut)));
                let lifted = self.wrapped(Wrap::Join, &parse_quote!(#name), None);
                parse_quote!(let #mutability #name = #lifted;)
            })
            .collect()
    }

    /// For the patterns whose scope is this expression's body.
    fn rebindings_within(&self, expr: &Expr) -> Vec<Stmt> {
        fn in_condition(rewriter: &Rewriter, condition: &Expr) -> Vec<Stmt> {
            match condition {
                Expr::Let(binding) => rewriter.rebindings(&binding.pat),
                Expr::Binary(both) => [&both.left, &both.right]
                    .into_iter()
                    .flat_map(|side| in_condition(rewriter, side))
                    .collect(),
                _ => Vec::new(),
            }
        }
        match expr {
            Expr::Closure(closure) => closure
                .inputs
                .iter()
                .flat_map(|input| self.rebindings(input))
                .collect(),
            Expr::ForLoop(repeat) => self.rebindings(&repeat.pat),
            Expr::While(repeat) => in_condition(self, &repeat.cond),
            Expr::If(branch) => in_condition(self, &branch.cond),
            _ => Vec::new(),
        }
    }

    fn wrapped(&self, wrap: Wrap, expr: &Expr, declared: Option<&Type>) -> Expr {
        let Context { carrier, keep } = &self.context;
        let span = expr.span();
        let private = quote_spanned!(span=> ::optim::__private);
        Expr::Verbatim(match wrap {
            Wrap::Join => {
                let declared = declared.map_or_else(|| quote!(_), ToTokens::to_token_stream);
                quote_spanned!(span=> #private::Join::<#declared, _, #carrier>::new(#expr, #keep).lift())
            }
            Wrap::Operand => {
                quote_spanned!(span=> #private::Operand::<_, _, #carrier>::new(#expr, #keep).lift())
            }
            Wrap::PlainMatrix => quote_spanned!(span=> #private::plain_matrix(#expr)),
            Wrap::MatrixReceiver => {
                quote_spanned!(span=> (#expr).__lifted(#private::PhantomData::<#carrier>))
            }
            Wrap::Items => {
                let item = format_ident!("__item", span = Span::mixed_site());
                let lifted = self.wrapped(Wrap::Join, &parse_quote!(#item), None);
                quote_spanned!(span=> ::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#expr), move |#item| #lifted))
            }
        })
    }

    fn apply(&mut self, edit: &Edit, expr: &mut Expr) {
        let carrier = &self.context.carrier;
        let span = expr.span();
        let private = quote_spanned!(span=> ::optim::__private);
        match (edit, &mut *expr) {
            (
                Edit::Cast,
                Expr::Cast(syn::ExprCast {
                    expr: value, ty, ..
                }),
            ) => {
                *expr = Expr::Verbatim(match types::is_f64(ty) {
                    true => quote_spanned!(span=> #private::CastToFloat::cast(#value)),
                    false => quote_spanned!(span=> (#private::Exit(#value).toward::<#ty>() as #ty)),
                });
            }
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
                    types::Lifter {
                        scope: self.scope,
                        carrier,
                    }
                    .visit_expr_path_mut(path);
                }
            }
            (Edit::FloatFunction, Expr::Call(call)) => {
                let Expr::Path(path) = super::syntax::bare(&call.func) else {
                    return;
                };
                let name = path.path.segments.last().map(|last| &last.ident);
                *call.func = Expr::Verbatim(match name {
                    Some(name) if name == "from" => {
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
            (Edit::Twin(passing), _) => {
                if let Expr::Path(path) = super::syntax::bare(expr) {
                    *expr = self.twin(path, passing.as_deref());
                }
            }
            (Edit::Struct, Expr::Struct(record)) => {
                let path = &record.path;
                record.path = self.alias(
                    quote_spanned!(path.span()=> <<#path as #private::Gate<{ #private::holds_reals::<#path>() }>>::Same as #private::Lift<__C>>::Lifted),
                    path.span(),
                );
            }
            (Edit::OwnKeep, Expr::Closure(closure)) => {
                prepend(&mut closure.body, &self.context.declare_keep())
            }
            _ => {}
        }
    }

    fn twin(&self, function: &ExprPath, passing: Option<&[Passing]>) -> Expr {
        let span = function.span();
        let private = quote_spanned!(span=> ::optim::__private);
        let mut path = function.path.clone();
        let generics = path
            .segments
            .last_mut()
            .map(|last| std::mem::replace(&mut last.arguments, PathArguments::None));
        let fallback = match vocabulary::is_standard_function(Words::of_path(&path).last()) {
            true => quote_spanned!(span=> Permitted),
            false => quote_spanned!(span=> Unannotated),
        };
        let guard = match passing.filter(|modes| modes.len() <= MOST_GUARDED_ARGUMENTS) {
            Some(modes) => {
                let modes = modes.iter().map(|mode| match mode {
                    Passing::Checked => quote_spanned!(span=> #private::Checked),
                    Passing::Free => quote_spanned!(span=> #private::Free),
                    Passing::Open { varies } => quote_spanned!(span=> #private::Open::<#varies>),
                });
                quote_spanned!(span=> (#(#modes,)*))
            }
            None => quote_spanned!(span=> #private::AnyArity),
        };
        let carrier = &self.context.carrier;
        Expr::Verbatim(quote_spanned! {span=> ({
            use #private::#fallback as __callee;
            {
                use #path as __callee;
                __callee::__twin(#private::PhantomData::<#carrier>, __callee #generics, #guard)
            }
        }.0)})
    }

    /// Struct syntax takes an alias for a projection, though not the projection itself.
    fn alias(&mut self, target: TokenStream, span: Span) -> Path {
        let name = format_ident!("__Struct{}", self.aliases.len(), span = span);
        let parameter = format_ident!("__C", span = span);
        self.aliases.push(quote!(type #name<#parameter> = #target;));
        let carrier = &self.context.carrier;
        parse_quote!(#name::<#carrier>)
    }

    fn lift_argument(&self, argument: &mut GenericArgument, value: &Activity) {
        if let GenericArgument::Type(ty) = argument {
            self.lift_type(ty, value);
        }
    }

    /// Lifts the parts of `ty` in which `value` has variables.
    fn lift_type(&self, ty: &mut Type, value: &Activity) {
        if !matches!(value.shape, Shape::Tuple(_)) || value.is_wholly_active() {
            if value.is_active() {
                *ty = self.scope.lifted(ty, &self.context.carrier);
            }
            return;
        }
        match ty {
            Type::Tuple(tuple) => {
                let count = tuple.elems.len();
                for (index, field) in tuple.elems.iter_mut().enumerate() {
                    self.lift_type(field, &value.field_of(index, count));
                }
            }
            Type::Reference(syn::TypeReference { elem, .. })
            | Type::Array(syn::TypeArray { elem, .. })
            | Type::Slice(syn::TypeSlice { elem, .. })
            | Type::Paren(syn::TypeParen { elem, .. })
            | Type::Group(syn::TypeGroup { elem, .. }) => self.lift_type(elem, value),
            Type::Path(path) => match path
                .path
                .segments
                .last_mut()
                .map(|last| &mut last.arguments)
            {
                Some(PathArguments::AngleBracketed(list)) => list
                    .args
                    .iter_mut()
                    .for_each(|argument| self.lift_argument(argument, value)),
                _ => *ty = parse_quote!(_),
            },
            _ => {}
        }
    }
}

fn prepend(body: &mut Expr, statements: &[Stmt]) {
    if !statements.is_empty() {
        *body = parse_quote!({ #(#statements)* #body });
    }
}

/// A closure runs on the wide lanes only if it is inlined into the function that enables them.
fn inline_closures<'a>(arguments: impl IntoIterator<Item = &'a mut Expr>) {
    for argument in arguments {
        if let Expr::Closure(closure) = argument {
            closure
                .attrs
                .push(parse_quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
        }
    }
}
