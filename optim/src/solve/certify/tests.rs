//! The checks on their own, at points whose nature is known, with derivatives written by hand.

use super::{Doubts, Isolation, Verdict, confirm, examine};
use crate::base::bounds::{Interval, Region};
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, Evaluator, HessianCost, Term};
use crate::base::minimum::Stop;
use crate::solve::failure::Failure;
use crate::solve::hessian::{Form, Model, Modification};
use crate::solve::limits::Limits;
use crate::solve::state::{Budget, Function, Objective, Order, State};

const FORMS: [Form; 2] = [Form::Envelope, Form::Iterative];

/// The value, the gradient, and the Hessian's entries xx, xy and yy.
type Formula = fn(f64, f64) -> (f64, [f64; 2], [f64; 3]);

struct Plane {
    formula: Formula,
    hessian: [f64; 3],
}

impl Evaluator for Plane {
    fn value(&mut self, x: &[f64]) -> f64 {
        (self.formula)(x[0], x[1]).0
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (value, slopes, _) = (self.formula)(x[0], x[1]);
        gradient.copy_from_slice(&slopes);
        value
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.hessian = (self.formula)(x[0], x[1]).2;
        self.gradient(x, gradient)
    }

    fn curvature(&mut self) -> &mut dyn Curvature {
        self
    }
}

impl Curvature for Plane {
    fn multiply(&mut self, v: &[f64], product: &mut [f64]) {
        let [xx, xy, yy] = self.hessian;
        product.copy_from_slice(&[xx * v[0] + xy * v[1], xy * v[0] + yy * v[1]]);
    }

    fn cost(&mut self) -> HessianCost {
        HessianCost {
            envelope_entries: 3,
            terms: 3,
            gradient_work: 4.0,
            assembly_work: 8.0,
            factor_operations: 2.0,
        }
    }

    fn assemble(&mut self, hessian: &mut Envelope, _: usize) -> bool {
        let [xx, xy, yy] = self.hessian;
        hessian.set_dense(2, &[xx, xy, xy, yy]);
        true
    }

    fn terms(&mut self, sink: &mut dyn FnMut(Term)) {
        for ((row, column), value) in [(0, 0), (1, 0), (1, 1)].into_iter().zip(self.hessian) {
            sink(Term { row, column, value });
        }
    }
}

