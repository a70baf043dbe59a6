//! Code that is generic over its scalar is differentiated as its `f64` instance.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parse;
use syn::{GenericParam, Generics, Ident, ItemFn, Path, Type, TypeParamBound, WherePredicate};

use crate::types;

/// Stands for the parameter before `::`, until the body is lowered.
pub const STAND_IN: &str = "__Scalar";

/// The type parameters that are to be `f64`, and the traits that they were known to have.
#[derive(Clone, Default)]
pub struct Scalars {
    names: Vec<Ident>,
    traits: Vec<Path>,
}

fn bounds_of<'a>(generics: &'a Generics, name: &'a Ident) -> impl Iterator<Item = &'a Path> {
    let declared = generics
        .type_params()
        .filter(move |parameter| parameter.ident == *name);
    let predicates = generics
        .where_clause
        .iter()
        .flat_map(|clause| &clause.predicates);
    let later = predicates.filter_map(move |predicate| match predicate {
        WherePredicate::Type(predicate) if is_parameter(&predicate.bounded_ty, name) => {
            Some(&predicate.bounds)
        }
        _ => None,
    });
    let bounds = declared
        .map(|parameter| &parameter.bounds)
        .chain(later)
        .flatten();
    bounds.filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    })
}

fn is_parameter(ty: &Type, name: &Ident) -> bool {
    matches!(types::bare(ty), Type::Path(path) if path.qself.is_none() && path.path.is_ident(name))
}

fn last_word(path: &Path) -> String {
    path.segments
        .last()
        .map(|last| last.ident.to_string())
        .unwrap_or_default()
}

/// Whether a trait, by its name, is one of real numbers. Many projects have their own.
fn is_real(bound: &str) -> bool {
    [
        "Float",
        "Real",
        "RealField",
        "ComplexField",
        "FloatCore",
        "FloatExt",
        "FloatT",
        "FloatType",
    ]
    .iter()
    .any(|ending| bound.ends_with(ending))
        || bound.starts_with("Float")
        || matches!(
            bound,
            "Field" | "RealNumber" | "RealScalar" | "SimdComplexField"
        )
}

/// Whether a trait is one that integers have too.
fn is_numeric(bound: &str) -> bool {
    ["Scalar", "Num", "Number", "Numeric"]
        .iter()
        .any(|ending| bound.ends_with(ending) && bound != "DualNum")
        || matches!(
            bound,
            "NumAssign"
                | "NumOps"
                | "Signed"
                | "Zero"
                | "One"
                | "LinalgScalar"
                | "Add"
                | "Sub"
                | "Mul"
                | "Div"
                | "Neg"
                | "AddAssign"
        )
}

/// Whether `body` makes numbers of the type `name`, as in `T::zero()`.
fn makes_numbers(body: &impl ToTokens, name: &Ident) -> bool {
    let text: String = body
        .to_token_stream()
        .to_string()
        .split_whitespace()
        .collect();
    let is_start = |position: usize| {
        !text[..position].ends_with(|c: char| c.is_alphanumeric() || c == '_')
            || text[..position].ends_with("return")
    };
    [
        "zero()",
        "one()",
        "from_f64(",
        "from_f32(",
        "epsilon()",
        "pi()",
        "PI()",
    ]
    .iter()
    .any(|maker| {
        text.match_indices(&format!("{name}::{maker}"))
            .any(|(position, _)| is_start(position))
    })
}

fn is_common(bound: &str) -> bool {
    matches!(
        bound,
        "Copy"
            | "Clone"
            | "Debug"
            | "Display"
            | "Default"
            | "PartialEq"
            | "PartialOrd"
            | "Send"
            | "Sync"
    )
}

/// Whether a trait is for the scalars themselves. Code that is bound by it is differentiated as `f64`.
pub fn is_trait_of_scalars(item: &syn::ItemTrait) -> bool {
    let supertraits = item.supertraits.iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(last_word(&bound.path)),
        _ => None,
    });
    supertraits
        .chain([item.ident.to_string()])
        .any(|name| is_real(&name) || name == "Num")
}

impl Scalars {
    fn select(generics: &Generics, is_scalar: impl Fn(&Ident, &[String]) -> bool) -> Self {
        let mut scalars = Self::default();
        for name in generics.type_params().map(|parameter| &parameter.ident) {
            let words: Vec<_> = bounds_of(generics, name).map(last_word).collect();
            if is_scalar(name, &words) {
                scalars.names.push(name.clone());
                scalars.traits.extend(bounds_of(generics, name).cloned());
            }
        }
        scalars
    }

