//! The calls whose callee only types can tell. Each has a site, which learns it from the callee or
//! the receiver and applies it to the arguments.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprCall, ExprPath, Ident, Path, PathArguments};

use super::Rewriter;
use super::turbofish::{explicit_types, member_signature};
use crate::body::foreign::Foreign;
use crate::body::plan::{Argument, Callee, Conversion, Passing, Probe};
use crate::body::syntax::{Words, bare, owner_path};
use crate::body::{Policy, library, refusal, routines};
use crate::{markers, source, types};

/// The most arguments whose types the library can settle from their parameters.
const MOST_SETTLED_ARGUMENTS: usize = 12;

const NOT_DIFFERENTIABLE: &str = "a variable reaches code that is not `#[differentiable]`, so its derivative would be lost\n\
    help: add `#[differentiable]` to that function, `impl` block or struct; for another crate's function, wrap it in one with `#[differentiable(derivatives = ..)]`\n\
    help: if the value comes from a parameter that never depends on the variables, mark that parameter `#[data]`";

pub(super) fn private(span: Span) -> TokenStream {
    quote_spanned!(span=> ::optim::__private)
}

impl Rewriter<'_> {
    /// A new site, whose callee is inferred unless it is given.
    pub(super) fn new_site(&self, callee: TokenStream, span: Span) -> TokenStream {
        let private = private(span);
        let policy = match self.policy {
            Policy::Now => quote_spanned!(span=> #private::Now(0)),
            Policy::IfReached => {
                let refuse = refusal(NOT_DIFFERENTIABLE, span);
                quote_spanned!(span=> #private::IfReached(#refuse))
            }
        };
        quote_spanned!(span=> #private::CallSite::<#callee, _>::new(#policy))
    }

    /// Declares a site before the statement, so that the call's temporaries live as they did.
    pub(super) fn site(&mut self, callee: TokenStream, span: Span) -> Ident {
        let name = format_ident!("__site{}", self.site_count, span = span);
        let site = self.new_site(callee, span);
        self.site_count += 1;
        self.sites.push(quote!(let #name = #site;));
        name
    }

    /// `call`, followed by the check of its arguments. A closure among them may need their types sooner.
    pub(super) fn checked<'e>(
        &mut self,
        site: &Ident,
        call: TokenStream,
        arguments: impl IntoIterator<Item = &'e Expr>,
    ) -> TokenStream {
        let (span, private) = (site.span(), private(site.span()));
        if self.policy == Policy::IfReached {
            return call;
        }
        if arguments
            .into_iter()
            .any(|argument| matches!(argument, Expr::Closure(_)))
        {
            self.sites
                .push(quote_spanned!(span=> #private::After(()).check(#site);));
            return call;
        }
        quote_spanned!(span=> #private::After(#call).check(#site))
    }

    pub(super) fn context(
        &self,
        arguments: Option<&[Argument]>,
        explicit: Option<TokenStream>,
        span: Span,
    ) -> TokenStream {
        let (private, carrier, keep) = (private(span), &self.carrier, self.keep.lasting());
        let passing = match arguments
            .filter(|arguments| (1..=MOST_SETTLED_ARGUMENTS).contains(&arguments.len()))
        {
            Some(arguments) => {
                let modes = arguments.iter().map(|argument| match argument.passing {
                    Passing::Free => quote_spanned!(span=> #private::Free),
                    Passing::Open { varies } => quote_spanned!(span=> #private::Open<#varies>),
                });
                quote_spanned!(span=> (#(#modes,)*))
            }
            None => quote_spanned!(span=> #private::AnyArity),
        };
        let passing = match explicit {
            Some(types) => quote_spanned!(span=> #private::Explicit<#passing, #types>),
            None => passing,
        };
        quote_spanned!(span=> #private::Call::<#carrier, #passing>::new(#keep))
    }

    pub(super) fn hand_over(
        &self,
        site: &impl ToTokens,
        value: &mut Expr,
        conversion: Conversion,
        keep: &TokenStream,
    ) {
        let (span, carrier) = (value.span(), &self.carrier);
        let private = private(span);
        let handed = |value: &dyn ToTokens| quote_spanned!(span=> #site.argument(#value, #private::Call::<#carrier, ()>::new(#keep)).pass());
        match (conversion, &mut *value) {
            (Conversion::Whole, _) => *value = Expr::Verbatim(handed(value)),
            (Conversion::Wrapped, Expr::Call(boxing)) => {
                self.hand_over(site, &mut boxing.args[0], Conversion::Whole, keep)
            }
            (Conversion::Items, Expr::MethodCall(collect)) => {
                let (item, items) = (
                    format_ident!("__item", span = Span::mixed_site()),
                    &collect.receiver,
                );
                let handed = handed(&item);
                *collect.receiver = Expr::Verbatim(
                    quote_spanned!(span=> ::core::iter::Iterator::map(#items, |#item| #handed)),
                );
            }
            _ => {}
        }
    }

    pub(super) fn hand_over_all<'e>(
        &self,
        site: &Ident,
        values: impl IntoIterator<Item = &'e mut Expr>,
        arguments: &[Argument],
        keep: &TokenStream,
    ) {
        for (value, argument) in values.into_iter().zip(arguments) {
            self.hand_over(site, value, argument.conversion, keep);
        }
    }

    /// The counterpart of a free function, or the function itself if it has none.
    fn free_function(
        &self,
        site: &impl ToTokens,
        function: &Path,
        fallback: &str,
        arguments: Option<&[Argument]>,
    ) -> TokenStream {
        let span = function.span();
        let (private, fallback) = (private(span), Ident::new(fallback, span));
        let mut path = function.clone();
        let generics = (path.segments.last_mut())
            .map(|last| std::mem::replace(&mut last.arguments, PathArguments::None));
        let explicit = match &generics {
            Some(PathArguments::AngleBracketed(turbofish)) => source::function_at(&path)
                .and_then(|signature| explicit_types(&signature, turbofish)),
            _ => None,
        };
        let (import, context) = (
            markers::importable(&path),
            self.context(arguments, explicit, span),
        );
        // The source may be wrong about what a name means, so the function itself is named as written.
        let value = if import.segments.len() == path.segments.len() {
            quote_spanned!(span=> __callee)
        } else {
            quote!(#path)
        };
        quote_spanned! {span=> ({
            use #private::#fallback as __callee;
            {
                use #import as __callee;
                #site.callee(__callee::__CALLEE).__twin(#context, #value #generics)
            }
        }.0)}
    }

    pub(super) fn passed_function(&self, function: &ExprPath) -> TokenStream {
        let private = private(function.span());
        let site = quote!(#private::CallSite::new(()));
        self.free_function(&site, &function.path, "Unannotated", None)
    }

    pub(super) fn ask(&mut self, method: &Ident, probes: &[Probe]) -> TokenStream {
        let leaf = format_ident!("__leaf", span = Span::mixed_site());
        let names = probes
            .iter()
            .map(|probe| probe.name(method))
            .collect::<Vec<_>>();
        self.probes.extend(names.iter().map(Ident::to_string));
        quote_spanned!(method.span()=> #(.ask(|mut #leaf| #leaf.#names()))*)
    }

    fn associated_function(
        &mut self,
        site: &Ident,
        function: &Path,
        arguments: Option<&[Argument]>,
    ) -> TokenStream {
        let (span, owner) = (function.span(), owner_path(function));
        let Some(last) = function.segments.last() else {
            return function.to_token_stream();
        };
        let (asked, context) = (
            self.ask(&last.ident, &[Probe::Inherent, Probe::Trait]),
            self.context(
                arguments,
                match &last.arguments {
                    PathArguments::AngleBracketed(turbofish) => {
                        member_signature(&last.ident, turbofish)
                            .and_then(|signature| explicit_types(&signature, turbofish))
                    }
                    _ => None,
                },
                span,
            ),
        );
        quote_spanned!(span=> (#site.callee(#owner::__route() #asked).__twin(#context, #function).0))
    }

    pub(super) fn call(
        &mut self,
        call: &mut ExprCall,
        callee: &Callee,
        arguments: &[Argument],
    ) -> TokenStream {
        let Expr::Path(ExprPath { path, .. }) = bare(&call.func).clone() else {
            return call.to_token_stream();
        };
        let span = path.span();
        if let Callee::Foreign(foreign) = callee {
            return self.foreign_call(call, foreign);
        }
        if source::function_at(&path).is_some_and(|callee| {
            self.is_gated()
                && callee.inputs.len() != call.args.len()
                && !types::mentions(&callee.inputs, "cfg")
        }) {
            // The plain body reports this, and a second call would report it again.
            let (refuse, carrier) = (
                refusal("this call has the wrong number of arguments", span),
                &self.carrier,
            );
            return quote_spanned!(span=> ({ (#refuse)(); <::optim::__private::Variable<#carrier>>::default() }));
        }
        let (site, keep) = (self.site(quote!(_), span), self.keep.lasting());
        self.hand_over_all(&site, &mut call.args, arguments, &keep);
        let values = &call.args;
        let is_of_type = Words::of_path(&path).is_of_type();
        let function = match callee {
            Callee::Standard => self.free_function(&site, &path, "Permitted", Some(arguments)),
            _ if is_of_type => self.associated_function(&site, &path, Some(arguments)),
            _ => self.free_function(&site, &path, "Unannotated", Some(arguments)),
        };
        let as_function = match is_of_type {
            true => quote_spanned!(span=> #site.made(#function(#values)).result()),
            false => quote_spanned!(span=> #function(#values)),
        };
        let called = match callee {
            Callee::Constructor => self.constructor_call(&site, &path, values, as_function),
            Callee::Function if routines::only_exponential_converts(&path) => {
                let private = private(span);
                quote_spanned!(span=> #private::ConversionPermit::begin().end(#as_function))
            }
            _ => as_function,
        };
        self.checked(&site, called, values)
    }

    /// The other crate's function gives the value, and its stand-in the derivatives.
    fn foreign_call(
        &mut self,
        call: &ExprCall,
        Foreign { library, name }: &Foreign,
    ) -> TokenStream {
        let (function, values, span) = (&call.func, call.args.iter(), call.func.span());
        let (private, library, carrier) = (private(span), Ident::new(library, span), &self.carrier);
        let names: Vec<_> = (0..call.args.len())
            .map(|position| format_ident!("__value{position}", span = Span::mixed_site()))
            .collect();
        let stand_in = syn::parse_quote_spanned!(span=> ::optim::special::foreign::#library::#name);
        let twin = self.free_function(
            &quote!(#private::CallSite::new(())),
            &stand_in,
            "Unannotated",
            None,
        );
        let library = library.to_string();
        quote_spanned! {span=> (match (#(#values,)*) {
            (#(#names,)*) => #private::with_value_of::<#carrier>(
                #twin(#(#names),*),
                #private::foreign(#function, #library)(#(#private::Payload::<_, #carrier>::new(#names).value()),*),
            ),
        })}
    }

    /// A library's constructor, whose arguments are lifted already.
    pub(super) fn library_constructor(&mut self, call: &ExprCall) -> TokenStream {
        let Expr::Path(function @ ExprPath { path, .. }) = bare(&call.func) else {
            return call.func.to_token_stream();
        };
        let (span, owner, words) = (path.span(), owner_path(path), Words::of_path(path));
        let (last, carrier) = (path.segments.last(), self.carrier.clone());
        let has_arguments = owner
            .segments
            .iter()
            .any(|segment| !segment.arguments.is_none());
        let mut lifted = function.clone();
        syn::visit_mut::VisitMut::visit_expr_path_mut(&mut self.lifter(), &mut lifted);
        let resolved = self.scope.lifted(&syn::parse_quote!(#owner), &carrier);
        let of_alias = quote_spanned!(span=> <#resolved>::#last);
        let of_library = match words.owner() {
            _ if has_arguments || source::definition(&owner, source::Keyword::Record).is_some() => {
                quote!(#lifted)
            }
            name if library::needs_scalar(name, words.last()) => {
                let name = Ident::new(name, span);
                quote_spanned!(span=> ::optim::nalgebra::#name::<::optim::__private::Variable<#carrier>>::#last)
            }
            // The name may be an alias for the library's own type at `f64`.
            name if library::is_nalgebra_type(name) => {
                let name = Ident::new(name, span);
                quote_spanned!(span=> ::optim::nalgebra::#name::#last)
            }
            name if library::is_generic_type(name) => quote!(#lifted),
            _ => of_alias.clone(),
        };
        let marker = self.marker(&owner);
        let of_other = marker.choose("alias", of_alias, of_library);
        let of_record = match words.last() {
            "from" | "try_from" | "from_iter" => {
                let twin = self.twin_type(&owner);
                quote_spanned!(span=> <#twin>::#last)
            }
            _ => {
                let private = private(span);
                self.associated_function_at(&quote!(#private::CallSite::new(())), path)
            }
        };
        let function = marker.choose("record", of_record, of_other);
        quote_spanned!(span=> (#function))
    }

    fn associated_function_at(&mut self, site: &TokenStream, function: &Path) -> TokenStream {
        let name = format_ident!("__site", span = Span::mixed_site());
        let found = self.associated_function(&name, function, None);
        quote!((match #site { #name => #found }))
    }

    /// Whether an error in the plain body silences whatever names the carrier.
    fn is_gated(&self) -> bool {
        types::mentions(&self.carrier, "__Gated")
    }

    pub(super) fn lifter(&self) -> types::Lifter<'_> {
        types::Lifter {
            scope: self.scope,
            carrier: &self.carrier,
        }
    }
}
