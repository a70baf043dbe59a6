//! The diagonal of a sparse matrix's inverse, by selected inversion (Takahashi, Fagan and Chin, 1973).
//!
//! The entries of the inverse within the factor's pattern depend on no others, so they cost only a few
//! factorisations.

use super::cholesky::Cholesky;
use super::symbolic::Panel;
use crate::linalg::dot;

impl Cholesky {
    /// It is zero for a variable that is held.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let symbolic = &*self.symbolic;
        let (mut inverse, mut square) = (vec![0.0; self.values.len()], Vec::new());
        let mut diagonal = vec![0.0; symbolic.dimension()];
        for panel in symbolic.panels.iter().rev() {
            self.gather(panel, &inverse, &mut square);
            let height = panel.height;
            for (k, place) in panel.columns().enumerate().rev() {
                let factor = &self.values[panel.column(place)];
                let (per_pivot, below) = (factor[k].recip(), &factor[k + 1..]);
                let column = &mut inverse[panel.column(place)];
                for row in k + 1..height {
                    column[row] = -per_pivot * dot(below, &square[row * height..][k + 1..height]);
                    (square[row * height + k], square[k * height + row]) =
                        (column[row], column[row]);
                }
                column[k] = per_pivot * (per_pivot - dot(below, &column[k + 1..]));
                square[k * height + k] = column[k];
                diagonal[symbolic.order[place] as usize] = column[k];
            }
        }
        (self.held.iter()).for_each(|&variable| diagonal[variable] = 0.0);
        diagonal
    }

    /// Makes `square` the inverse in the rows of `panel`, as far as the later panels have it.
    fn gather(&self, panel: &Panel, inverse: &[f64], square: &mut Vec<f64>) {
        let (symbolic, Panel { width, height, .. }) = (&*self.symbolic, *panel);
        let below = &symbolic.rows(panel)[width..];
        let mut positions = vec![0; below.len()];
        square.resize(height * height, 0.0);
        for (source, run) in symbolic.by_panel(below) {
            symbolic.locate(source, &below[run.start..], &mut positions[run.start..]);
            for k in run {
                let (column, own) = (&inverse[source.column(below[k] as usize)], width + k);
                for (row, &position) in (own..).zip(&positions[k..]) {
                    let entry = column[position as usize];
                    (square[row * height + own], square[own * height + row]) = (entry, entry);
                }
            }
        }
    }
}
