//! The exponential and the logarithm of rotations in space, in forms that are smooth at zero.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::entry::undefined;
use crate::ad::scalar::series::{atanc_from_square, cos_from_square, sinc_from_square};
use crate::ad::scalar::{Carrier, Variable};

pub type Vector<C> = Vector3<Variable<C>>;

/// Above this cosine, at about two degrees, an arc cosine loses digits that second derivatives need.
const NEARLY_PARALLEL: f64 = 0.9995;
/// What a long chain of products may leave of a unit length.
const UNIT_ROUNDING: f64 = 1e-12;

/// Whether an angle is small, and truly one: nalgebra's formulas differ from these off the unit sphere.
pub fn is_small_angle(cosine: f64, squared_lengths: &[f64]) -> bool {
    let is_unit = |square: &f64| (square - 1.0).abs() < UNIT_ROUNDING;
    cosine > NEARLY_PARALLEL && squared_lengths.iter().all(is_unit)
}

/// The exponential of the quaternion that has only this imaginary part.
pub fn pure_exponential<C: Carrier>(imaginary: Vector<C>) -> Quaternion<Variable<C>> {
    let square = imaginary.dot(&imaginary);
    Quaternion::from_parts(
        cos_from_square(square),
        imaginary * sinc_from_square(square),
    )
}

pub fn rotation_by<C: Carrier>(vector: Vector<C>) -> UnitQuaternion<Variable<C>> {
    UnitQuaternion::new_unchecked(pure_exponential(vector.map(|entry| entry * 0.5)))
}

/// The vector along `sine` whose length is the angle atan2(|`sine`|, `cosine`).
pub fn arc<C: Carrier>(sine: Vector<C>, cosine: Variable<C>) -> Vector<C> {
    let square = sine.dot(&sine);
    let length = square.value.sqrt();
    if length < cosine.value {
        let tangent = sine / cosine;
        tangent * atanc_from_square(tangent.dot(&tangent))
    } else if length > 0.0 {
        let length = square.sqrt();
        sine * (length.atan2(cosine) / length)
    } else {
        Vector::repeat(undefined(sine.iter().copied().chain([cosine])))
    }
}
