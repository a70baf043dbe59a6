//! GradBench's `det`: a determinant by expansion in minors, none of which is kept for reuse.

use serde_json::{Value, json};

use crate::{Model, Random};

/// The variables are the matrix, row by row.
pub struct Determinant {
    pub order: usize,
}

/// The minor of the last rows in these columns. Adds its gradient, times `weight`.
fn expand(
    x: &[f64],
    order: usize,
    columns: &mut [usize],
    weight: f64,
    gradient: &mut [f64],
) -> f64 {
    let row = (order - columns.len()) * order;
    if let [column] = *columns {
        gradient[row + column] += weight;
        return x[row + column];
    }
    let (mut total, mut sign) = (0.0, 1.0);
    for j in 0..columns.len() {
        // Brings each column to the front in turn, and leaves the others in order.
        columns.swap(0, j);
        let place = row + columns[0];
        let entry = sign * x[place];
        let minor = expand(x, order, &mut columns[1..], weight * entry, gradient);
        gradient[place] += weight * sign * minor;
        total += entry * minor;
        sign = -sign;
    }
    for j in 1..columns.len() {
        columns.swap(j - 1, j);
    }
    total
}

impl Model for Determinant {
    const NAME: &str = "GradBench det";

    fn generate() -> Self {
        Self { order: 8 }
    }

    fn start(&self) -> Vec<f64> {
        Random::new(114).normals(self.order * self.order, 1.0)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        expand(
            x,
            self.order,
            &mut Vec::from_iter(0..self.order),
            1.0,
            gradient,
        )
    }

    fn data(&self) -> Value {
        json!({ "order": self.order })
    }
}
