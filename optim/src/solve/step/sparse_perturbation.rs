//! Gauss-Newton is driven away from a saddle, so recovering from a step that was perturbed in every
//! direction shows a minimum, with no Hessian.

use super::normal_model::NormalModel;
use crate::linalg::{Pseudorandom, add_scaled, larger};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Iterate, State};

/// The perturbation is up to this fraction of its step, so that the step still goes down.
const SIZE: f64 = 0.7;
/// A saddle passes only if the way down from it has less than this fraction of the usual share in a
/// random direction.
pub const MISSED: f64 = 1e-3;

/// Sizes are those of the reducible part of the residuals.
#[derive(Default)]
pub struct SparsePerturbation {
    /// Along each axis, of the one that the run is recovering from; or zero.
    size: f64,
    /// The active set when it was made.
    active: Vec<usize>,
}

impl SparsePerturbation {
    /// Only full Gauss-Newton steps show anything.
    pub fn cancel(&mut self) {
        self.size = 0.0;
    }

    /// Takes in a new iterate.
    pub fn follow(&mut self, iterate: &Iterate) {
        if self.active != iterate.active.indices() {
            self.cancel();
        }
    }

    pub fn has_died_out(&self, reducible: f64, noise: f64) -> bool {
        larger(reducible, noise) < MISSED * self.size
    }

    /// Whether it has yet to die out, and can be seen to.
    pub fn is_awaited(&self, reducible: f64, noise: f64) -> bool {
        self.has_died_out(0.0, noise) && !self.has_died_out(reducible, noise)
    }

    /// Perturbs the state's direction, unless that has been done or it is too late. Returns what it
    /// costs in the model.
    pub fn update(
        &mut self,
        state: &mut State<'_>,
        model: &NormalModel,
        reducible: f64,
        noise: f64,
    ) -> f64 {
        let axes = state.iterate.free().count() as f64;
        let size = SIZE * reducible / axes.sqrt();
        if self.size > 0.0 || MISSED * size <= noise || !Mechanism::Perturbation.is_on() {
            return 0.0;
        }
        (self.size, self.active) = (size, state.iterate.active.indices().to_vec());
        let perturbation = model.perturbation(state, size);
        add_scaled(&mut state.direction, 1.0, &perturbation);
        Pseudorandom::MEAN_SQUARE * axes * size * size
    }
}
