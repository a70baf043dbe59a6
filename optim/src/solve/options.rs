//! The settings that a solver reads, and the checks on them.

use super::certify::AtKinks;
use super::limits::Limits;
use super::step::Method;
use crate::base::bounds::Constraints;
use crate::base::error::{Error, ErrorKind};
use crate::base::names::Naming;

/// The last Newton step squares the relative error, which takes this to rounding level.
const DEFAULT_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub method: Method,
    pub constraints: Constraints,
    pub tolerance: f64,
    pub limits: Limits,
    pub at_kinks: AtKinks,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            constraints: Constraints::default(),
            tolerance: DEFAULT_TOLERANCE,
            limits: Limits::default(),
            at_kinks: AtKinks::Fail,
        }
    }
}

impl Options {
    /// Checks all that can be checked without calling the function, bounds apart.
    pub fn validate(&self, start: &[f64], names: &Naming) -> Result<(), Error> {
        if start.is_empty() {
            return Err(Error::new(
                ErrorKind::InvalidStart,
                "the starting point is empty; give one value for each variable",
            ));
        }
        if let Some(index) = start.iter().position(|x| !x.is_finite()) {
            let (name, value) = (names.names().get(index), start[index]);
            return Err(Error::new(
                ErrorKind::InvalidStart,
                format!("`{name}` is {value} in the starting point; start from finite values"),
            ));
        }
        if !(0.0..1.0).contains(&self.tolerance) {
            return Err(Error::new(
                ErrorKind::InvalidSetting,
                format!(
                    "the tolerance is {:?}, but it is a relative error; choose one from 0 to below 1",
                    self.tolerance
                ),
            ));
        }
        self.method.validate()
    }
}