    /// Those of a function. One that is only read, beside `f64`s, may be data of any precision.
    pub fn of_function(signature: &syn::Signature, body: &impl ToTokens) -> Self {
        let beside_floats = types::mentions(&signature.inputs, "f64");
        Self::select(&signature.generics, |name, bounds| {
            let returned = types::mentions(&signature.output, &name.to_string());
            let any = |test: fn(&str) -> bool| bounds.iter().any(|bound| test(bound));
            (any(is_real) || makes_numbers(body, name)) && (returned || !beside_floats)
                || any(is_numeric) && returned && !beside_floats
        })
    }

    /// Those of a struct, an impl or a trait. Without bounds, only the name can tell.
    pub fn of_item(generics: &Generics, may_be_number: impl Fn(&Ident) -> bool) -> Self {
        Self::select(generics, |name, bounds| {
            let usual = ["T", "F", "S", "R", "N", "A", "Float", "Real", "Scalar"]
                .iter()
                .any(|usual| name == usual);
            bounds
                .iter()
                .any(|bound| is_real(bound) || is_numeric(bound))
                || usual && bounds.iter().all(|bound| is_common(bound)) && may_be_number(name)
        })
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn names(&self) -> &[Ident] {
        &self.names
    }

    pub fn and(mut self, other: Self) -> Self {
        self.names.extend(other.names);
        self.traits.extend(other.traits);
        self
    }

    /// `generics` without the scalars.
    pub fn generics(&self, generics: &Generics) -> Generics {
        let mut generics = generics.clone();
        generics.params = (generics.params.into_iter())
            .filter(|parameter| !matches!(parameter, GenericParam::Type(ty) if self.names.contains(&ty.ident)))
            .map(|parameter| self.substitute(&parameter))
            .collect();
        if let Some(clause) = &mut generics.where_clause {
            let is_on_scalar = |predicate: &WherePredicate| matches!(predicate, WherePredicate::Type(predicate) if types::is_f64(&predicate.bounded_ty));
            clause.predicates = (clause.predicates.iter())
                .map(|predicate| self.substitute(predicate))
                .filter(|predicate| !is_on_scalar(predicate))
                .collect();
        }
        generics
    }

    /// The instance of `function`.
    pub fn function(&self, function: &ItemFn) -> ItemFn {
        let mut instance = function.clone();
        if self.is_empty() {
            return instance;
        }
        instance.sig.generics = self.generics(&function.sig.generics);
        let mut instance = self.substitute(&instance);
        let (names, stand_in) = (
            &self.names,
            Ident::new(STAND_IN, proc_macro2::Span::call_site()),
        );
        // num-traits' and simba's share method names, and are replaced by the methods of `f64`.
        let own = |bound: &&Path| {
            let word = last_word(bound);
            is_real(&word)
                && !matches!(
                    &*word,
                    "Float" | "Real" | "FloatCore" | "RealField" | "ComplexField"
                )
        };
        let traits = self.traits.iter().filter(own).filter(|bound| {
            bound
                .segments
                .iter()
                .all(|segment| segment.arguments.is_none())
        });
        let declarations: Vec<syn::Stmt> = syn::parse_quote! {
            // The user's macros may name the parameters.
            #(type #names = f64;)*
            type #stand_in = f64;
            #(use #traits as _;)*
            use ::optim::__private::num_traits::{FromPrimitive as _, One as _, ToPrimitive as _, Zero as _};
        };
        instance.block.stmts.splice(..0, declarations);
        instance
    }

    pub fn substitute<T: ToTokens + Parse + Clone>(&self, node: &T) -> T {
        syn::parse2(self.substitute_tokens(node.to_token_stream())).unwrap_or_else(|_| node.clone())
    }

    fn substitute_tokens(&self, tokens: TokenStream) -> TokenStream {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let is = |position: usize, symbol: char| matches!(tokens.get(position), Some(TokenTree::Punct(punct)) if punct.as_char() == symbol);
        let (mut output, mut position) = (TokenStream::new(), 0);
        while let Some(token) = tokens.get(position) {
            let is_member = position > 0 && is(position - 1, '.')
                || position > 1 && is(position - 1, ':') && is(position - 2, ':');
            position += 1;
            output.extend(match token {
                TokenTree::Group(group) => {
                    let mut rebuilt =
                        Group::new(group.delimiter(), self.substitute_tokens(group.stream()));
                    rebuilt.set_span(group.span());
                    quote!(#rebuilt)
                }
                TokenTree::Ident(name) if self.names.contains(name) && !is_member => {
                    let member = tokens
                        .get(position + 2)
                        .filter(|_| is(position, ':') && is(position + 1, ':'));
                    let word = match member.map(ToString::to_string).as_deref() {
                        None => "f64",
                        Some("RealField" | "SimdRealField" | "Element" | "Real") => {
                            position += 3;
                            "f64"
                        }
                        Some(_) => STAND_IN,
                    };
                    Ident::new(word, name.span()).into_token_stream()
                }
                other => quote!(#other),
            });
        }
        output
    }
}
