//! Gradients by a reverse sweep.

use std::thread::LocalKey;

use super::tape::{CONSTANT, Index, Node, Recording, Tape};
use crate::derivative::Body;
use crate::derivative::pool::Pooled;
use crate::scalar::{Binary, Carrier, Tie, Unary, Variable};

/// A value's slope with respect to one position on the tape.
///
/// A function of one argument only changes the slope, so only operations that join two different
/// positions are recorded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    index: Index,
    slope: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Join {
    parents: [Index; 2],
    slopes: [f64; 2],
}

thread_local! {
    static TAPE: Tape<Join> = const { Tape::idle() };
}

impl Node for Join {
    #[hot]
    fn tape() -> &'static LocalKey<Tape<Self>> {
        &TAPE
    }

    #[hot]
    fn parents(&mut self) -> &mut [Index; 2] {
        &mut self.parents
    }
}

impl Link {
    #[hot]
    pub fn new(index: Index, slope: f64) -> Self {
        Self { index, slope }
    }

    /// The node that makes this the last position on the tape.
    pub fn output(self) -> Join {
        Join {
            parents: [self.index, CONSTANT],
            slopes: [self.slope, 0.0],
        }
    }

    #[hot]
    fn times(self, factor: f64) -> Self {
        Self {
            slope: self.slope * factor,
            ..self
        }
    }

    #[hot]
    pub fn join(self, other: Self) -> Self {
        if self.index == other.index {
            Self {
                slope: self.slope + other.slope,
                ..self
            }
        } else {
            let node = Join {
                parents: [self.index, other.index],
                slopes: [self.slope, other.slope],
            };
            Self {
                index: node.push(),
                slope: 1.0,
            }
        }
    }
}

impl Carrier for Link {
    const CONSTANT: Self = Self {
        index: CONSTANT,
        slope: 0.0,
    };

    #[hot]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        x.derivatives.times(rule.scale).times(rule.first)
    }

    #[hot]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        Self::unary(a, rule.along(0)).join(Self::unary(b, rule.along(1)))
    }

    #[hot]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        x.derivatives.times(factor)
    }

    #[hot]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives.join(b.derivatives)
    }

    #[hot]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives
            .times(b.value)
            .join(b.derivatives.times(a.value))
    }

    #[hot]
    fn break_tie(a: Self, b: Self) -> Tie<Self> {
        Tie::deferred(Self {
            index: a.index.max(b.index),
            slope: f64::NAN,
        })
    }

    fn long_sum<T: Send>(
        items: impl Iterator<Item = T>,
        term: &(impl Fn(T) -> Variable<Self> + Sync),
    ) -> Variable<Self> {
        super::collapse::first_order(items, term)
    }
}

#[derive(Default)]
struct Workspace {
    inputs: Vec<Variable<Link>>,
    nodes: Vec<Join>,
    adjoints: Vec<f64>,
}

pub(crate) fn gradient(body: &impl Body, x: &[f64], gradient: &mut [f64]) -> f64 {
    record_and_sweep(&|inputs| body.run(inputs), x, gradient)
}

fn record_and_sweep(
    body: &dyn Fn(&[Variable<Link>]) -> Variable<Link>,
    x: &[f64],
    gradient: &mut [f64],
) -> f64 {
    let Workspace {
        inputs,
        nodes,
        adjoints,
    } = &mut *Pooled::take();
    let offset = x.len() + 1;
    let recording = Recording::begin(nodes, offset);
    let result = body(super::seed(inputs, x, |index| Link::new(index, 1.0)));
    drop(recording);

    nodes.push(result.derivatives.output());
    sweep(nodes, offset, adjoints);
    gradient.copy_from_slice(&adjoints[1..offset]);
    result.value
}

/// The slope of the last node with respect to every position.
pub(super) fn sweep(nodes: &[Join], offset: usize, adjoints: &mut Vec<f64>) {
    adjoints.clear();
    adjoints.resize(offset + nodes.len() - 1, 0.0);
    adjoints.push(1.0);
    let adjoints = &mut adjoints[..];
    let mut index = adjoints.len();
    for node in nodes.iter().rev() {
        index -= 1;
        let slopes = node.slopes.map(|slope| slope * adjoints[index]);
        adjoints[node.parents[0] as usize] += slopes[0];
        adjoints[node.parents[1] as usize] += slopes[1];
    }
}
