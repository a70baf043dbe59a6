//! The constructors of rotations, and of the motions that hold one.

use nalgebra::{
    Isometry, Matrix2, Matrix3, Matrix4, Point3, Quaternion, Rotation2, Rotation3, Similarity,
    Storage, U3, Unit, UnitComplex, UnitQuaternion,
};

use super::entry::undefined;
use super::rotation_vector::{Vector, arc, is_small_angle, rotation_by};
use super::routing::{Constructs, MatrixRules};
use super::rule;
use super::triplets::nearest_rotation;
use super::values::{Valued, dynamic, shaped_as};
use crate::ad::scalar::{Carrier, Variable};

type Stored<C, S> = nalgebra::Vector<Variable<C>, U3, S>;
type ByMatrix<C> = Rotation3<Variable<C>>;
type ByQuaternion<C> = UnitQuaternion<Variable<C>>;

/// Each is generic over the carrier `C`, and over the storage of the vectors that it lists.
macro_rules! constructors {
    ($(fn $name:ident $(<$($S:ident),*>)? ($($argument:tt: $Argument:ty),*) -> $Output:ty $body:block)*) => {$(
        impl<C: Carrier, $($($S: Storage<Variable<C>, U3>),*)?> Constructs<rule::$name, ($($Argument,)*)>
            for $Output
        {
            fn construct(($($argument,)*): ($($Argument,)*)) -> Self $body
        }
    )*};
}

fn construct<Name, Arguments, R: Constructs<Name, Arguments>>(_: Name, arguments: Arguments) -> R {
    R::construct(arguments)
}

macro_rules! of_either_representation {
    ($($Rotation:ident as $Lifted:ident),*) => {$(constructors! {
        fn new<S>(vector: Stored<C, S>) -> $Lifted<C> {
            let vector = vector.into_owned();
            Self::from(rotation_by(vector)).with_values(&$Rotation::new(vector.values()))
        }

        fn from_scaled_axis<S>(vector: Stored<C, S>) -> $Lifted<C> {
            construct(rule::new, (vector,))
        }

        fn new(shift: Vector<C>, vector: Vector<C>) -> Isometry<Variable<C>, $Lifted<C>, 3> {
            Self::from_parts(shift.into(), construct(rule::new, (vector,)))
        }

        fn rotation(vector: Vector<C>) -> Isometry<Variable<C>, $Lifted<C>, 3> {
            construct(rule::new, (Vector::zeros(), vector))
        }

        fn new(shift: Vector<C>, vector: Vector<C>, scaling: Variable<C>) -> Similarity<Variable<C>, $Lifted<C>, 3> {
            Self::from_isometry(construct(rule::new, (shift, vector)), scaling)
        }

        fn rotation_between<A, B>(a: &Stored<C, A>, b: &Stored<C, B>) -> Option<$Lifted<C>> {
            construct(rule::scaled_rotation_between, (a, b, Variable::constant(1.0)))
        }

        fn scaled_rotation_between<A, B>(a: &Stored<C, A>, b: &Stored<C, B>, share: Variable<C>) -> Option<$Lifted<C>> {
            let (a, b) = (a.clone_owned(), b.clone_owned());
            let values = $Rotation::scaled_rotation_between(&a.values(), &b.values(), share.value)?;
            Some($Lifted::from(turn_between(a, b, share)).with_values(&values))
        }
    })*};
}
of_either_representation!(Rotation3 as ByMatrix, UnitQuaternion as ByQuaternion);

fn turn_between<C: Carrier>(a: Vector<C>, b: Vector<C>, share: Variable<C>) -> ByQuaternion<C> {
    rotation_by(arc(a.cross(&b), a.dot(&b)) * share)
}

