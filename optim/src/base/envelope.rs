//! A symmetric matrix that stores each row from its first non-zero to the diagonal.

/// The lower triangle of a symmetric matrix, in envelope (skyline) storage.
///
/// A Cholesky factor fills nothing outside the envelope, so one type and one factorisation serve
/// dense, banded and arrow-shaped Hessians.
#[derive(Clone, Debug, Default)]
pub(crate) struct Envelope {
    /// Where each row begins in `values`, and then where the last ends. Empty until the first reset.
    starts: Vec<usize>,
    values: Vec<f64>,
}

/// The stored rows, in order.
pub(crate) struct Rows<'a> {
    ends: std::slice::Iter<'a, usize>,
    begin: usize,
    values: &'a [f64],
}

impl<'a> Iterator for Rows<'a> {
    type Item = &'a [f64];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [f64]> {
        let end = *self.ends.next()?;
        Some(&self.values[std::mem::replace(&mut self.begin, end)..end])
    }
}

impl Envelope {
    /// Becomes a zero matrix whose rows begin at `first_columns`, keeping its allocation.
    pub fn reset(&mut self, first_columns: impl Iterator<Item = usize>) {
        let mut end = 0;
        self.starts.clear();
        self.starts.push(0);
        self.starts
            .extend(first_columns.enumerate().map(|(row, first)| {
                end += row - first + 1;
                end
            }));
        self.values.clear();
        self.values.resize(end, 0.0);
    }

    /// Becomes the lower triangle of a matrix that is given in full.
    pub fn set_dense(&mut self, n: usize, entries: &[f64]) {
        if self.dimension() != n || self.values.len() != n * (n + 1) / 2 {
            self.reset(std::iter::repeat_n(0, n));
        }
        // In one loop, since each short row would otherwise be a call to copy it.
        let (mut row, mut column) = (0, 0);
        for value in &mut self.values {
            *value = entries[row * n + column];
            (row, column) = if column == row {
                (row + 1, 0)
            } else {
                (row, column + 1)
            };
        }
    }

    pub fn dimension(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    fn span(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The stored entries of a row, ending with the diagonal.
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[self.span(row)]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let span = self.span(row);
        &mut self.values[span]
    }

    /// Becomes a copy of `other`, keeping its allocation.
    pub fn copy_from(&mut self, other: &Self) {
        self.starts.clone_from(&other.starts);
        self.values.clone_from(&other.values);
    }

    #[inline]
    pub fn rows(&self) -> Rows<'_> {
        Rows {
            ends: self.starts.get(1..).unwrap_or_default().iter(),
            begin: 0,
            values: &self.values,
        }
    }

    /// The rows end to end.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Where each row begins and the last ends, and the rows end to end.
    #[inline]
    pub fn parts_mut(&mut self) -> (&[usize], &mut [f64]) {
        (&self.starts, &mut self.values)
    }

    /// Gives the variables at `indices`, which are sorted, the rows and columns of the identity.
    pub fn isolate(&mut self, indices: &[usize]) {
        let mut passed = 0;
        for index in 0..self.dimension() {
            let row = self.row_mut(index);
            let width = row.len() - 1;
            if indices.get(passed) == Some(&index) {
                passed += 1;
                row.fill(0.0);
                row[width] = 1.0;
                continue;
            }
            let first = index - width;
            let columns = indices[..passed].iter().rev();
            for column in columns.take_while(|&&column| column >= first) {
                row[column - first] = 0.0;
            }
        }
    }
}
