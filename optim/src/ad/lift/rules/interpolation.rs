//! Spherical interpolation, whose usual weights are 0 / 0 between equal directions.

use nalgebra::allocator::Allocator;
use nalgebra::{
    DefaultAllocator, Dim, Isometry, OVector, Rotation3, Storage, U1, Unit, UnitQuaternion, Vector,
};

use super::entry::undefined;
use super::rotation_vector::is_small_angle;
use super::routing::{HasRule, MatrixRules, Rules, has_rules};
use super::rule;
use super::values::Valued;
use crate::ad::scalar::series::{atanc_from_square, sinc_from_square};
use crate::ad::scalar::{Carrier, Variable};

type Direction<C, D> = Unit<OVector<Variable<C>, D>>;

pub struct DirectionRules<C: Carrier, D: Dim>(Direction<C, D>)
where
    DefaultAllocator: Allocator<D>;

macro_rules! of_directions {
    ($($name:ident)*) => {$(
        impl<C: Carrier, D: Dim, S: Storage<Variable<C>, D>> HasRule<rule::$name> for Unit<Vector<Variable<C>, D, S>>
        where
            DefaultAllocator: Allocator<D>,
        {
            type Rules = DirectionRules<C, D>;

            fn rules(&self) -> Self::Rules {
                DirectionRules(Unit::new_unchecked(self.clone_owned()))
            }
        }
    )*};
}
of_directions!(slerp try_slerp);

impl<C: Carrier, D: Dim> DirectionRules<C, D>
where
    DefaultAllocator: Allocator<D>,
{
    pub fn slerp<S: Storage<Variable<C>, D>>(
        self,
        end: &Unit<Vector<Variable<C>, D, S>>,
        t: Variable<C>,
    ) -> Direction<C, D> {
        let start = self.0.clone();
        self.try_slerp(end, t, Variable::constant(f64::EPSILON))
            .unwrap_or_else(|| {
                // Between opposite directions nalgebra stays at the start.
                let undefined = undefined(start.iter().chain(end.iter()).copied());
                Unit::new_unchecked(start.map(|entry| undefined.with_value(entry.value)))
            })
    }

    pub fn try_slerp<S: Storage<Variable<C>, D>>(
        self,
        end: &Unit<Vector<Variable<C>, D, S>>,
        t: Variable<C>,
        tolerance: Variable<C>,
    ) -> Option<Direction<C, D>> {
        let (start, end) = (self.0, Unit::new_unchecked(end.clone_owned()));
        let (from, to) = (start.values(), end.values());
        if !is_small_angle(from.dot(&to), &[from.norm_squared(), to.norm_squared()]) {
            return start.try_slerp(&end, t, tolerance);
        }
        let values = from.try_slerp(&to, t.value, tolerance.value)?;
        let (a, b) = (start.into_inner(), end.into_inner());
        // The squares of the tangent of half the angle, and of the angle.
        let tangent = (&a - &b).norm_squared() / (&a + &b).norm_squared();
        let angle = 4.0 * tangent * atanc_from_square(tangent).powi(2);
        let weight = |t: Variable<C>| t * sinc_from_square(t * t * angle) / sinc_from_square(angle);
        Some(Unit::new_unchecked(a * weight(1.0 - t) + b * weight(t)).with_values(&values))
    }
}

impl<C: Carrier, D: Dim> MatrixRules<Variable<C>, D, U1>
where
    DefaultAllocator: Allocator<D>,
{
    pub fn slerp<S: Storage<Variable<C>, D>>(
        self,
        end: &Vector<Variable<C>, D, S>,
        t: Variable<C>,
    ) -> OVector<Variable<C>, D> {
        let end = Unit::new_normalize(end.clone_owned());
        let between = DirectionRules(Unit::new_normalize(self.0)).slerp(&end, t);
        between.into_inner()
    }
}

impl<C: Carrier> Rules<UnitQuaternion<Variable<C>>> {
    pub fn try_slerp(
        self,
        end: &UnitQuaternion<Variable<C>>,
        t: Variable<C>,
        tolerance: Variable<C>,
    ) -> Option<UnitQuaternion<Variable<C>>> {
        let is_far_side = self.0.values().dot(&end.values()) < 0.0;
        let end = Unit::new_unchecked(if is_far_side { -end.coords } else { end.coords });
        let start = DirectionRules::<C, nalgebra::U4>(Unit::new_unchecked(self.0.coords));
        let between = start.try_slerp(&end, t, tolerance)?;
        Some(Unit::new_unchecked(between.into_inner().into()))
    }
}

impl<C: Carrier> Rules<Rotation3<Variable<C>>> {
    pub fn try_slerp(
        self,
        end: &Rotation3<Variable<C>>,
        t: Variable<C>,
        tolerance: Variable<C>,
    ) -> Option<Rotation3<Variable<C>>> {
        let [start, end] = [self.0, *end].map(UnitQuaternion::from);
        Some(Rules(start).try_slerp(&end, t, tolerance)?.into())
    }
}

macro_rules! of_either_representation {
    ($($Rotation:ty),*) => {$(
        has_rules!([C: Carrier] $Rotation: slerp try_slerp);
        has_rules!([C: Carrier] Isometry<Variable<C>, $Rotation, 3>: lerp_slerp try_lerp_slerp);

        impl<C: Carrier> Rules<$Rotation> {
            pub fn slerp(self, end: &$Rotation, t: Variable<C>) -> $Rotation {
                self.try_slerp(end, t, Variable::constant(f64::EPSILON))
                    .expect("the plain function panics here too: the interpolation is ambiguous")
            }
        }

        impl<C: Carrier> Rules<Isometry<Variable<C>, $Rotation, 3>> {
            pub fn lerp_slerp(
                self,
                end: &Isometry<Variable<C>, $Rotation, 3>,
                t: Variable<C>,
            ) -> Isometry<Variable<C>, $Rotation, 3> {
                let shift = self.0.translation.vector.lerp(&end.translation.vector, t);
                Isometry::from_parts(shift.into(), Rules(self.0.rotation).slerp(&end.rotation, t))
            }

            pub fn try_lerp_slerp(
                self,
                end: &Isometry<Variable<C>, $Rotation, 3>,
                t: Variable<C>,
                tolerance: Variable<C>,
            ) -> Option<Isometry<Variable<C>, $Rotation, 3>> {
                let shift = self.0.translation.vector.lerp(&end.translation.vector, t);
                let rotation = Rules(self.0.rotation).try_slerp(&end.rotation, t, tolerance)?;
                Some(Isometry::from_parts(shift.into(), rotation))
            }
        }
    )*};
}
of_either_representation!(UnitQuaternion<Variable<C>>, Rotation3<Variable<C>>);
