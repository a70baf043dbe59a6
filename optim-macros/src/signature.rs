//! Parses and validates a signature, and gives each parameter its role.

use proc_macro2::Span;
use quote::{ToTokens, format_ident};
use syn::{Attribute, FnArg, Ident, ItemFn, Pat, ReturnType, Safety, Type, parse_quote};

use crate::fault;
use crate::types::{self, Scope};

/// The limits of the traits that give a function its methods.
const MOST_PARAMETERS: usize = 24;
const MOST_DATA: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Objective,
    Residuals,
    Model,
    Helper,
}

impl Kind {
    pub fn attribute(self) -> &'static str {
        match self {
            Self::Objective => "#[objective]",
            Self::Residuals => "#[residuals]",
            Self::Model => "#[model]",
            Self::Helper => "#[differentiable]",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// May hold variables.
    Variable,
    Data,
    Predictor,
}

#[derive(Clone)]
pub struct Parameter {
    pub attributes: Vec<Attribute>,
    pub pattern: Pat,
    pub ty: Type,
    pub role: Role,
    /// A name that generated code can use, whatever the pattern.
    pub handle: Ident,
}

impl Parameter {
    /// The name as the user wrote it.
    pub fn name(&self) -> Option<&Ident> {
        match &self.pattern {
            Pat::Ident(binding) => Some(&binding.ident),
            _ => None,
        }
    }
}

/// An annotated function whose `#[data]` marks have been read and removed.
#[derive(Clone)]
pub struct Function {
    pub kind: Kind,
    pub item: ItemFn,
    pub parameters: Vec<Parameter>,
    pub output: Type,
    pub scope: Scope,
}

impl Function {
    pub fn parse(kind: Kind, mut item: ItemFn) -> syn::Result<Self> {
        check_qualifiers(kind, &item)?;
        let mut parameters = Vec::new();
        for (position, input) in item.sig.inputs.iter_mut().enumerate() {
            let FnArg::Typed(input) = input else {
                let problem = format!("`{}` cannot be used on a method", kind.attribute());
                return Err(fault(
                    input,
                    &problem,
                    "write a free function, and pass `self` to it as an ordinary parameter",
                ));
            };
            let marked = input.attrs.iter().any(is_data_mark);
            input.attrs.retain(|attribute| !is_data_mark(attribute));
            parameters.push(Parameter {
                attributes: input.attrs.clone(),
                pattern: (*input.pat).clone(),
                ty: (*input.ty).clone(),
                role: if marked { Role::Data } else { Role::Variable },
                handle: format_ident!("__argument{position}", span = Span::mixed_site()),
            });
        }
        let output = match &item.sig.output {
            ReturnType::Default => parse_quote!(()),
            ReturnType::Type(_, output) => (**output).clone(),
        };
        let mut function = Self {
            kind,
            scope: Scope::new(&item.sig.generics),
            item,
            parameters,
            output,
        };
        function.check_output()?;
        if kind == Kind::Helper {
            function.find_helper_data();
        } else {
            function.find_variables()?;
        }
        Ok(function)
    }

