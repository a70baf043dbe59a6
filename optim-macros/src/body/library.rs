//! What the macro knows, by name, of the types of nalgebra, ndarray and num-complex, and of how
//! methods outside its vocabulary take their receivers.

use super::plan::Mode;

pub fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// Whether this is one of nalgebra's names for a type that is generic over its scalar.
pub fn is_nalgebra_type(name: &str) -> bool {
    let (stem, size) = name.split_at(
        name.find(|c: char| c.is_ascii_digit())
            .unwrap_or(name.len()),
    );
    let sized = matches!(size.as_bytes(), [_] | [_, b'x', b'1'..=b'6' | b'X'])
        && is_among(
            stem,
            "Vector RowVector Matrix Point Rotation Translation Isometry IsometryMatrix Similarity \
             SimilarityMatrix Scale UnitVector Affine Projective Transform Perspective",
        );
    sized
        || stem == "MatrixXx"
        || is_among(
            name,
            "DVector RowDVector DMatrix SVector RowSVector SMatrix OVector RowOVector OMatrix \
             DVectorView DMatrixView SVectorView SMatrixView OPoint Quaternion UnitQuaternion \
             UnitComplex Complex",
        )
}

/// Whether this is the name of a library's type that takes variables wherever it takes numbers.
pub fn is_generic_type(name: &str) -> bool {
    let array = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == 'D');
    is_nalgebra_type(name)
        || is_among(array, "Array ArrayView ArrayViewMut ArrayBase ArrayRef")
        || ["MatrixView", "VectorView", "MatrixSlice", "VectorSlice"]
            .iter()
            .any(|kind| name.trim_start_matches(['D', 'S']).starts_with(kind))
        || is_among(
            name,
            "Vector Matrix Point Rotation Translation Isometry Similarity Unit Cholesky LU FullPivLU \
             QR ColPivQR SVD SymmetricEigen Schur UDU Zip Vec VecDeque HashMap BTreeMap BinaryHeap \
             Box Rc Arc Cell RefCell Mutex OnceCell OnceLock LazyCell LazyLock Cow Option Result \
             ControlFlow Bound Reverse Either SmallVec ArrayVec Iterator IntoIterator FromIterator \
             Clone ToOwned Default From Into TryFrom TryInto PartialOrd PartialEq Sum Product Add Sub \
             Mul Div Neg AddAssign Extend Float ComplexField RealField Signed Zero One",
        )
}

pub fn is_complex(name: &str) -> bool {
    is_among(name, "Complex Complex64 C64 c64")
}

/// Whether a type of this name, with this constructor, is probably an alias for a library's.
pub fn suggests_alias(owner: &str, constructor: &str) -> bool {
    let parts = [
        "Vec", "Mat", "Point", "Pose", "Rot", "Quat", "Iso", "Complex", "Arr",
    ];
    let named_so = parts.iter().any(|part| owner.contains(part))
        || owner
            .trim_end_matches(['d', 'f'])
            .ends_with(['2', '3', '4', '6']);
    is_complex(owner)
        || named_so && (constructor.starts_with("new") || constructor.starts_with("from"))
        || is_among(
            constructor,
            "from_column_slice from_row_slice from_vec from_fn from_iterator from_row_iterator \
             from_element from_elem from_diagonal from_diagonal_element from_columns from_rows \
             from_axis_angle from_scaled_axis from_euler_angles from_parts from_polar cis \
             from_shape_vec from_shape_fn",
        )
}

/// Whether a library has a function of this name, which people may also give to one of their own.
pub fn has_function(name: &str) -> bool {
    takes_points(name) || is_among(name, "concatenate stack")
}

pub fn takes_points(function: &str) -> bool {
    is_among(function, "distance distance_squared center")
}

/// Whether a type of this name is probably an alias for `f64`.
pub fn suggests_float(name: &str) -> bool {
    is_among(name, "Real Float Scalar Num Number F F64 Double Fp Flt")
}

/// A constructor that takes no scalar.
pub fn is_blank(constructor: &str) -> bool {
    is_among(
        constructor,
        "zeros ones identity eye origin i x y z x_axis y_axis z_axis",
    )
}

/// Like `is_blank`, for the names that traits and plain numbers have too.
pub fn is_blank_of(owner: &str, constructor: &str) -> bool {
    is_blank(constructor) || is_nalgebra_type(owner) && is_among(constructor, "zero one default")
}

/// Whether this function must be told its scalar, or rustc would pick the one for a `Float`.
pub fn needs_scalar(owner: &str, function: &str) -> bool {
    owner == "Complex" && function != "new"
}

