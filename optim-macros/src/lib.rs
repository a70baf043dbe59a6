//! The attributes of `optim`. Each runs parse, validate, analyse, rewrite, expand.

mod aliases;
mod body;
mod bounds;
mod expand;
mod lifetimes;
mod markers;
mod opaque;
mod output;
mod scalars;
mod signature;
mod source;
mod statics;
mod types;

use proc_macro::TokenStream;
use signature::Kind;

/// Makes a plain `f64` function one that can be minimised and differentiated exactly.
///
/// The variables are the first parameter, or the leading run of `f64` parameters; `#[data]` on a
/// parameter ends that run, or lets it stand before the variables. The other parameters are data,
/// supplied through `.with(..)`. The function can still be called and passed like any other.
///
/// It may return its number in a `Result` or an `Option`: `Err` or `None` marks a point outside its
/// domain. It may be a method in a [`differentiable`](macro@differentiable) `impl` block: `self` is
/// then its first piece of data, as in `Model::cost.with(&model)`.
#[proc_macro_attribute]
pub fn objective(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Kind::Objective, options.into(), item.into()).into()
}

/// Marks a function that returns an array or `Vec` of residuals, whose squares are to be minimised.
///
/// Its parameters are those of an [`objective`](macro@objective).
#[proc_macro_attribute]
pub fn residuals(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Kind::Residuals, options.into(), item.into()).into()
}

/// Marks a function that predicts one observation, to be fitted to data.
///
/// The first parameter is the predictor, of any type. The others are those of an
/// [`objective`](macro@objective).
#[proc_macro_attribute]
pub fn model(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Kind::Model, options.into(), item.into()).into()
}

/// Lets variables pass through a function, struct, enum, type alias, `impl` block or trait, or
/// through every item of an inline module.
///
/// Any parameter or field that holds `f64`s takes variables or data. `#[data]` on a parameter, a
/// method or an item of a module keeps it to plain numbers. For plain callers nothing changes.
///
/// A free function has two more forms:
///
/// | Form | The derivatives come from |
/// |---|---|
/// | `#[differentiable]` | the body |
/// | `#[differentiable(derivatives = path)]` | a function with the same parameters that returns `optim::Derivatives` |
/// | `#[differentiable(num_dual)]` | the body run on num-dual's numbers, for code generic over `DualNum` |
#[proc_macro_attribute]
pub fn differentiable(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Kind::Helper, options.into(), item.into()).into()
}

/// Makes a problem of a closure, as [`objective`](macro@objective) does of a function.
///
/// The closure's parameters are the variables, and need their types. It borrows its data. If it
/// returns residuals, the problem is that of [`residuals`](macro@residuals).
#[proc_macro]
pub fn problem(closure: TokenStream) -> TokenStream {
    expand::problem(closure.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Lets a struct of `f64`s, arrays, `Vec`s and other such structs hold variables.
///
/// As the first parameter of an objective it is also the type of `min.x`, and reports use its
/// field names.
#[proc_macro_derive(Parameters)]
pub fn parameters(item: TokenStream) -> TokenStream {
    expand::parameters(item.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// An error that says what is wrong and what to write instead.
fn fault(tokens: impl quote::ToTokens, problem: &str, remedy: &str) -> syn::Error {
    syn::Error::new_spanned(tokens, format!("{problem}\nhelp: {remedy}"))
}

/// `#[inline(always)]`, except in a debug build, where forced inlining would have the user's crate
/// compile every operation again after each edit.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn hot(_: TokenStream, item: TokenStream) -> TokenStream {
    TokenStream::from(inline_when_optimised())
        .into_iter()
        .chain(item)
        .collect()
}

fn inline_when_optimised() -> proc_macro2::TokenStream {
    quote::quote! {
        #[cfg_attr(debug_assertions, inline)]
        #[cfg_attr(not(debug_assertions), inline(always))]
    }
}