    pub fn name(&self) -> &Ident {
        &self.item.sig.ident
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Parameter> + Clone {
        self.parameters
            .iter()
            .filter(move |parameter| parameter.role == role)
    }

    fn check_output(&self) -> syn::Result<()> {
        let place = match &self.item.sig.output {
            ReturnType::Default => self.name().to_token_stream(),
            ReturnType::Type(_, output) => output.to_token_stream(),
        };
        let problem = |expected: &str| {
            format!(
                "a function marked `{}` must return {expected}",
                self.kind.attribute()
            )
        };
        match self.kind {
            Kind::Objective | Kind::Model if !types::is_f64(&self.output) => Err(fault(
                place,
                &problem("`f64`"),
                "return `f64::INFINITY` where it is undefined; for several values, use `#[residuals]` or `#[differentiable]`",
            )),
            Kind::Residuals if !types::element(&self.output).is_some_and(types::is_f64) => {
                Err(fault(
                    place,
                    &problem("an array, `Vec` or nalgebra vector of `f64`"),
                    "for a single value, use `#[objective]`",
                ))
            }
            Kind::Helper if types::mentions(&self.output, "impl") => Err(fault(
                place,
                &problem("a type that has a name"),
                "return a `Vec`, or a `Box<dyn ..>`",
            )),
            _ => Ok(()),
        }
    }

    fn find_helper_data(&mut self) {
        for parameter in &mut self.parameters {
            if !self.scope.may_hold_reals(&parameter.ty) && !self.scope.is_generic(&parameter.ty) {
                parameter.role = Role::Data;
            }
        }
    }

    fn find_variables(&mut self) -> syn::Result<()> {
        let start = usize::from(self.kind == Kind::Model);
        let Some(first) = self
            .parameters
            .get(start)
            .filter(|first| first.role == Role::Variable)
        else {
            let remedy = match self.kind {
                Kind::Model => {
                    "put them after the predictor, as in `fn line(t: f64, slope: f64, offset: f64)`"
                }
                _ => "put them first, as in `fn cost(x: &[f64])` or `fn cost(a: f64, b: f64)`",
            };
            return Err(fault(self.name(), "this function has no variables", remedy));
        };
        self.check_variable_type(&first.ty)?;
        let scalars = self.parameters[start..]
            .iter()
            .take_while(|next| next.role == Role::Variable && types::is_f64(&next.ty));
        let end = start + scalars.count().max(1);
        for (position, parameter) in self.parameters.iter_mut().enumerate() {
            if position < start {
                parameter.role = Role::Predictor;
            } else if position >= end {
                parameter.role = Role::Data;
            }
            if types::is_mutable_reference(&parameter.ty) {
                return Err(fault(
                    &parameter.ty,
                    "this function is evaluated many times, so it cannot borrow mutably",
                    "take a shared reference, and keep scratch space in a local or a counter in a `Cell`",
                ));
            }
        }
        if self.parameters.len() > MOST_PARAMETERS || self.parameters.len() - end > MOST_DATA {
            let problem = format!(
                "at most {MOST_PARAMETERS} parameters are supported, {MOST_DATA} of them data"
            );
            return Err(fault(
                &self.item.sig.inputs,
                &problem,
                "group them in an array or a struct",
            ));
        }
        Ok(())
    }

    fn check_variable_type(&self, ty: &Type) -> syn::Result<()> {
        let owned = types::shared_referent(ty).unwrap_or(ty);
        let mut scalar = owned;
        while let Some(element) = types::element(scalar) {
            scalar = element;
        }
        if types::is_plain_data(scalar) {
            let problem = format!(
                "variables must be `f64`, not `{}`",
                scalar.to_token_stream()
            );
            return Err(fault(
                scalar,
                &problem,
                "the variables come first; put counts, flags and other data after them",
            ));
        }
        if self.scope.is_generic(ty) || types::mentions(ty, "impl") {
            return Err(fault(
                ty,
                "the variables' type cannot be generic",
                "write plain `f64`, and take `&[f64]` for any length",
            ));
        }
        let growable =
            matches!(owned, Type::Slice(_)) || types::name(owned).is_some_and(|name| name == "Vec");
        if growable && !types::element(owned).is_some_and(types::is_f64) {
            return Err(fault(
                ty,
                "variables of any length must be a flat list of `f64`",
                "take `&[f64]` and use `chunks`, or take a fixed array",
            ));
        }
        Ok(())
    }
}

pub fn is_data_mark(attribute: &Attribute) -> bool {
    attribute.path().is_ident("data")
}

fn check_qualifiers(kind: Kind, item: &ItemFn) -> syn::Result<()> {
    let problem = |word: &str| {
        format!(
            "a function marked `{}` cannot be `{word}`",
            kind.attribute()
        )
    };
    let signature = &item.sig;
    if let Some(token) = &signature.asyncness {
        return Err(fault(
            token,
            &problem("async"),
            "await the data first, and pass it through `.with(..)`",
        ));
    }
    if let Safety::Unsafe(token) = &signature.safety {
        return Err(fault(
            token,
            &problem("unsafe"),
            "put an `unsafe` block inside it",
        ));
    }
    if let Some(abi) = &signature.abi {
        return Err(fault(
            abi,
            &problem("extern"),
            "call it from a separate `extern` function",
        ));
    }
    Ok(())
}
