//! First and second derivatives with respect to a few variables at once.

use std::hint::black_box;

use super::Lanes;
use crate::ad::scalar::{Binary, Carrier, Unary, Variable};

/// A gradient in `B` packs of `W` lanes, and the lower triangle of the Hessian in `P` packs.
///
/// The first `W` rows take one pack each and later rows two, so `B` is 1 or 2.
#[derive(Clone, Copy, Debug)]
pub struct Jet<const W: usize, const B: usize, const P: usize> {
    gradient: [Lanes<W>; B],
    hessian: [Lanes<W>; P],
}

/// Builds a jet from one expression for the gradient's packs and one for the Hessian's.
macro_rules! jet {
    (|$block:ident| $gradient:expr, |$pack:ident| $hessian:expr) => {{
        let mut result = Self::CONSTANT;
        jet!(@fill result.gradient, B, |$block| $gradient);
        jet!(@fill result.hessian, P, |$pack| $hessian);
        result
    }};
    // Written out, because a loop is unrolled too late for the packs to stay in registers.
    (@fill $packs:expr, B, |$index:ident| $value:expr) => {
        jet!(@each $packs, B, |$index| $value, 0 1)
    };
    (@fill $packs:expr, P, |$index:ident| $value:expr) => {
        jet!(@each $packs, P, |$index| $value, 0 1 2 3 4 5 6 7 8 9 10 11)
    };
    (@each $packs:expr, $count:ident, |$index:ident| $value:expr, $($position:literal)*) => {{$(
        if const { $position < $count } {
            let $index = $position;
            $packs[$index] = $value;
        }
    )*}};
}

impl<const W: usize, const B: usize, const P: usize> Jet<W, B, P> {
    /// How many variables one pass covers.
    pub const VARIABLES: usize = W + (P - W) / 2;

    #[hot]
    pub const fn seed(lane: usize) -> Self {
        let mut seed = Self::CONSTANT;
        seed.gradient[lane / W] = Lanes::IDENTITY[lane % W];
        seed
    }

    #[hot]
    pub fn is_finite(&self) -> bool {
        let mut probe = Lanes([-0.0; W]);
        // Two loops, because a chain of them is not unrolled.
        for pack in &self.gradient {
            probe = probe + *pack;
        }
        for pack in &self.hessian {
            probe = probe + *pack;
        }
        probe.is_finite()
    }

    #[hot]
    pub fn first(&self, lane: usize) -> f64 {
        self.gradient[lane / W].0[lane % W]
    }

    #[hot]
    pub fn second(&self, row: usize, column: usize) -> f64 {
        let pack = if row < W {
            row
        } else {
            2 * row - W + column / W
        };
        self.hessian[pack].0[column % W]
    }

    /// One pack of the outer product of two gradients.
    #[inline]
    fn outer(rows: &[Lanes<W>; B], columns: &[Lanes<W>; B], pack: usize) -> Lanes<W> {
        let (row, block) = if pack < W {
            (pack, 0)
        } else {
            (pack.midpoint(W), (pack - W) % 2)
        };
        columns[block] * rows[row / W].0[row % W]
    }

    /// The gradient whose entries scale the rows of an outer product. Were the compiler to see that
    /// the products come in equal pairs, it would share them, and give up whole packs to do so.
    #[hot]
    fn rows(gradient: [Lanes<W>; B]) -> [Lanes<W>; B] {
        if Self::WIDE {
            black_box(gradient)
        } else {
            gradient
        }
    }

    #[inline]
    fn scaled(gradient: &[Lanes<W>; B], factor: f64) -> [Lanes<W>; B] {
        let mut scaled = *gradient;
        jet!(@fill scaled, B, |block| gradient[block] * factor);
        scaled
    }
}

impl<const W: usize, const B: usize, const P: usize> Carrier for Jet<W, B, P> {
    const CONSTANT: Self = Self {
        gradient: [Lanes::CONSTANT; B],
        hessian: [Lanes::CONSTANT; P],
    };
    const WIDE: bool = Lanes::<W>::WIDE;

    #[hot]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        let x = x.derivatives;
        let inner = Self::scaled(&x.gradient, rule.scale);
        let weighted = Self::rows(Self::scaled(&inner, rule.second));
        jet!(|block| inner[block] * rule.first, |pack| {
            x.hessian[pack] * rule.scale * rule.first + Self::outer(&weighted, &inner, pack)
        })
    }

    #[hot]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        let (a, b) = (a.derivatives, b.derivatives);
        let (da, db) = (
            Self::scaled(&a.gradient, rule.scale),
            Self::scaled(&b.gradient, rule.scale),
        );
        let (mut bent_a, mut bent_b) = (da, db);
        jet!(@fill bent_a, B, |block| da[block] * rule.second[0] + db[block] * rule.mixed);
        jet!(@fill bent_b, B, |block| da[block] * rule.mixed + db[block] * rule.second[1]);
        let (bent_a, bent_b) = (Self::rows(bent_a), Self::rows(bent_b));
        jet!(
            |block| da[block] * rule.first[0] + db[block] * rule.first[1],
            |pack| {
                (a.hessian[pack] * rule.first[0] + b.hessian[pack] * rule.first[1]) * rule.scale
                    + (Self::outer(&bent_a, &da, pack) + Self::outer(&bent_b, &db, pack))
            }
        )
    }

    #[hot]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        let x = x.derivatives;
        jet!(|block| x.gradient[block] * factor, |pack| x.hessian[pack]
            * factor)
    }

    #[hot]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        let (a, b) = (a.derivatives, b.derivatives);
        jet!(|block| a.gradient[block] + b.gradient[block], |pack| a
            .hessian[pack]
            + b.hessian[pack])
    }

    #[hot]
    fn subtract(a: Variable<Self>, b: Variable<Self>) -> Self {
        let (a, b) = (a.derivatives, b.derivatives);
        jet!(|block| a.gradient[block] - b.gradient[block], |pack| a
            .hessian[pack]
            - b.hessian[pack])
    }

    #[hot]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        let (da, db) = (a.derivatives, b.derivatives);
        let (rows_a, rows_b) = (Self::rows(da.gradient), Self::rows(db.gradient));
        jet!(
            |block| da.gradient[block] * b.value + db.gradient[block] * a.value,
            |pack| {
                (da.hessian[pack] * b.value + db.hessian[pack] * a.value)
                    + (Self::outer(&rows_a, &db.gradient, pack)
                        + Self::outer(&rows_b, &da.gradient, pack))
            }
        )
    }

    /// Differentiates `quotient * b = a`, which needs no power of `b` that could overflow.
    #[hot]
    fn divide(a: Variable<Self>, b: Variable<Self>) -> Self {
        let (quotient, inverse) = (a.value / b.value, b.value.recip());
        let (a, b) = (a.derivatives, b.derivatives);
        let mut gradient = a.gradient;
        jet!(@fill gradient, B, |block| (a.gradient[block] - b.gradient[block] * quotient) * inverse);
        let (rows, rows_b) = (Self::rows(gradient), Self::rows(b.gradient));
        jet!(|block| gradient[block], |pack| {
            let cross =
                Self::outer(&rows, &b.gradient, pack) + Self::outer(&rows_b, &gradient, pack);
            (a.hessian[pack] - b.hessian[pack] * quotient - cross) * inverse
        })
    }

    #[inline]
    fn is_flat(self) -> bool {
        self.gradient.iter().all(|pack| pack.is_flat())
            && self.hessian.iter().all(|pack| pack.is_flat())
    }
}
