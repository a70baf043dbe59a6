//! Other starts, for a run that has found no minimum: the first one, in other units.

use crate::linalg::Pseudorandom;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Order, State};

/// Each start is the best of this many candidates.
const CANDIDATES: i32 = 24;
/// A candidate rescales a variable by up to this many powers of ten.
const DECADES: f64 = 6.0;

pub struct Scatter<'s> {
    start: &'s [f64],
    random: Pseudorandom,
    count: usize,
}

impl<'s> Scatter<'s> {
    pub fn new(start: &'s [f64]) -> Self {
        Self {
            start,
            random: Pseudorandom::default(),
            count: 0,
        }
    }

    /// The first has all variables rescaled alike. Later ones have a factor and a sign for each.
    pub fn next(&mut self, state: &mut State<'_>) -> Option<Vec<f64>> {
        let (mut least, mut best) = (f64::INFINITY, None);
        self.count += 1;
        for candidate in (0..CANDIDATES).filter(|_| Mechanism::Scatter.is_on()) {
            let shared = DECADES * (f64::from(2 * candidate + 1) / f64::from(CANDIDATES) - 1.0);
            for (x, &start) in state.trial.x.iter_mut().zip(self.start) {
                let factor = match self.count {
                    1 => 10_f64.powf(shared),
                    _ => 10_f64
                        .powf(DECADES * self.random.draw())
                        .copysign(self.random.draw() + 0.5),
                };
                *x = factor * if start == 0.0 { 1.0 } else { start };
            }
            state.iterate.active.clamp(&mut state.trial.x);
            let value = state
                .objective
                .evaluate(&mut state.trial, Order::Value)
                .ok()?;
            if value < least && value.is_finite() {
                (least, best) = (value, Some(state.trial.x.clone()));
            }
        }
        best
    }
}