constructors! {
    fn from_axis_angle<S>(axis: &Unit<Stored<C, S>>, angle: Variable<C>) -> ByMatrix<C> {
        // Rodrigues' formula.
        let (axis, (sine, cosine)) = (axis.clone_owned(), angle.sin_cos());
        let matrix = Matrix3::from_diagonal_element(cosine)
            + (axis * sine).cross_matrix()
            + axis * (1.0 - cosine) * axis.transpose();
        let values = Rotation3::from_axis_angle(&Unit::new_unchecked(axis.values()), angle.value);
        Self::from_matrix_unchecked(matrix).with_values(&values)
    }

    fn new_eps<S>(vector: Stored<C, S>, tolerance: Variable<C>) -> ByQuaternion<C> {
        let vector = vector.into_owned();
        rotation_by(vector).with_values(&UnitQuaternion::new_eps(vector.values(), tolerance.value))
    }

    fn from_scaled_axis_eps<S>(vector: Stored<C, S>, tolerance: Variable<C>) -> ByQuaternion<C> {
        construct(rule::new_eps, (vector, tolerance))
    }

    fn rotation_between_axis<A, B>(a: &Unit<Stored<C, A>>, b: &Unit<Stored<C, B>>) -> Option<ByQuaternion<C>> {
        construct(rule::scaled_rotation_between_axis, (a, b, Variable::constant(1.0)))
    }

    fn scaled_rotation_between_axis<A, B>(a: &Unit<Stored<C, A>>, b: &Unit<Stored<C, B>>, share: Variable<C>) -> Option<ByQuaternion<C>> {
        let as_written = UnitQuaternion::scaled_rotation_between_axis(a, b, share)?;
        let (a, b) = (a.clone_owned(), b.clone_owned());
        let (from, to) = (a.values(), b.values());
        Some(match is_small_angle(from.dot(&to), &[from.norm_squared(), to.norm_squared()]) {
            true => turn_between(a, b, share).with_values(&as_written.values()),
            false => as_written,
        })
    }

    fn new_rotation(vector: Vector<C>) -> Matrix4<Variable<C>> {
        construct::<_, _, ByMatrix<C>>(rule::new, (vector,)).to_homogeneous()
    }

    fn from_scaled_axis(vector: Vector<C>) -> Matrix4<Variable<C>> {
        construct(rule::new_rotation, (vector,))
    }

    fn new_rotation_wrt_point(vector: Vector<C>, centre: Point3<Variable<C>>) -> Matrix4<Variable<C>> {
        let rotation: ByMatrix<C> = construct(rule::new, (vector,));
        Isometry::rotation_wrt_point(rotation, centre).to_homogeneous()
    }

    fn from_axis_angle(axis: &Unit<Vector<C>>, angle: Variable<C>) -> Matrix4<Variable<C>> {
        construct::<_, _, ByMatrix<C>>(rule::from_axis_angle, (axis, angle)).to_homogeneous()
    }
}

/// The rotation nearest to a matrix, which nalgebra finds by an iteration that may stop at once.
macro_rules! nearest_to_a_matrix {
    ($($Rotation:ident, $Compact:ident, $Matrix:ident;)*) => {$(constructors! {
        fn from_matrix(matrix: &$Matrix<Variable<C>>) -> $Rotation<Variable<C>> {
            let values = $Rotation::from_matrix(&matrix.values()).into_inner();
            let rotation = nearest_rotation(&dynamic(matrix), &dynamic(&values))
                .map_or_else(|| vec![undefined(matrix.iter().copied()); matrix.len()], |found| found.data.into());
            Self::from_matrix_unchecked(shaped_as(&values, &rotation))
        }

        fn from_matrix_eps(matrix: &$Matrix<Variable<C>>, tolerance: Variable<C>, most: usize, guess: Self) -> $Rotation<Variable<C>> {
            let values = $Rotation::from_matrix_eps(&matrix.values(), tolerance.value, most, guess.values()).into_inner();
            match nearest_rotation(&dynamic(matrix), &dynamic(&values)) {
                Some(rotation) => Self::from_matrix_unchecked(shaped_as(&values, rotation.as_slice())),
                // It was cut short, so the result is that of its steps.
                None => Self::from_matrix_eps(matrix, tolerance, most, guess),
            }
        }

        fn from_matrix(matrix: &$Matrix<Variable<C>>) -> $Compact<Variable<C>> {
            construct::<_, _, $Rotation<Variable<C>>>(rule::from_matrix, (matrix,)).into()
        }

        fn from_matrix_eps(matrix: &$Matrix<Variable<C>>, tolerance: Variable<C>, most: usize, guess: Self) -> $Compact<Variable<C>> {
            let arguments = (matrix, tolerance, most, $Rotation::from(guess));
            construct::<_, _, $Rotation<Variable<C>>>(rule::from_matrix_eps, arguments).into()
        }
    })*};
}
nearest_to_a_matrix! {
    Rotation2, UnitComplex, Matrix2;
    Rotation3, UnitQuaternion, Matrix3;
}

/// The principal eigenvector of the rotations' second moment.
impl<C: Carrier, I: IntoIterator<Item = Self>> Constructs<rule::mean_of, (I,)> for ByQuaternion<C> {
    fn construct((rotations,): (I,)) -> Self {
        let rotations: Vec<Self> = rotations.into_iter().collect();
        let values = UnitQuaternion::mean_of(rotations.iter().map(Valued::values));
        let moment: Matrix4<_> = rotations
            .iter()
            .map(|q| q.coords * q.coords.transpose())
            .sum();
        let eigen = MatrixRules(moment).symmetric_eigen();
        let v = eigen.eigenvectors.column(eigen.eigenvalues.values().imax());
        // nalgebra reads the first coordinate as the real part.
        Self::new_unchecked(Quaternion::new(v[0], v[1], v[2], v[3])).with_values(&values)
    }
}
