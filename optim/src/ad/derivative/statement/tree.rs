//! A statement's arithmetic, with its values computed and nothing yet recorded.
//!
//! The shape is a type, so a walk over it compiles to straight-line code.

use crate::ad::scalar::{Binary, Carrier, Unary, Variable, elementary};

#[derive(Clone, Copy)]
pub struct Tree<S> {
    pub(super) value: f64,
    pub(super) shape: S,
}

/// An operand, which is `None` if it is data. Those of one `GROUP` are likely to share positions.
#[derive(Clone, Copy)]
pub struct Leaf<C, const GROUP: usize>(pub(super) Option<Variable<C>>);

#[derive(Clone, Copy)]
pub struct Function<A>(pub(super) Step, pub(super) A);

#[derive(Clone, Copy)]
pub struct Operation<A, B> {
    pub(super) rule: Binary,
    /// What it does to each side while the other is fixed.
    pub(super) steps: [Step; 2],
    /// Whether the sides interact.
    pub(super) is_mixed: bool,
    pub(super) sides: (A, B),
}

/// A function of one argument. The linear ones are told apart, as the compiler cannot drop a product
/// with zero.
#[derive(Clone, Copy)]
pub enum Step {
    Scale(f64),
    Curve(Unary),
}

impl Step {
    /// Only the derivatives of the result mean anything.
    #[hot]
    pub(super) fn apply<C: Carrier>(self, x: Variable<C>) -> Variable<C> {
        match self {
            Self::Scale(factor) => x * factor,
            Self::Curve(rule) => x.apply(rule),
        }
    }
}

macro_rules! smooth {
    ($($name:ident($($argument:ident: $Type:ty)?))*) => {$(
        #[hot]
        pub fn $name(self $(, $argument: $Type)?) -> Tree<Function<A>> {
            let rule = elementary::$name(self.value $(, $argument)?);
            Tree {
                value: rule.value,
                shape: Function(Step::Curve(rule), self.shape),
            }
        }
    )*};
}

impl<A> Tree<A> {
    smooth!(recip() sqrt() cbrt() exp() exp2() exp_m1() ln() log2() log10() ln_1p());
    smooth!(sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh());
    smooth!(powi(exponent: i32) powf(exponent: f64));

    #[hot]
    pub fn negated(self) -> Tree<Function<A>> {
        Tree {
            value: -self.value,
            shape: Function(Step::Scale(-1.0), self.shape),
        }
    }

    #[hot]
    pub fn plus<B>(self, other: Tree<B>) -> Tree<Operation<A, B>> {
        let value = self.value + other.value;
        bilinear(value, [1.0, 1.0], false, (self.shape, other.shape))
    }

    #[hot]
    pub fn minus<B>(self, other: Tree<B>) -> Tree<Operation<A, B>> {
        let value = self.value - other.value;
        bilinear(value, [1.0, -1.0], false, (self.shape, other.shape))
    }

    #[hot]
    pub fn times<B>(self, other: Tree<B>) -> Tree<Operation<A, B>> {
        let (a, b) = (self.value, other.value);
        bilinear(a * b, [b, a], true, (self.shape, other.shape))
    }

    #[hot]
    pub fn over<B>(self, other: Tree<B>) -> Tree<Operation<A, B>> {
        let rule = elementary::quotient(self.value, other.value);
        Tree {
            value: rule.value,
            shape: Operation {
                rule,
                steps: [Step::Scale(rule.scale), Step::Curve(rule.along(1))],
                is_mixed: true,
                sides: (self.shape, other.shape),
            },
        }
    }
}

#[hot]
fn bilinear<A, B>(
    value: f64,
    first: [f64; 2],
    is_mixed: bool,
    sides: (A, B),
) -> Tree<Operation<A, B>> {
    let rule = Binary {
        value,
        scale: 1.0,
        first,
        second: [0.0; 2],
        mixed: f64::from(is_mixed),
    };
    Tree {
        value,
        shape: Operation {
            rule,
            steps: [Step::Scale(first[0]), Step::Scale(first[1])],
            is_mixed,
            sides,
        },
    }
}
