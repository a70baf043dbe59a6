//! The tag type, and the function's counterpart on variables.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::VisitMut;
use syn::{Ident, Type, WherePredicate, parse_quote};

use super::entrance::{Entrance, Entrances};
use super::generics::{GenericList, stand_in};
use super::supplied::Source;
use super::{allow_lints, nested};
use crate::body::{self, Uses};
use crate::inline_when_optimised;
use crate::signature::{Function, Kind, Parameter, Role};
use crate::types::{self, Lifter, Scope};

/// A helper up to this many tokens is always inlined, so that it runs on its caller's wide lanes.
const LONGEST_INLINED_BODY: usize = 400;

pub struct Twin {
    pub items: TokenStream,
    pub uses: Uses,
}

pub fn expand(
    function: &Function,
    source: &Source,
    gate: Option<TokenStream>,
) -> syn::Result<Twin> {
    let (block, uses) = match source.body(function)? {
        Some(block) => (block, Uses::default()),
        None => rewritten_body(function, gate)?,
    };
    let signatures = Signatures::new(function);
    let (run, lookup) = (signatures.run(&block), signatures.lookup());
    let (visibility, name, allow) = (&function.item.vis, function.name(), allow_lints());
    let items = quote! {
        #[doc(hidden)]
        #allow
        #[allow(missing_copy_implementations, missing_debug_implementations)]
        #visibility struct #name {}

        #allow
        impl #name {
            #run
            #lookup
        }
    };
    Ok(Twin { items, uses })
}

