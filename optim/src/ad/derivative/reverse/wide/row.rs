//! A sum of multiples of positions: one row of a Jacobian.

use std::ops::Range;

use super::super::tape::{Index, foreign_position, of_parent};
use super::Wide;
use crate::ad::scalar::Partials;
use crate::linalg::{add_scaled, dot};

#[derive(Clone, Copy)]
pub struct Row {
    /// Where its slopes start among the tape's numbers.
    slopes: usize,
    length: Index,
    parents: Parents,
}

#[derive(Clone, Copy)]
enum Parents {
    /// Consecutive, from this one.
    Run(Index),
    /// Where they start among the tape's parents.
    Listed(usize),
}

/// Whether each position is `step` beyond the last. With no early exit, it vectorises.
#[inline(always)]
pub(super) fn is_progression(positions: &[Index], step: Index) -> bool {
    let pairs = positions.iter().zip(&positions[1..]);
    pairs.fold(0, |gaps, (a, b)| gaps | (a.wrapping_add(step) ^ b)) == 0
}

impl Parents {
    #[inline(always)]
    fn of(positions: &[Index], listed: &mut Vec<Index>) -> Self {
        if is_progression(positions, 1) {
            return Self::Run(positions[0]);
        }
        listed.extend_from_slice(positions);
        Self::Listed(listed.len() - positions.len())
    }
}

impl Row {
    #[inline(always)]
    pub(super) fn store(Partials { positions, slopes }: Partials<'_>, wide: &mut Wide) -> Self {
        Self::with(Parents::of(positions, &mut wide.parents), slopes, wide)
    }

    #[inline(always)]
    pub(super) fn store_run(first: Index, slopes: &[f64], wide: &mut Wide) -> Self {
        Self::with(Parents::Run(first), slopes, wide)
    }

    #[inline(always)]
    fn with(parents: Parents, slopes: &[f64], wide: &mut Wide) -> Self {
        wide.numbers.extend_from_slice(slopes);
        Self {
            slopes: wide.numbers.len() - slopes.len(),
            length: slopes.len() as Index,
            parents,
        }
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.length as usize
    }

    /// Its parents, if they are consecutive.
    #[inline(always)]
    pub fn run(self) -> Option<Range<usize>> {
        match self.parents {
            Parents::Run(first) => Some(first as usize..first as usize + self.length()),
            Parents::Listed(_) => None,
        }
    }

    #[inline(always)]
    fn slopes(self, wide: &Wide) -> &[f64] {
        &wide.numbers[self.slopes..][..self.length()]
    }

    #[inline(always)]
    pub(in super::super) fn visit(self, wide: &Wide, mut visit: impl FnMut(Index, f64)) {
        let slopes = self.slopes(wide).iter().copied();
        match self.parents {
            Parents::Run(first) => (first..).zip(slopes).for_each(|(a, b)| visit(a, b)),
            Parents::Listed(start) => {
                (wide.parents[start..].iter().zip(slopes)).for_each(|(&a, b)| visit(a, b))
            }
        }
    }

    #[inline(always)]
    pub(super) fn pull_back(self, wide: &Wide, adjoint: f64, adjoints: &mut [f64]) {
        match self.run() {
            Some(run) => {
                let targets = adjoints.get_mut(run).unwrap_or_else(|| foreign_position());
                add_scaled(targets, adjoint, self.slopes(wide));
            }
            None => self.visit(wide, |parent, slope| {
                *of_parent(adjoints, parent) += slope * adjoint
            }),
        }
    }

    #[inline(always)]
    pub(super) fn tangent(self, wide: &Wide, tangents: &[f64]) -> f64 {
        if let Some(run) = self.run() {
            return dot(self.slopes(wide), &tangents[run]);
        }
        let mut total = 0.0;
        self.visit(wide, |parent, slope| {
            total += slope * tangents[parent as usize]
        });
        total
    }
}

impl Wide {
    /// Gives every parent and result of the rows another position. There may be no operations.
    pub fn renumber(&mut self, mut number: impl FnMut(Index) -> Index) {
        self.parents.iter_mut().for_each(|p| *p = number(*p));
        // The rows of a data set all read one run, which is then numbered once.
        let mut last = None;
        for step in &mut self.steps {
            step.position = number(step.position);
            let super::Kind::Row(row) = &mut step.kind else {
                unreachable!("operations are not recorded where positions change")
            };
            let Some(run) = row.run() else { continue };
            row.parents = match &last {
                Some((same, parents)) if *same == run => *parents,
                _ => {
                    let start = self.parents.len();
                    (self.parents).extend(run.clone().map(|parent| number(parent as Index)));
                    match &self.parents[start..] {
                        numbers if is_progression(numbers, 1) => Parents::Run(numbers[0]),
                        _ => Parents::Listed(start),
                    }
                }
            };
            last = Some((run, row.parents));
        }
    }
}
