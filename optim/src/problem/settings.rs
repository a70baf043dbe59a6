//! Settings, each available on a [`Problem`] and directly on the function.

use super::{Annotated, Problem};
use crate::derivative::Differentiation;

macro_rules! settings {
    ($($(#[$doc:meta])* fn $name:ident($problem:ident $(, $argument:ident: $Argument:ty)*) $body:block)*) => {
        impl<F, D> Problem<F, D> {$(
            $(#[$doc])*
            #[inline]
            pub fn $name(self $(, $argument: $Argument)*) -> Self {
                let mut $problem = self;
                $body
                $problem
            }
        )*}

        /// Starts a [`Problem`] from an annotated function that takes no data.
        pub trait Configure<Rest>: Annotated<Rest> + Sized {$(
            #[doc = concat!("See [`Problem::", stringify!($name), "`].")]
            #[inline]
            fn $name(self $(, $argument: $Argument)*) -> Problem<Self::Function> {
                Problem::new(()).$name($($argument),*)
            }
        )*}
    };
}

impl<F: Annotated<Rest>, Rest> Configure<Rest> for F {}

settings! {
    /// Chooses forward or reverse mode. The default picks by the number of variables.
    fn differentiation(problem, mode: Differentiation) {
        problem.differentiation = mode;
    }
}
