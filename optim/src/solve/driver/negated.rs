//! Maximising, as minimising the negative.

use crate::base::bounds::Region;
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, Evaluator, HessianCost, Term};
use crate::linalg::scale;

pub struct Negated<'a>(pub &'a mut dyn Evaluator);

impl Evaluator for Negated<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        -self.0.value(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let value = self.0.gradient(x, gradient);
        scale(gradient, -1.0);
        -value
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let value = self.0.expand(x, gradient);
        scale(gradient, -1.0);
        -value
    }

    fn curvature(&mut self) -> &mut dyn Curvature {
        self
    }

    fn confine(&mut self, region: Option<&Region>) {
        self.0.confine(region);
    }

    fn saturates(&mut self, x: &[f64], variables: &[usize]) -> bool {
        self.0.saturates(x, variables)
    }

    fn met_tie(&self) -> bool {
        self.0.met_tie()
    }
}

impl Curvature for Negated<'_> {
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        self.0.curvature().multiply(vector, product);
        scale(product, -1.0);
    }

    fn cost(&mut self) -> HessianCost {
        self.0.curvature().cost()
    }

    fn is_cost_counted(&mut self) -> bool {
        self.0.curvature().is_cost_counted()
    }

    fn assemble(&mut self, hessian: &mut Envelope, max_entries: usize) -> bool {
        let written = self.0.curvature().assemble(hessian, max_entries);
        scale(hessian.parts_mut().1, -1.0);
        written
    }

    fn terms(&mut self, sink: &mut dyn FnMut(Term)) {
        self.0.curvature().terms(&mut |term| {
            let value = -term.value;
            sink(Term { value, ..term });
        });
    }
}
