//! Rotations at and near the identity.

use std::f64::consts::{FRAC_PI_2, PI};

use optim::nalgebra::{
    self as na, Isometry3, IsometryMatrix3, Matrix2, Matrix3, Matrix4, Point3, Quaternion,
    Rotation2, Rotation3, Similarity3, Unit, UnitComplex, UnitQuaternion, Vector3,
};
use optim::prelude::*;

use crate::table::*;

type Pose = Isometry3<f64>;

const PROBE: Vector3<f64> = Vector3::new(0.6, -1.1, 0.8);
const LARGE: Point = [1.1, -1.7, 0.9];

/// A function of a vector with no symmetry to hide an error.
#[differentiable]
fn mix(v: Vector3<f64>) -> f64 {
    v.x + 2.0 * v.y - 0.7 * v.z + v.x * v.y + 0.4 * v.z * v.z
}

#[differentiable]
fn mix_quaternion(q: Quaternion<f64>) -> f64 {
    mix(q.imag()) + q.w * (1.3 + q.i)
}

#[differentiable]
fn vector(x: [f64; 3]) -> Vector3<f64> {
    Vector3::new(x[0], x[1], x[2])
}

/// These two have no branch of their own.
#[differentiable]
fn attitude(x: [f64; 3]) -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(x[0], x[1], x[2])
}

#[differentiable]
fn frame(x: [f64; 3]) -> Rotation3<f64> {
    Rotation3::from_euler_angles(x[0], x[1], x[2])
}

/// It has no attribute, so its calls reach no rule.
fn generic_turn<T: na::RealField>(vector: Vector3<T>) -> Vector3<T> {
    UnitQuaternion::new(vector) * PROBE.cast()
}

