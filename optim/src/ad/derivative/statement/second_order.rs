//! Records a tree on the second-order tape, whose nodes have two parents.
//!
//! A tree of two positions takes one node, and a linear tree one for each further group. Any other
//! takes as many as its operators would.

use super::groups::sum_by_group;
use super::tree::Step;
use super::walk::{Fold, Shape};
use crate::ad::derivative::reverse::SecondOrderVariable;
use crate::ad::scalar::{Binary, Carrier, Origin, Variable, exact_type::cast};

type Taped = Variable<SecondOrderVariable>;

/// `C` is that tape's carrier. The result has no value.
#[hot]
pub(super) fn record<C: Carrier, const GROUPS: usize>(shape: impl Shape<C>) -> Variable<C> {
    if shape.fold(&mut Linearity) != Some(Degree::Curved) {
        return sum_by_group::<C, GROUPS>(shape);
    }
    if const { GROUPS == 2 } {
        let mut plane = Plane {
            positions: [None; 2],
            fits: true,
            origin: Origin::NONE,
        };
        if let Some(jet) = shape.fold(&mut plane)
            && let [Some(a), Some(b)] = jet.along
            && plane.fits
        {
            let derivatives = a.plus(b, jet.mixed, plane.origin);
            return cast(Variable::new(0.0, derivatives, plane.origin));
        }
    }
    cast(shape.fold(&mut Stepwise).unwrap_or(Variable::constant(0.0)))
}

#[derive(Clone, Copy, PartialEq)]
enum Degree {
    Linear,
    Curved,
}

struct Linearity;

impl<C> Fold<C> for Linearity {
    type Part = Degree;

    #[hot]
    fn leaf(&mut self, _: usize, _: Variable<C>) -> Degree {
        Degree::Linear
    }

    #[hot]
    fn step(&mut self, step: Step, part: Degree) -> Degree {
        match step {
            Step::Scale(_) => part,
            Step::Curve(_) => Degree::Curved,
        }
    }

    #[hot]
    fn join(&mut self, _: [Step; 2], mixed: Option<Binary>, parts: [Degree; 2]) -> Degree {
        match (mixed, parts) {
            (None, [Degree::Linear, Degree::Linear]) => Degree::Linear,
            _ => Degree::Curved,
        }
    }
}

/// Derivatives with respect to the positions of two groups, as far as a part depends on them.
#[derive(Clone, Copy)]
struct Jet {
    along: [Option<SecondOrderVariable>; 2],
    /// Starts at -0.0, which the compiler drops from a sum.
    mixed: f64,
}

struct Plane {
    positions: [Option<u32>; 2],
    /// Whether each group has one position.
    fits: bool,
    origin: Origin,
}

impl<C: Carrier> Fold<C> for Plane {
    type Part = Jet;

    #[hot]
    fn leaf(&mut self, group: usize, leaf: Variable<C>) -> Jet {
        let leaf: Taped = cast(leaf);
        let position = leaf.derivatives.index;
        self.fits &= *self.positions[group].get_or_insert(position) == position;
        self.origin = self.origin | leaf.origin;
        let mut along = [None; 2];
        along[group] = Some(leaf.derivatives);
        Jet { along, mixed: -0.0 }
    }

    #[hot]
    fn step(&mut self, step: Step, jet: Jet) -> Jet {
        jet.after(step)
    }

    #[hot]
    fn join(&mut self, steps: [Step; 2], rule: Option<Binary>, [a, b]: [Jet; 2]) -> Jet {
        let (left, right) = (a.after(steps[0]), b.after(steps[1]));
        let [[a0, a1], [b0, b1]] = [a.along, b.along];
        Jet {
            along: [
                sum(left.along[0], right.along[0], cross(a0, b0, rule)),
                sum(left.along[1], right.along[1], cross(a1, b1, rule)),
            ],
            mixed: left.mixed + right.mixed + cross(a0, b1, rule) + cross(a1, b0, rule),
        }
    }
}

impl Jet {
    #[hot]
    fn after(self, step: Step) -> Self {
        let mixed = match (self.along, step) {
            ([Some(_), Some(_)], Step::Scale(factor)) => self.mixed * factor,
            ([Some(a), Some(b)], Step::Curve(rule)) => {
                a.first * rule.scale * rule.second * (b.first * rule.scale)
                    + self.mixed * rule.scale * rule.first
            }
            _ => -0.0,
        };
        let along = [stepped(self.along[0], step), stepped(self.along[1], step)];
        Self { along, mixed }
    }
}

type Part = Option<SecondOrderVariable>;

#[hot]
fn stepped(part: Part, step: Step) -> Part {
    Some(match step {
        Step::Scale(factor) => part?.times(factor),
        Step::Curve(rule) => part?.compose(rule),
    })
}

#[hot]
fn cross(a: Part, b: Part, rule: Option<Binary>) -> f64 {
    match (a, b, rule) {
        (Some(a), Some(b), Some(rule)) => a.mixed(b, rule),
        _ => -0.0,
    }
}

/// Of two parts at one position.
#[hot]
fn sum(a: Part, b: Part, mixed: f64) -> Part {
    let (Some(a), Some(b)) = (a, b) else {
        return a.or(b);
    };
    Some(SecondOrderVariable {
        index: a.index,
        first: a.first + b.first,
        second: a.second + b.second + 2.0 * mixed,
    })
}

/// Records each operation in turn.
struct Stepwise;

impl<C: Carrier> Fold<C> for Stepwise {
    type Part = Taped;

    #[hot]
    fn leaf(&mut self, _: usize, leaf: Variable<C>) -> Taped {
        cast(leaf)
    }

    #[hot]
    fn step(&mut self, step: Step, part: Taped) -> Taped {
        step.apply(part)
    }

    #[hot]
    fn join(&mut self, steps: [Step; 2], rule: Option<Binary>, [a, b]: [Taped; 2]) -> Taped {
        let (left, right) = (steps[0].apply(a), steps[1].apply(b));
        let mixed = match rule {
            Some(rule) => a.derivatives.mixed(b.derivatives, rule),
            None => 0.0,
        };
        let origin = a.origin | b.origin;
        let derivatives = left.derivatives.plus(right.derivatives, mixed, origin);
        Variable::new(0.0, derivatives, origin)
    }
}
