//! Annotated items for another crate to use.

use std::ops::Add;

use optim::prelude::*;

#[differentiable]
pub trait Potential {
    fn energy(&self, r: f64) -> f64;

    fn twice(&self, r: f64) -> f64 {
        2.0 * self.energy(r)
    }
}

#[differentiable]
#[derive(Clone, Copy, Debug)]
pub struct Spring {
    stiffness: f64,
    pub length: f64,
}

#[differentiable]
impl Spring {
    pub fn new(stiffness: f64, length: f64) -> Self {
        Self { stiffness, length }
    }
}

#[differentiable]
impl Potential for Spring {
    fn energy(&self, r: f64) -> f64 {
        self.stiffness * (r - self.length).powi(2)
    }
}

/// In series, for springs of one stiffness.
#[differentiable]
impl Add for Spring {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.stiffness / 2.0, self.length + other.length)
    }
}
