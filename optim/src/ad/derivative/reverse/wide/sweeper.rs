//! What the sweeps do at a wide step.

use super::operation::Scratch;
use super::{Kind, Step, Wide};
use crate::base::pool::Pooled;

pub(in super::super) struct Sweeper<'a> {
    wide: &'a Wide,
    scratch: Option<Pooled<Scratch>>,
}

impl<'a> Sweeper<'a> {
    #[inline(always)]
    pub fn new(wide: &'a Wide) -> Self {
        let scratch = None;
        Self { wide, scratch }
    }

    fn scratch(&mut self) -> &mut Scratch {
        (self.scratch).get_or_insert_with(Pooled::take)
    }

    /// Passes the adjoints of a step's results to its parents, and copies an operation's to `kept`.
    #[inline(always)]
    pub fn pull_back(&mut self, step: Step, adjoints: &mut [f64], kept: Option<&mut [f64]>) {
        let wide = self.wide;
        match step.kind {
            Kind::Row(row) => row.pull_back(wide, adjoints[step.position as usize], adjoints),
            Kind::Operation(number) => {
                wide.operations[number].pull_back(wide, step, adjoints, self.scratch(), kept);
            }
        }
    }

    #[inline(always)]
    pub fn push_forward(&mut self, step: Step, tangents: &mut [f64]) {
        let wide = self.wide;
        match step.kind {
            Kind::Row(row) => tangents[step.position as usize] = row.tangent(wide, tangents),
            Kind::Operation(number) => {
                wide.operations[number].push_forward(wide, step, tangents, self.scratch());
            }
        }
    }

    /// As `pull_back`, for the tangents of the adjoints.
    #[inline(always)]
    pub fn pull_back_along(&mut self, step: Step, tangents: &[f64], adjoints: &mut [f64]) {
        let wide = self.wide;
        match step.kind {
            Kind::Row(row) => row.pull_back(wide, adjoints[step.position as usize], adjoints),
            Kind::Operation(number) => {
                let scratch = self.scratch();
                wide.operations[number].pull_back_along(wide, step, tangents, adjoints, scratch);
            }
        }
    }
}
