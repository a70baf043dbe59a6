//! This crate has an accessor with effects, which a gathered total must not call again.

use std::ops::{Index, IndexMut};

use optim::prelude::*;

use crate::{check, point};

#[differentiable]
struct Mean {
    sum: f64,
    count: usize,
}

#[differentiable]
impl Index<usize> for Mean {
    type Output = f64;

    fn index(&self, _: usize) -> &f64 {
        &self.sum
    }
}

#[differentiable]
impl IndexMut<usize> for Mean {
    fn index_mut(&mut self, _: usize) -> &mut f64 {
        self.count += 1;
        &mut self.sum
    }
}

#[objective]
fn mean_product(x: &[f64], terms: usize) -> f64 {
    let mut mean = Mean { sum: 0.0, count: 0 };
    for k in 0..terms {
        mean[0] += x[k % 5] * x[k % 3];
    }
    mean.sum / mean.count as f64
}

#[test]
fn an_accessor_is_called_as_often_as_in_the_plain_function() {
    for terms in [4, 100] {
        check!(mean_product, terms, point());
    }
}
