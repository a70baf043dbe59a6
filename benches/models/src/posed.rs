//! One interface to objectives whose variables and data differ in type.

use std::time::Duration;

use model_peers::Model;
use nalgebra::DVector;
use optim::Minimum;

/// A model with an objective for optim.
pub trait Posed: Model {
    type Variables;

    /// The flat list `x`, in the shape that the objective takes.
    fn variables(x: &[f64]) -> Self::Variables;

    /// The plain function.
    fn value(&self, x: &Self::Variables) -> f64;

    /// optim's gradient.
    fn derived_gradient(&self, x: &Self::Variables) -> DVector<f64>;
}

/// A model that has a minimum.
pub trait Minimised: Posed {
    /// The inverse of [`Posed::variables`].
    fn flatten(x: &Self::Variables) -> Vec<f64>;

    /// optim's solve, with no setting but a limit on its time, if there is one.
    fn minimize(
        &self,
        start: &Self::Variables,
        cap: Option<Duration>,
    ) -> Result<Minimum<Self::Variables>, optim::Error>;
}

/// Implements [`Posed`], and with `flatten` also [`Minimised`].
macro_rules! pose {
    (
        $Model:ty, |$model:pat_param| $problem:expr,
        value: |$point:pat_param| $value:expr,
        variables: |$flat:ident| -> $Variables:ty $variables:block,
        $(flatten: |$shaped:ident| $flatten:expr,)?
    ) => {
        impl $crate::posed::Posed for $Model {
            type Variables = $Variables;

            fn variables($flat: &[f64]) -> $Variables $variables

            fn value(&self, $point: &$Variables) -> f64 {
                let $model = self;
                $value
            }

            fn derived_gradient(&self, x: &$Variables) -> nalgebra::DVector<f64> {
                let $model = self;
                nalgebra::DVector::from_column_slice($problem.gradient(x).as_slice())
            }
        }

        $crate::posed::pose!(@minimised $Model, $model, $problem $(, $shaped, $flatten)?);
    };
    (@minimised $Model:ty, $model:pat, $problem:expr) => {};
    (@minimised $Model:ty, $model:pat, $problem:expr, $shaped:ident, $flatten:expr) => {
        impl $crate::posed::Minimised for $Model {
            fn flatten($shaped: &Self::Variables) -> Vec<f64> {
                $flatten
            }

            fn minimize(
                &self,
                start: &Self::Variables,
                cap: Option<std::time::Duration>,
            ) -> Result<optim::Minimum<Self::Variables>, optim::Error> {
                let $model = self;
                match cap {
                    Some(cap) => $problem.max_time(cap).minimize(start),
                    None => $problem.minimize(start),
                }
            }
        }
    };
}
pub(crate) use pose;
