//! A sparse symmetric matrix, stored in the layout of its factor.

use std::sync::Arc;

use super::supervariables::Cliques;
use super::symbolic::Symbolic;
use crate::base::evaluator::Term;
use crate::linalg::{add_scaled, all_finite, dot};

/// Something that can list a symmetric matrix's terms, more than once.
pub type Terms<'a> = &'a mut dyn FnMut(&mut dyn FnMut(Term));

#[derive(Clone, Debug, Default)]
pub struct Symmetric {
    pub(super) symbolic: Arc<Symbolic>,
    /// Empty until it is first cleared.
    pub(super) values: Vec<f64>,
    scratch: Scratch,
}

/// A few rows of a Jacobian, with their columns in the order of elimination.
#[derive(Clone, Debug, Default)]
struct Scratch {
    /// A place in the high half, and the column's number in the low.
    keys: Vec<u64>,
    places: Vec<u32>,
    positions: Vec<u32>,
    /// Of two rows at a time, which halves the writes to the matrix.
    slopes: Vec<[f64; 2]>,
}

impl Symmetric {
    /// Room for a pattern, which is taken by [`clear`](Self::clear). `None` if its factor would have
    /// more than `max_entries`.
    pub fn for_cliques(cliques: &Cliques, max_entries: usize) -> Option<Self> {
        Some(Self {
            symbolic: Arc::new(Symbolic::analyse(cliques, max_entries)?),
            ..Self::default()
        })
    }

    /// The same for the pattern of `terms`.
    pub fn for_terms(dimension: usize, terms: Terms, max_entries: usize) -> Option<Self> {
        let mut pairs = Vec::new();
        terms(&mut |Term { row, column, .. }| {
            if column < row {
                pairs.push((row as u64) << u32::BITS | column as u64);
            }
        });
        pairs.sort_unstable();
        pairs.dedup();
        let mut cliques = Cliques::new(dimension);
        for pair in pairs {
            cliques.push(&[(pair >> u32::BITS) as u32, pair as u32]);
        }
        Self::for_cliques(&cliques, max_entries)
    }

    pub fn symbolic(&self) -> &Symbolic {
        &self.symbolic
    }

    pub fn clear(&mut self) {
        self.values.clear();
        self.values.resize(self.symbolic.entries(), 0.0);
    }

    /// Becomes the sum of `terms`. False if one lies outside the pattern.
    pub fn assemble(&mut self, terms: Terms) -> bool {
        let mut fits = true;
        self.clear();
        terms(
            &mut |Term { row, column, value }| match self.entry(row, column) {
                Some(entry) => *entry += value,
                None => fits = false,
            },
        );
        fits
    }

    #[inline]
    pub fn entry(&mut self, row: usize, column: usize) -> Option<&mut f64> {
        let (a, b) = (self.symbolic.places[row], self.symbolic.places[column]);
        let (panel, column) = (self.symbolic.owner(a.min(b)), a.min(b) as usize);
        let position = self.symbolic.find(panel, a.max(b), 0)?;
        Some(&mut self.values[panel.column(column).start + position])
    }

    /// Passes the entries on and below the diagonal that are not zero to `sink`.
    #[cfg(any(feature = "serde", test))]
    pub fn terms(&self, sink: &mut dyn FnMut(Term)) {
        let variable = |place: usize| self.symbolic.order[place] as usize;
        for panel in &self.symbolic.panels {
            for place in panel.columns() {
                let rows = self.symbolic.rows(panel).iter();
                for (&row, &value) in rows.zip(&self.values[panel.column(place)]) {
                    if row as usize >= place && value != 0.0 {
                        let (a, b) = (variable(row as usize), variable(place));
                        let (row, column) = (a.max(b), a.min(b));
                        sink(Term { row, column, value });
                    }
                }
            }
        }
    }

    /// Adds AᵀA, where `rows` holds the rows of A in these `columns`, end to end. False, with the matrix
    /// spoilt, if that lies outside the pattern.
    #[inline]
    pub fn add_gram(&mut self, columns: &[u32], rows: &[f64]) -> bool {
        let (symbolic, width) = (&*self.symbolic, columns.len());
        let Scratch {
            keys,
            places,
            positions,
            slopes,
        } = &mut self.scratch;
        let key = |(k, &column)| u64::from(symbolic.places[column as usize]) << u32::BITS | k;
        keys.clear();
        keys.extend((0_u64..).zip(columns).map(key));
        keys.sort_unstable();
        places.clear();
        places.extend(keys.iter().map(|key| (key >> u32::BITS) as u32));
        slopes.clear();
        let mut rest = rows;
        while !rest.is_empty() {
            let pair;
            (pair, rest) = rest.split_at(rest.len().min(2 * width));
            let slopes_in = |k: usize| [pair[k], pair.get(width + k).copied().unwrap_or_default()];
            slopes.extend(keys.iter().map(|&key| slopes_in(key as u32 as usize)));
        }
        positions.resize(width, 0);
        for (panel, run) in symbolic.by_panel(places) {
            if !symbolic.locate(panel, &places[run.start..], &mut positions[run.start..]) {
                return false;
            }
            for k in run {
                let target = &mut self.values[panel.column(places[k] as usize)];
                let mut rest = &slopes[..];
                while let Some((pair, later)) = rest.split_at_checked(width) {
                    add_outer_column(target, &positions[k..], &pair[k..]);
                    rest = later;
                }
            }
        }
        true
    }

    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.symbolic.dimension()];
        for panel in &self.symbolic.panels {
            for (k, &variable) in self.symbolic.order[panel.columns()].iter().enumerate() {
                diagonal[variable as usize] = self.values[panel.start + k * panel.height + k];
            }
        }
        diagonal
    }

    /// For a sum of [`add_gram`](Self::add_gram)s, whose diagonal bounds all its entries.
    pub fn has_finite_diagonal(&self) -> bool {
        all_finite(&self.diagonal())
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let symbolic = &*self.symbolic;
        let (mut product, mut inputs, mut sums) = (vec![0.0; vector.len()], Vec::new(), Vec::new());
        for panel in &symbolic.panels {
            let rows = symbolic.rows(panel).iter();
            let variables = rows.map(|&row| symbolic.order[row as usize] as usize);
            inputs.clear();
            inputs.extend(variables.clone().map(|variable| vector[variable]));
            sums.clear();
            sums.resize(panel.height, 0.0);
            let columns = self.values[panel.entries()].chunks_exact(panel.height);
            for (k, column) in columns.enumerate() {
                sums[k] += dot(&column[k..], &inputs[k..]);
                add_scaled(&mut sums[k + 1..], inputs[k], &column[k + 1..]);
            }
            for (variable, sum) in variables.zip(&sums) {
                product[variable] += sum;
            }
        }
        product
    }
}

/// Adds the first column of a aᵀ + b bᵀ to `target`, at rising `positions`. `pairs` holds a and b.
#[inline(always)]
fn add_outer_column(target: &mut [f64], positions: &[u32], pairs: &[[f64; 2]]) {
    /// Shorter columns do not repay a vector loop.
    const LONG: usize = 16;
    let [first_a, first_b] = pairs[0];
    let products = pairs.iter().map(|[a, b]| a * first_a + b * first_b);
    let span = || positions[0] as usize..positions[positions.len() - 1] as usize + 1;
    if positions.len() >= LONG && span().len() == positions.len() {
        (target[span()].iter_mut().zip(products)).for_each(|(entry, product)| *entry += product);
    } else {
        (positions.iter().zip(products)).for_each(|(&k, product)| target[k as usize] += product);
    }
}