fn rewritten_body(
    function: &Function,
    gate: Option<TokenStream>,
) -> syn::Result<(TokenStream, Uses)> {
    let carrier = if gate.is_some() {
        quote!(__Gated<__C>)
    } else {
        quote!(__C)
    };
    let body::Rewritten {
        mut block,
        mut uses,
    } = body::rewrite(function, carrier)?;
    nested::expand(&mut block, &mut uses)?;
    if let Some(gate) = gate {
        block.stmts.insert(
            0,
            parse_quote!(type __Gated<C> = <C as ::optim::__private::Gate<#gate>>::Same;),
        );
    }
    Ok((quote!(#block), uses))
}

/// The function's signature with `impl Trait` named and with variables for `f64`s.
struct Signatures<'a> {
    function: &'a Function,
    parameters: Vec<Parameter>,
    generics: GenericList,
    scope: Scope,
    /// Generic parameters whose bounds were lifted, each with a type that meets the plain bounds.
    stand_ins: Vec<(Ident, Type)>,
}

impl<'a> Signatures<'a> {
    fn new(function: &'a Function) -> Self {
        let mut generics = GenericList::new(&function.item.sig.generics);
        let mut parameters = function.parameters.clone();
        parameters
            .iter_mut()
            .for_each(|parameter| generics.name_impl_traits(&mut parameter.ty));
        let declaration = generics.declaration();
        let scope = Scope::new(&parse_quote!(<#declaration>));
        let mut stand_ins = Vec::new();
        for predicate in &mut generics.predicates {
            let WherePredicate::Type(predicate) = predicate else {
                continue;
            };
            let Some(name) = types::name(&predicate.bounded_ty).cloned() else {
                continue;
            };
            let holds_variables = parameters.iter().any(|parameter| {
                parameter.role == Role::Variable
                    && types::mentions(&parameter.ty, &name.to_string())
            });
            if let Some(stand_in) = predicate
                .bounds
                .iter()
                .find_map(stand_in)
                .filter(|_| holds_variables)
            {
                let mut lifter = Lifter {
                    scope: &scope,
                    carrier: &quote!(__C),
                };
                predicate
                    .bounds
                    .iter_mut()
                    .for_each(|bound| lifter.visit_type_param_bound_mut(bound));
                stand_ins.push((name, stand_in));
            }
        }
        Self {
            function,
            parameters,
            generics,
            scope,
            stand_ins,
        }
    }

    fn lifted(&self, parameter: &Parameter) -> Type {
        match parameter.role {
            Role::Variable => self.scope.lifted(&parameter.ty, &quote!(__C)),
            _ => parameter.ty.clone(),
        }
    }

    fn output(&self) -> Type {
        self.scope.lifted(&self.function.output, &quote!(__C))
    }

    /// `__run`, which takes variables wherever it can.
    fn run(&self, block: &TokenStream) -> TokenStream {
        let (declaration, bounds) = (self.generics.declaration(), self.generics.where_clause());
        let handles = self.parameters.iter().map(|parameter| &parameter.handle);
        let (types, output) = (
            self.parameters
                .iter()
                .map(|parameter| self.lifted(parameter)),
            self.output(),
        );
        let tokens = count_tokens(self.function.item.block.to_token_stream());
        let inline = if self.function.kind != Kind::Helper || tokens <= LONGEST_INLINED_BODY {
            inline_when_optimised()
        } else {
            quote!(#[inline])
        };
        quote! {
            #inline
            fn __run<#declaration __C: ::optim::__private::Carrier>(#(#handles: #types),*) -> #output #bounds #block
        }
    }

    /// `__twin`, which callers find by the function's name, and `__enter`, which lifts their data.
    fn lookup(&self) -> TokenStream {
        let mut generics = self.generics.clone();
        let keep = format_ident!("__keep", span = Span::mixed_site());
        let mut builder = Entrances {
            scope: &self.scope,
            generics: &mut generics,
            keep: &keep,
        };
        let entrances: Vec<_> = self
            .parameters
            .iter()
            .map(|parameter| self.entrance(parameter, &mut builder))
            .collect();
        let types: Vec<_> = entrances.iter().map(|entrance| &entrance.ty).collect();
        let arguments = entrances.iter().map(|entrance| &entrance.argument);
        let handles = self.parameters.iter().map(|parameter| &parameter.handle);
        let plain_types = self
            .parameters
            .iter()
            .map(|parameter| self.with_stand_ins(&parameter.ty));
        let (plain_output, output) = (&self.function.output, self.output());
        let (declaration, bounds) = (generics.declaration(), generics.where_clause());
        let (run_generics, enter_generics) = (self.generics.arguments(), generics.arguments());
        let (visibility, inline) = (&self.function.item.vis, inline_when_optimised());
        let choices = entrances.iter().map(Entrance::settled_types);
        quote! {
            #inline
            fn __enter<#declaration __C: ::optim::__private::Carrier>(#(#handles: #types),*) -> #output #bounds {
                let #keep = <::optim::__private::Keep<__C> as ::core::default::Default>::default();
                Self::__run::<#run_generics __C>(#(#arguments),*)
            }

            #[doc(hidden)]
            #inline
            #visibility fn __twin<#declaration __C: ::optim::__private::Carrier, __Function, __Guard>(
                _: ::optim::__private::PhantomData<__C>,
                _: __Function,
                _: __Guard) -> ::optim::__private::Found<fn(#(#types),*) -> #output>
            #bounds
                __Function: ::core::ops::FnOnce(#(#plain_types),*) -> #plain_output,
                __Guard: ::optim::__private::Settles<(#(#choices,)*)>,
            {
                ::optim::__private::Found::twin_of::<__Function, Self>(Self::__enter::<#enter_generics __C>)
            }
        }
    }

    /// The plain function is passed to `__twin` only to be identified, but its generics must be inferred.
    fn with_stand_ins(&self, ty: &Type) -> Type {
        types::replace(ty, |ty| {
            let (_, stand_in) = self
                .stand_ins
                .iter()
                .find(|(name, _)| types::name(ty) == Some(name))?;
            Some(parse_quote!((#stand_in)))
        })
    }

    fn entrance(&self, parameter: &Parameter, entrances: &mut Entrances) -> Entrance {
        let handle = &parameter.handle;
        let result_may_borrow_it =
            types::may_borrow(&parameter.ty) && types::may_borrow(&self.function.output);
        if parameter.role == Role::Variable && !result_may_borrow_it {
            entrances.of(&parameter.ty, &quote!(#handle))
        } else {
            Entrance::exact(self.lifted(parameter), handle)
        }
    }
}

fn count_tokens(tokens: TokenStream) -> usize {
    let count = |token| match token {
        TokenTree::Group(group) => count_tokens(group.stream()),
        _ => 1,
    };
    tokens.into_iter().map(count).sum()
}
