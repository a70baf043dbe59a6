//! The thresholds that more than one part of the solver needs. All are relative, so that no decision
//! depends on the problem's units.

/// The rounding error assumed in one computed number.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Anything this small beside the numbers that it came from is their accumulated rounding error.
pub const LOST_IN_ROUNDING: f64 = 1e-14;
/// The least that stands clear of that error.
pub const CLEAR_OF_ROUNDING: f64 = 1e-12;
/// Cancellation inside a function seldom costs it more than half its digits.
pub const HALF_PRECISION: f64 = 1e-8;
/// Curvature below this fraction of the Hessian's diagonal cannot be told from none.
pub const NO_CURVATURE: f64 = 1e-9;

/// A step that leaves rounding behind, and passes any kink on which a line search has ended.
pub const TINY_STEP: f64 = 1e-10;
/// Over a step this short a smooth function is quadratic, so two Newton steps reach rounding level.
pub const SHORT_STEP: f64 = 1e-6;
/// A step longer than this is travel, and no longer refinement.
pub const LONG_STEP: f64 = 1e-3;
/// A variable that has changed by this factor has gone somewhere.
pub const GROWN: f64 = 10.0;
/// What has grown by this factor has left all that is known of its scale behind.
pub const FAR: f64 = 1e12;
/// No problem in floating point spans this factor.
pub const EXTREME: f64 = 1e100;

/// Beyond this a square, and so a curvature, comes close to overflow.
pub const SQUARE_OVERFLOWS: f64 = 1e145;

/// So many attempts in a row that achieve next to nothing are no accident.
pub const FUTILE_ATTEMPTS: usize = 6;
/// Enough for a search by halving to cross sixty orders of magnitude.
pub const MAX_TRIALS: usize = 200;
/// Up to this many variables a Hessian costs about as little as a gradient.
pub const FEW_VARIABLES: usize = 12;
/// Cheap steps go on to this fraction of the tolerance, so that one more Hessian is enough.
pub const WITHIN_TOLERANCE: f64 = 0.3;