fn at<R>(
    formula: Formula,
    x: [f64; 2],
    region: Option<Region>,
    check: impl FnOnce(&mut State<'_>) -> R,
) -> R {
    let mut plane = Plane {
        formula,
        hessian: [0.0; 3],
    };
    let objective = Objective::new(
        Function::Scalar(&mut plane),
        Budget::new(Limits::default(), 2),
    );
    let mut state = State::new(objective, x.to_vec(), region, 1e-8);
    state.begin(Order::Hessian).unwrap();
    check(&mut state)
}

/// Also checks that a `Lower` verdict leaves a lower point.
#[track_caller]
fn assert_verdict(
    formula: Formula,
    x: [f64; 2],
    region: Option<Region>,
    expected: Result<Verdict, Failure>,
) {
    for form in FORMS {
        at(formula, x, region.clone(), |state| {
            assert_eq!(
                examine(state, form, 0, &mut Doubts::default()),
                expected,
                "{form:?}"
            );
            let found = formula(state.trial.x[0], state.trial.x[1]).0;
            assert!(expected != Ok(Verdict::Lower) || found < formula(x[0], x[1]).0);
        });
    }
}

fn confirmed(formula: Formula, x: [f64; 2], form: Form) -> Option<Stop> {
    at(formula, x, None, |state| {
        let mut model = Model::new(form, state);
        let definiteness = model.newton_step(state, Modification::Shift);
        let proposal = state.propose(definiteness);
        match confirm(state, &mut model, proposal).unwrap() {
            super::Proof::Found(stop) => Some(stop),
            _ => None,
        }
    })
}

const BOWL: Formula = |x, y| {
    let (u, v) = (x - 1.0, y - 2.0);
    (
        u * u + u * v + v * v,
        [2.0 * u + v, u + 2.0 * v],
        [2.0, 1.0, 2.0],
    )
};
const SADDLE: Formula = |x, y| (x * y, [y, x], [0.0, 1.0, 0.0]);
const INFLECTION: Formula = |x, y| {
    let u = x - 1.0;
    (
        u.powi(3) + y * y,
        [3.0 * u * u, 2.0 * y],
        [6.0 * u, 0.0, 2.0],
    )
};

#[test]
fn the_quick_check_passes_a_minimum_and_no_point_short_of_it() {
    for form in FORMS {
        assert_eq!(confirmed(BOWL, [1.0, 2.0], form), Some(Stop::ZeroGradient));
        assert_eq!(
            confirmed(BOWL, [1.0 + 1e-10, 2.0], form),
            Some(Stop::StepTolerance)
        );
        assert_eq!(confirmed(BOWL, [1.0 + 1e-6, 2.0], form), None);
    }
}

#[test]
fn the_quick_check_refuses_an_inflection_whose_hessian_is_positive() {
    for form in FORMS {
        assert_eq!(confirmed(INFLECTION, [1.0 + 1e-10, 0.0], form), None);
    }
}

#[test]
fn minima_are_told_apart() {
    let quartic: Formula = |x, y| {
        (
            x.powi(4) + y * y,
            [4.0 * x.powi(3), 2.0 * y],
            [12.0 * x * x, 0.0, 2.0],
        )
    };
    let valley: Formula = |x, y| ((x + y).powi(2), [2.0 * (x + y); 2], [2.0; 3]);
    let unused: Formula = |x, _| (x * x, [2.0 * x, 0.0], [2.0, 0.0, 0.0]);
    let minimum = |isolation| Ok(Verdict::Minimum(isolation));
    assert_verdict(BOWL, [1.0, 2.0], None, minimum(Isolation::Isolated));
    assert_verdict(quartic, [0.0, 0.0], None, minimum(Isolation::Isolated));
    assert_verdict(valley, [3.0, -3.0], None, minimum(Isolation::Valley));
    assert_verdict(unused, [0.0, 5.0], None, minimum(Isolation::Plateau));
}

#[test]
fn other_points_lead_lower() {
    assert_verdict(BOWL, [3.0, 2.0], None, Ok(Verdict::Lower));
    assert_verdict(SADDLE, [0.0, 0.0], None, Ok(Verdict::Lower));
    assert_verdict(INFLECTION, [1.0, 0.0], None, Ok(Verdict::Lower));
}

#[test]
fn a_kink_and_a_tail_are_named() {
    let corner: Formula = |x, y| {
        (
            (x - 1.0).abs() + y * y,
            [(x - 1.0).signum(), 2.0 * y],
            [0.0, 0.0, 2.0],
        )
    };
    let tail: Formula = |x, y| {
        let decay = (-x).exp();
        (1.0 + decay + y * y, [-decay, 2.0 * y], [decay, 0.0, 2.0])
    };
    assert_verdict(corner, [1.0, 0.0], None, Err(Failure::Kink));
    assert_verdict(tail, [800.0, 0.0], None, Err(Failure::Fading(0)));
}

#[test]
fn a_bound_held_by_rounding_alone_hides_no_way_down() {
    let hill: Formula = |x, y| {
        let u = x - 1.0;
        (
            1e-17 * u - u * u + y * y,
            [1e-17 - 2.0 * u, 2.0 * y],
            [-2.0, 0.0, 2.0],
        )
    };
    let intervals = vec![Interval::from(1.0..2.0), Interval::from(..)];
    assert_verdict(
        hill,
        [1.0, 0.0],
        Some(Region { intervals }),
        Ok(Verdict::Lower),
    );
}
