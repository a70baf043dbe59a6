//! Logarithms, powers and angles of quaternions and of rotations in space.

use std::marker::PhantomData;

use nalgebra::{Quaternion, Rotation3, Unit, UnitQuaternion};

use super::entry::undefined;
use super::rotation_vector::{Vector, arc, is_small_angle, pure_exponential, rotation_by};
use super::routing::{Rules, has_rules};
use super::values::Valued;
use crate::ad::scalar::{Carrier, Real, Variable};

has_rules!([C: Carrier] Quaternion<Variable<C>>: exp exp_eps ln powf sinh cosh tanh);
has_rules!([C: Carrier] UnitQuaternion<Variable<C>>: exp ln powf scaled_axis euler_angles);
has_rules!([C: Carrier] Rotation3<Variable<C>>: powf scaled_axis euler_angles euler_angles_ordered);

/// Roll, pitch and yaw, as nalgebra gives them.
type EulerAngles<C> = (Variable<C>, Variable<C>, Variable<C>);

/// `powf`, as the macros spell it when the exponent is a variable.
macro_rules! variable_power {
    ($Output:ident) => {
        pub fn __powf(self, exponent: impl Real<C>, _: PhantomData<C>) -> $Output<Variable<C>> {
            self.powf(exponent)
        }
    };
}

impl<C: Carrier> Rules<Quaternion<Variable<C>>> {
    variable_power!(Quaternion);

    pub fn exp(self) -> Quaternion<Variable<C>> {
        self.exp_eps(Variable::constant(f64::EPSILON))
    }

    pub fn exp_eps(self, tolerance: Variable<C>) -> Quaternion<Variable<C>> {
        let (q, tolerance) = (self.0, tolerance.value);
        let plain = q.values();
        // On the real axis nalgebra gives 1, which is a jump unless the real part is zero.
        let jumps = plain.imag().norm() <= tolerance && plain.w.abs() > tolerance;
        let result = match jumps {
            true => Quaternion::from([undefined(q.coords.iter().copied()); 4]),
            false => pure_exponential(q.imag()) * q.w.exp(),
        };
        result.with_values(&plain.exp_eps(tolerance))
    }

    pub fn ln(self) -> Quaternion<Variable<C>> {
        let q = self.0;
        Quaternion::from_parts(q.norm().ln(), arc(q.imag(), q.w)).with_values(&q.values().ln())
    }

    pub fn powf(self, exponent: impl Real<C>) -> Quaternion<Variable<C>> {
        Self(self.ln() * exponent.variable()).exp()
    }

    pub fn sinh(self) -> Quaternion<Variable<C>> {
        (Self(self.0).exp() - Self(-self.0).exp()).half()
    }

    pub fn cosh(self) -> Quaternion<Variable<C>> {
        (Self(self.0).exp() + Self(-self.0).exp()).half()
    }

    pub fn tanh(self) -> Quaternion<Variable<C>> {
        let (values, cosh) = (self.0.values().tanh(), Self(self.0).cosh());
        (self.sinh() * cosh.conjugate() / cosh.norm_squared()).with_values(&values)
    }
}

impl<C: Carrier> Rules<UnitQuaternion<Variable<C>>> {
    variable_power!(UnitQuaternion);

    pub fn scaled_axis(self) -> Vector<C> {
        let q = self.0.into_inner();
        let q = if q.w.value < 0.0 { -q } else { q };
        let vector = arc(q.imag(), q.w).map(|half| half * 2.0);
        vector.with_values(&self.0.values().scaled_axis())
    }

    pub fn exp(self) -> Quaternion<Variable<C>> {
        Rules(self.0.into_inner()).exp()
    }

    pub fn ln(self) -> Quaternion<Variable<C>> {
        Quaternion::from_imag(self.scaled_axis())
    }

    pub fn powf(self, exponent: impl Real<C>) -> UnitQuaternion<Variable<C>> {
        let values = self.0.values().powf(exponent.plain());
        rotation_by(self.scaled_axis() * exponent.variable()).with_values(&values)
    }

    pub fn euler_angles(self) -> EulerAngles<C> {
        Rules(self.0.to_rotation_matrix()).euler_angles()
    }
}

impl<C: Carrier> Rules<Rotation3<Variable<C>>> {
    variable_power!(Rotation3);

    pub fn scaled_axis(self) -> Vector<C> {
        let (m, plain) = (self.0.matrix(), self.0.values());
        let sine = Vector::new(m.m32 - m.m23, m.m13 - m.m31, m.m21 - m.m12).map(|x| x * 0.5);
        let cosine = (m.trace() - 1.0) * 0.5;
        let radius = sine.values().norm_squared() + cosine.value.powi(2);
        let vector = if is_small_angle(cosine.value, &[radius]) {
            arc(sine, cosine)
        } else if plain.axis().is_some() {
            self.0.scaled_axis()
        } else {
            // A half turn, for which nalgebra gives zero.
            Vector::repeat(self.undefined())
        };
        vector.with_values(&plain.scaled_axis())
    }

    pub fn powf(self, exponent: impl Real<C>) -> Rotation3<Variable<C>> {
        let values = self.0.values().powf(exponent.plain());
        Rotation3::from(rotation_by(self.scaled_axis() * exponent.variable())).with_values(&values)
    }

    pub fn euler_angles(self) -> EulerAngles<C> {
        let angles = self.0.euler_angles();
        let is_locked = self.0[(2, 0)].value.abs() >= 1.0;
        if is_locked {
            self.in_gimbal_lock(angles.into()).into()
        } else {
            angles
        }
    }

    pub fn euler_angles_ordered(
        self,
        axes: [Unit<Vector<C>>; 3],
        extrinsic: bool,
    ) -> ([Variable<C>; 3], bool) {
        match self.0.euler_angles_ordered(axes, extrinsic) {
            (angles, false) => (self.in_gimbal_lock(angles), false),
            observable => observable,
        }
    }

    fn in_gimbal_lock(&self, angles: [Variable<C>; 3]) -> [Variable<C>; 3] {
        let undefined = self.undefined();
        angles.map(|angle| undefined.with_value(angle.value))
    }

    fn undefined(&self) -> Variable<C> {
        undefined(self.0.matrix().iter().copied())
    }
}
