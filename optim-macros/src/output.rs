//! What the spelling of an entry point's return type tells. Traits decide the rest.

use syn::Type;

use crate::signature::Kind;
use crate::types::{self, Scope};

/// Whether it is plainly a number, or a container of `f64`s that has an `as_slice`, so that no
/// trait is needed to unwrap it.
pub fn is_bare(kind: Kind, output: &Type) -> bool {
    match kind {
        Kind::Residuals => {
            types::element(output).is_some_and(types::is_f64)
                && !is_called(output, |name| name == "Result" || is_ndarray(name))
        }
        _ => types::is_f64(output),
    }
}

/// Whether no alias could make it a return type for this kind of function.
pub fn is_evidently_wrong(kind: Kind, output: &Type, scope: &Scope) -> bool {
    let value = defined_value(output);
    let may_be_number = |ty: &Type| {
        matches!(types::bare(ty), Type::Path(_) | Type::Macro(_))
            && !types::is_plain_data(ty)
            && !is_list(ty)
    };
    match kind {
        _ if is_bare(kind, output) => false,
        _ if scope.is_generic(value) && !is_list(value) => true,
        Kind::Residuals if is_list(value) => !types::element(value).is_none_or(may_be_number),
        Kind::Residuals => types::is_f64(value) || !may_be_number(value),
        _ => !may_be_number(value),
    }
}

/// How the return type spells its numbers, where that shows.
pub fn number(kind: Kind, output: &Type) -> Option<&Type> {
    let value = defined_value(output);
    match kind {
        Kind::Residuals => types::element(value).filter(|_| is_list(value)),
        _ => Some(value),
    }
}

/// `T`, given `T`, `Option<T>`, `Result<T, E>` or the likes of `io::Result<T>` and `FitResult<T>`.
fn defined_value(output: &Type) -> &Type {
    let is_wrapper = is_called(output, |name| name == "Option" || name.ends_with("Result"));
    types::element(output)
        .filter(|_| is_wrapper)
        .unwrap_or(output)
}

fn is_list(ty: &Type) -> bool {
    let is_list_name = |name: &str| {
        let family = name.trim_end_matches(|c: char| c.is_ascii_digit());
        matches!(family, "Vec" | "Vector" | "DVector" | "SVector" | "OVector") || is_ndarray(name)
    };
    matches!(types::bare(ty), Type::Array(_))
        || (types::element(ty).is_some() && is_called(ty, is_list_name))
}

fn is_ndarray(name: &str) -> bool {
    matches!(name, "Array" | "Array1" | "Array2" | "ArrayD")
}

fn is_called(ty: &Type, test: impl Fn(&str) -> bool) -> bool {
    types::name(ty).is_some_and(|name| test(&name.to_string()))
}
