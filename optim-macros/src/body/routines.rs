//! The routines of nalgebra that `optim` has derivatives of its own for. The name only makes a call a
//! candidate: its types decide.

use syn::spanned::Spanned;
use syn::{Expr, ExprCall, Ident, Path, parse_quote_spanned};

use super::library::{self, is_among};
use super::syntax::{Words, owner_path, path_of};
use crate::source::{self, Keyword};

/// Whether a method of this name may have a rule.
pub fn has_method(method: &Ident) -> bool {
    let name = method.to_string();
    is_among(
        &name,
        "scaled_axis euler_angles euler_angles_ordered exp exp_eps ln slerp try_slerp lerp_slerp \
         try_lerp_slerp determinant eigenvalues complex_eigenvalues symmetric_eigenvalues \
         symmetric_eigen try_symmetric_eigen singular_values singular_values_unordered svd \
         svd_unordered try_svd try_svd_unordered pseudo_inverse polar try_polar lu full_piv_lu qr \
         col_piv_qr hessenberg symmetric_tridiagonalize bidiagonalize schur try_schur",
    ) || is_among(&name, "powf sinh cosh tanh")
        && source::file_mentions(method, &["Quat", "Rotation", "Isometry"])
        || (borrows(method) || is_among(&name, "cholesky try_inverse"))
            && source::file_mentions(method, &["Matrix", "DVector", "Cholesky", "nalgebra"])
}

/// Whether the rule of this name takes its receiver as it is, and not a copy.
pub fn borrows(rule: &Ident) -> bool {
    is_among(
        &rule.to_string(),
        "norm norm_squared magnitude magnitude_squared solve inverse solve_lower_triangular \
         solve_upper_triangular tr_solve_lower_triangular tr_solve_upper_triangular",
    )
}

/// Whether `Type::function` may have a rule. An alias may stand for any type.
pub fn has_constructor(function: &Words, arguments: usize) -> bool {
    let (owner, name) = (function.owner(), function.last());
    let may_rotate = || {
        let families = ["Rotation", "UnitQuaternion", "Isometry", "Similarity"];
        families.iter().any(|family| owner.starts_with(family))
            || !library::is_generic_type(owner) && !library::is_complex(owner)
    };
    (1..=4).contains(&arguments)
        && (name == "new" && may_rotate()
            || is_among(
                name,
                "new_eps rotation new_rotation new_rotation_wrt_point from_scaled_axis \
                 from_scaled_axis_eps from_axis_angle from_matrix from_matrix_eps mean_of \
                 rotation_between scaled_rotation_between rotation_between_axis \
                 scaled_rotation_between_axis",
            ))
}

/// Whether a path that is passed as a function must become a call for its rule to be found.
pub fn is_routine(function: &Path, arguments: usize) -> bool {
    let words = Words::of_path(function);
    is_of_nalgebra(function)
        && (has_constructor(&words, arguments) || method_for(function).is_some())
}

/// `SVD::new(m, ..)` as `m.svd(..)`, and `Matrix3::exp(&m)` as `(&m).exp()`.
pub fn as_method_call(call: &ExprCall) -> Option<Expr> {
    let function = path_of(&call.func)?;
    let method = method_for(function).filter(|_| is_of_nalgebra(function))?;
    let (receiver, rest) = (call.args.first()?, call.args.iter().skip(1));
    Some(parse_quote_spanned!(call.span()=> (#receiver).#method(#(#rest),*)))
}

fn method_for(function: &Path) -> Option<Ident> {
    let (words, last) = (Words::of_path(function), &function.segments.last()?.ident);
    let stem = match words.owner() {
        "SymmetricEigen" => "symmetric_eigen",
        "Cholesky" if words.last() == "new" => "cholesky",
        "SVD" => "svd",
        "LU" => "lu",
        "FullPivLU" => "full_piv_lu",
        "QR" => "qr",
        "ColPivQR" => "col_piv_qr",
        "Schur" => "schur",
        "Hessenberg" => "hessenberg",
        "SymmetricTridiagonal" => "symmetric_tridiagonalize",
        "Bidiagonal" => "bidiagonalize",
        owner => {
            let is_ours = library::is_nalgebra_type(owner) && !library::is_complex(owner);
            return (is_ours && has_method(last)).then(|| last.clone());
        }
    };
    is_among(words.last(), "new try_new new_unordered try_new_unordered")
        .then(|| Ident::new(&words.last().replace("new", stem), last.span()))
}

/// Unless the source shows a type of the crate's, or one of a crate that does not pass nalgebra on.
fn is_of_nalgebra(function: &Path) -> bool {
    if !Words::of_path(function).is_of_type() {
        return false;
    }
    let owner = owner_path(function);
    source::definition(&owner, Keyword::Record).is_none()
        && source::foreign_path(&owner).is_none_or(|full| {
            (full.segments.iter()).any(|step| step.ident == "nalgebra" || step.ident == "na")
        })
}

/// Whether this is generic code without the attribute that may take a matrix exponential, and that
/// converts no number itself.
pub fn only_exponential_converts(function: &Path) -> bool {
    const CONVERSIONS: [&str; 6] = [
        "try_convert",
        "convert_unchecked",
        "convert_ref_unchecked",
        "to_subset",
        "from_superset",
        "try_cast",
    ];
    let is_generic = |found: &source::Definition| found.header_text().contains('<');
    let callee = source::definition(function, Keyword::Function);
    (callee.filter(|found| is_generic(found) && !found.is_annotated())).is_some_and(|found| {
        let text = source::reached_text(&found);
        text.contains("Matrix")
            && text.contains(".exp()")
            && !CONVERSIONS.iter().any(|word| text.contains(word))
    })
}