table! { |x|
    matrix_from_vector: Exact at [ZERO, TINY, SMALL, ORDINARY, LARGE] =>
        mix(Rotation3::new(vector(x)) * PROBE);
    matrix_from_scaled_axis: Exact at [ZERO] => mix(na::Rotation3::from_scaled_axis(vector(x)) * PROBE);
    matrix_from_axis_angle: Exact at [ZERO, TINY, ORDINARY] => {
        let axis = Unit::new_normalize(Vector3::new(1.0, x[1] - 0.5, x[2]));
        mix(Rotation3::from_axis_angle(&axis, x[0]) * Rotation3::from_axis_angle(&Vector3::y_axis(), x[1]) * PROBE)
    };
    quaternion_from_vector: Exact at [ZERO, TINY, SMALL, ORDINARY, LARGE] =>
        mix(UnitQuaternion::new(vector(x)) * PROBE) + mix_quaternion(*UnitQuaternion::from_scaled_axis(vector(x)));
    quaternion_with_tolerance: Exact at [ZERO, ORDINARY] =>
        mix(UnitQuaternion::from_scaled_axis_eps(vector(x), 1e-12) * PROBE);
    quaternion_from_axis_angle: Exact at [ZERO, ORDINARY] =>
        mix(UnitQuaternion::from_axis_angle(&Vector3::z_axis(), x[0] + x[1] * x[2]) * PROBE);
    motions: Exact at [ZERO, ORDINARY] => {
        let motion = Isometry3::new(PROBE * x[0], vector(x)) * Pose::rotation(vector(x) * 0.5);
        let others = IsometryMatrix3::new(PROBE, vector(x)) * PROBE + Similarity3::new(PROBE, vector(x), 2.0) * PROBE;
        mix((motion * Point3::from(PROBE)).coords) + mix(others)
    };
    homogeneous: Exact at [ZERO, ORDINARY] => {
        let product = Matrix4::new_rotation(vector(x))
            * Matrix4::from_axis_angle(&Vector3::x_axis(), x[1])
            * Matrix4::new_rotation_wrt_point(vector(x), Point3::from(PROBE));
        mix((product * PROBE.push(1.0)).xyz())
    };
    constructor_as_a_value: Exact at [ZERO] => {
        let turns: Vec<_> = [vector(x)].into_iter().map(Rotation3::new).collect();
        mix(turns[0] * PROBE)
    };
    unannotated_generic_code: ExactOrNan at [ZERO], Exact at [ORDINARY] => mix(generic_turn(vector(x)));

    quaternion_logarithm: Exact at [ZERO, TINY, SMALL, ORDINARY, LARGE] =>
        mix(attitude(x).scaled_axis()) + mix_quaternion(attitude(x).ln());
    logarithm_of_the_negative: Exact at [ZERO] =>
        mix(UnitQuaternion::scaled_axis(&UnitQuaternion::new_unchecked(-*attitude(x))));
    matrix_logarithm: Exact at [ZERO, CLOSE, SMALL, ORDINARY], Nan at [[PI, 0.0, 0.0]] => mix(frame(x).scaled_axis());
    squared_angles: ExactGradient at [ZERO], Exact at [ORDINARY] =>
        attitude(x).angle().powi(2) + frame(x).angle().powi(2) + x[0];
    powers: Exact at [ZERO, SMALL, ORDINARY] =>
        mix(attitude(x).powf(0.3 + x[0]) * PROBE) + mix(frame(x).powf(1.5) * PROBE);
    power_of_zero: Exact at [ZERO] => mix(attitude([0.4 + x[1], x[2], 0.2]).powf(x[0]) * PROBE);
    quaternion_exponential: Exact at [ZERO, TINY, ORDINARY] => {
        let q = Quaternion::from_imag(vector(x));
        mix_quaternion(q.exp() + q.sinh() + q.cosh() + q.tanh())
    };
    exponential_on_the_real_axis: Nan at [ZERO], Exact at [ORDINARY] =>
        mix_quaternion(Quaternion::from_parts(0.5, vector(x)).exp());
    logarithm_near_the_real_axis: Exact at [CLOSE, ORDINARY] =>
        mix_quaternion(Quaternion::from_parts(1.0 + x[0], vector(x)).ln());
    quaternion_sine: ExactGradient at [ZERO], Exact at [ORDINARY] =>
        mix_quaternion(Quaternion::from_parts(0.5, vector(x)).sin());
    axis_and_angle: ExactOrNan at [ZERO], Exact at [ORDINARY] =>
        attitude(x).axis_angle().map_or(0.0, |(axis, angle)| mix(axis.into_inner() * angle));
    guarded_direction: ExactOrNan at [ZERO], Exact at [ORDINARY] =>
        vector(x).try_normalize(1e-12).map_or(0.0, |direction| mix(direction * vector(x).norm().sin()));
    angle_between_vectors: ExactOrNan at [ZERO], Exact at [ORDINARY] =>
        (Vector3::x() + vector(x)).angle(&Vector3::x()).powi(2) + x[0];
    screw_interpolation: ExactOrNan at [ZERO], Exact at [ORDINARY] => {
        let end = na::UnitDualQuaternion::from_parts(vector(x).into(), attitude(x));
        let start = na::UnitDualQuaternion::from_parts((vector(x) * 0.0).into(), attitude([0.0 * x[0]; 3]));
        mix(start.sclerp(&end, 0.3 + 0.0 * x[0]).rotation() * PROBE)
    };
    euler_angles: Exact at [ZERO, ORDINARY], Nan at [[0.0, FRAC_PI_2, 0.0]] => {
        let (roll, pitch, yaw) = frame(x).euler_angles();
        mix(Vector3::new(roll, pitch, yaw)) + attitude(x).euler_angles().1
    };

    interpolation: Exact at [ZERO, TINY, SMALL, ORDINARY] => {
        let start = UnitQuaternion::from_euler_angles(0.3, 0.1, -0.2);
        mix(start.slerp(&(start * attitude(x)), 0.3 + x[1]) * PROBE)
    };
    interpolation_of_motions: Exact at [ZERO, ORDINARY] => {
        let between = Pose::identity().lerp_slerp(&Pose::new(vector(x), vector(x)), 0.4);
        mix((between * Point3::from(PROBE)).coords) + mix(frame(x).slerp(&Rotation3::identity(), 0.3) * PROBE)
    };
    interpolation_of_directions: Exact at [ZERO, ORDINARY] => mix((PROBE + vector(x)).slerp(&PROBE, 0.3));
    between_directions: Exact at [ZERO, CLOSE, SMALL, ORDINARY] => {
        let (moved, other) = (PROBE + vector(x), Vector3::new(1.0, 0.2, 0.3));
        let of_axes = UnitQuaternion::rotation_between_axis(&Unit::new_normalize(PROBE), &Unit::new_normalize(moved));
        mix(Rotation3::rotation_between(&PROBE, &moved).unwrap() * other)
            + mix(UnitQuaternion::scaled_rotation_between(&moved, &PROBE, 0.4).unwrap() * other)
            + mix(of_axes.unwrap() * other)
    };
    nearest_rotation: Exact at [ZERO, ORDINARY] => {
        let matrix = Matrix3::new(1.0, x[0], x[1], x[2], 1.0, 0.0, -x[0], x[2], 1.0 + x[1]);
        mix(Rotation3::from_matrix(&matrix) * PROBE) + mix(UnitQuaternion::from_matrix(&matrix) * PROBE)
    };
    plane_rotations: Exact at [ZERO, ORDINARY] => {
        let nearest = Rotation2::from_matrix(&Matrix2::new(1.0, x[0], x[1], 1.0 + x[2]));
        nearest.angle() + UnitComplex::new(x[0]).slerp(&UnitComplex::new(x[1]), 0.3).im
    };
    mean_rotation: Exact at [ZERO, ORDINARY] =>
        mix(UnitQuaternion::mean_of([attitude(x), attitude([x[1], 0.0, x[0]])]) * PROBE);
}

#[test]
fn a_turned_axis_has_its_closed_form() {
    #[objective]
    fn miss(w: [f64; 3]) -> f64 {
        (Rotation3::new(Vector3::from(w)) * Vector3::x() - Vector3::y()).norm_squared()
    }
    // It is 2 - 2 R₂₁, and R₂₁ = w₃ + w₁ w₂ / 2 to second order.
    assert_eq!(miss.gradient(ZERO), Vector3::new(0.0, 0.0, -2.0));
    let hessian = Matrix3::new(0.0, -1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    assert_eq!(miss.hessian(ZERO), hessian);
}