/// Whether this is ndarray's unsized array, to which a reference to any other coerces.
pub fn is_array_ref(name: &str) -> bool {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == 'D') == "ArrayRef"
}

/// How a library's method of this name takes its receiver.
pub fn mode(name: &str) -> Mode {
    let mutable = name.contains("_mut") && !name.contains("solve")
        || name.ends_with("_inplace")
        || [
            "set_",
            "fill",
            "swap",
            "copy_",
            "sort",
            "push",
            "gem",
            "quadform",
            "renormalize",
            "dedup",
            "next_if",
            "select_nth",
        ]
        .iter()
        .any(|start| name.starts_with(start))
        || is_among(
            name,
            "apply zip_apply zip_zip_apply axpy axcpy ger ger_symm gerc syger sygemv hegemv hegerc \
             rank_one_update tr_copy_from try_set_magnitude assign scaled_add invert_axis \
             slice_collapse make_contiguous nth_back pop_first pop_last pop_if extend_from_within \
             shrink_to_fit add_assign sub_assign mul_assign div_assign component_mul_assign \
             component_div_assign write_str write_fmt write_all flush",
        );
    let owned = [
        "into", "unpack", "insert_", "remove_", "resize", "svd", "try_svd", "and", "or_",
    ]
    .iter()
    .any(|start| name.starts_with(start))
        || name.ends_with("_move")
        || is_among(
            name,
            "apply_into bidiagonalize cast try_cast cholesky col_piv_qr full_piv_lu hessenberg \
             l_unpack lblt lu polar try_polar pseudo_inverse qr recompose schur try_schur \
             symmetric_eigen try_symmetric_eigen symmetric_tridiagonalize try_inverse udu \
             fixed_resize reshape_generic mapv_into reversed_axes permuted_axes map_collect \
             add sub mul div neg rem",
        );
    match (owned, mutable) {
        (true, _) => Mode::Owned,
        (false, true) => Mode::Mutable,
        (false, false) => Mode::Shared,
    }
}

/// Whether a call of this name is left alone: the library's method needs nothing lifted, and a twin
/// has its own under the same name.
pub fn is_called_as_written(name: &str) -> bool {
    is_among(
        name,
        "to_string cloned copied each_ref each_mut as_deref as_deref_mut as_str as_ptr values \
         values_mut into_values into_keys iter_mut unwrap_err err xor try_rfold is_sorted \
         is_some_and is_none_or is_ok_and is_err_and max_by min_by tuple_windows tuples \
         cartesian_product collect_vec sorted_by zip_eq rfind rev norm norm_squared magnitude \
         magnitude_squared normalize transpose determinant trace cholesky lu qr svd try_inverse \
         into_owned clone_owned l u t to_f64 to_usize to_isize to_u32 to_i32 to_u64 to_i64 is_zero \
         or_default and_modify mapv mapv_into mapv_inplace map_inplace zip_map sum_axis",
    )
}

pub fn takes_tolerance(name: &str) -> bool {
    is_among(name, "is_identity is_orthogonal is_special_orthogonal")
}

/// Whether both num-complex and nalgebra's `ComplexField` have a method of this name.
pub fn is_of_complex_field(name: &str) -> bool {
    is_among(
        name,
        "exp exp2 ln log log2 log10 sqrt cbrt powc sin cos tan sinh cosh tanh asin acos atan asinh \
         acosh atanh to_polar",
    )
}

pub fn is_operator(name: &str) -> bool {
    is_among(name, "add sub mul div rem neg")
}

/// Whether a twin may have a method of this name from a standard trait, or through `Deref`.
pub fn is_of_standard_trait(name: &str) -> bool {
    name.starts_with("into")
        || is_operator(name.trim_end_matches("_assign"))
        || is_among(name.trim_end_matches("_mut"), "index deref dot")
}

/// Whether a closure that is given to a method of this name goes to the user's own code.
pub fn takes_no_callback(name: &str) -> bool {
    ![
        "map", "apply", "fold", "zip", "sort", "_by", "_key", "each", "retain", "_with", "_if",
        "filter", "find", "while",
    ]
    .iter()
    .any(|part| name.contains(part))
}

/// A method that gives part of its receiver, and takes only positions.
pub fn is_view(name: &str) -> bool {
    name.starts_with("fixed_") && name != "fixed_resize"
        || is_among(
            name.trim_end_matches("_mut"),
            "slice index_axis axis_iter outer_iter row_iter column_iter rows_range columns_range \
             view_range diag",
        )
}
