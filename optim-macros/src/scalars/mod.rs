//! Code that is generic over its scalar is differentiated as its `f64` instance.

mod traits;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parse;
use syn::{
    Data, DeriveInput, GenericArgument, GenericParam, Generics, Ident, ItemFn, ItemImpl, Path,
    WherePredicate,
};

use crate::bounds::{self, last_word};
use crate::source::{self, Keyword};
use crate::types;
use traits::{OwnTrait, is_numeric};
pub use traits::{companion, is_real, is_trait_of_scalars};

/// Stands for the parameter before `::`, until the body is lowered.
pub const STAND_IN: &str = "__Scalar";

/// The type parameters that are to be `f64`, and the traits that they were known to have.
#[derive(Clone, Default)]
pub struct Scalars {
    names: Vec<Ident>,
    traits: Vec<Path>,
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

/// Whether the impls of a struct bound its parameter `name`, and never as a number.
fn is_bound_otherwise(input: &DeriveInput, path: &Path, name: &Ident) -> bool {
    let position =
        input.generics.params.iter().position(
            |parameter| matches!(parameter, GenericParam::Type(own) if own.ident == *name),
        );
    let (mut as_number, mut otherwise) = (false, false);
    for (_, header) in source::impls_of(path) {
        let arguments = types::path(&header.self_ty)
            .map(bounds::arguments)
            .unwrap_or_default();
        let Some(GenericArgument::Type(argument)) =
            position.and_then(|position| arguments.get(position))
        else {
            continue;
        };
        as_number |= types::is_f64(argument);
        for bound in types::name(argument)
            .into_iter()
            .flat_map(|own| bounds::of(&header.generics, own))
        {
            as_number |= is_real(bound) || is_numeric(&last_word(bound));
            otherwise |= !bounds::is_common(&last_word(bound));
        }
    }
    otherwise && !as_number
}

impl Scalars {
    fn select(generics: &Generics, is_scalar: impl Fn(&Ident, &[&Path]) -> bool) -> Self {
        let mut scalars = Self::default();
        for name in generics.type_params().map(|parameter| &parameter.ident) {
            let paths: Vec<_> = bounds::of(generics, name).collect();
            if is_scalar(name, &paths) {
                scalars.names.push(name.clone());
                scalars.traits.extend(bounds::of(generics, name).cloned());
            }
        }
        scalars
    }

    /// Those of a function. One that is only read, beside `f64`s, may be data of any precision.
    pub fn of_function(signature: &syn::Signature, body: &impl ToTokens) -> Self {
        let beside_floats = types::mentions(&signature.inputs, "f64");
        Self::select(&signature.generics, |name, bounds| {
            let returned = types::mentions(&signature.output, &name.to_string());
            let any = |test: fn(&Path) -> bool| bounds.iter().any(|bound| test(bound));
            (any(is_real) || makes_numbers(body, name)) && (returned || !beside_floats)
                || any(|bound| is_numeric(&last_word(bound))) && returned && !beside_floats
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
                .any(|bound| is_real(bound) || is_numeric(&last_word(bound)))
                || usual
                    && bounds
                        .iter()
                        .all(|bound| bounds::is_common(&last_word(bound)))
                    && may_be_number(name)
        })
    }

    /// Those of the struct or enum at `path`.
    pub fn of_record(input: &DeriveInput, path: &Path) -> Self {
        let fields: Vec<_> = match &input.data {
            Data::Struct(record) => record.fields.iter().collect(),
            Data::Enum(choice) => choice
                .variants
                .iter()
                .flat_map(|variant| &variant.fields)
                .collect(),
            Data::Union(_) => Vec::new(),
        };
        // A parameter with no bounds that is one field of several is an object or a closure.
        Self::of_item(&input.generics, |name| {
            let uses: Vec<_> = fields
                .iter()
                .filter(|field| types::mentions(&field.ty, &name.to_string()))
                .collect();
            let is_entry = |field: &&&syn::Field| {
                types::name(types::core(&field.ty)) != Some(name)
                    || types::element(&field.ty).is_some()
            };
            (fields.len() == 1 || uses.len() > 1 || uses.iter().any(is_entry))
                && !is_bound_otherwise(input, path, name)
        })
    }

    /// Those of an impl. Without bounds, it goes by its type's.
    pub fn of_impl(item: &ItemImpl) -> Self {
        let Some(path) =
            types::path(&item.self_ty).filter(|_| item.generics.type_params().next().is_some())
        else {
            return Self::of_item(&item.generics, |_| false);
        };
        let record = source::definition(path, Keyword::Record)
            .and_then(|found| found.parse::<DeriveInput>());
        Self::of_item(&item.generics, |name| match &record {
            Some(record) => {
                let scalars = Self::of_record(record, path);
                let is_scalar = |(parameter, argument): (&GenericParam, &GenericArgument)| {
                    matches!(parameter, GenericParam::Type(own) if scalars.names.contains(&own.ident))
                        && types::mentions(argument, &name.to_string())
                };
                record
                    .generics
                    .params
                    .iter()
                    .zip(bounds::arguments(path))
                    .any(is_scalar)
            }
            None => !path.is_ident(name) && !types::is_container(&item.self_ty),
        })
    }

    pub fn one(name: Ident, bound: &Path) -> Self {
        Self {
            names: vec![name],
            traits: vec![bound.clone()],
        }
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
        let imports = self.imports();
        let declarations: Vec<syn::Stmt> = syn::parse_quote! {
            // The user's macros may name the parameters.
            #(type #names = f64;)*
            type #stand_in = f64;
            #imports
        };
        instance.block.stmts.splice(..0, declarations);
        instance
    }

    /// The traits that the bounds had put in scope. num-traits' and simba's share method names, and
    /// are replaced by the methods of `f64`.
    fn imports(&self) -> TokenStream {
        let (mut paths, mut converts) = (Vec::new(), false);
        for bound in &self.traits {
            let lineage = OwnTrait::lineage(bound);
            let is_theirs = ["Float", "Real", "FloatCore", "RealField", "ComplexField"]
                .contains(&&*last_word(&source::definition_path(bound)));
            if lineage.is_empty()
                && is_real(bound)
                && !is_theirs
                && bounds::arguments(bound).is_empty()
            {
                paths.push(bound.clone());
            }
            for own in lineage.iter().filter(|own| !own.is_generic()) {
                let Some(path) = source::path_from(bound, &own.definition) else {
                    continue;
                };
                converts |= own
                    .members()
                    .any(|member| member.to_string().starts_with("from_"));
                paths.extend(
                    (own.definition.is_annotated()
                        && source::is_in_reach(bound, &own.definition)
                        && is_real(&path))
                    .then(|| companion(&path)),
                );
                paths.push(path);
            }
        }
        let conversions = (!converts).then(|| quote!(FromPrimitive as _,));
        quote! {
            #(use #paths as _;)*
            use ::optim::__private::num_traits::{#conversions One as _, ToPrimitive as _, Zero as _};
        }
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
                    types::refilled(group, self.substitute_tokens(group.stream())).into()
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
