//! A value and one derivative, each to about 31 digits. It shares nothing with the library.

use std::ops::{Add, Div, Mul, Neg, Sub};

use qd::Quad;

#[derive(Clone, Copy)]
pub struct Precise {
    pub value: Quad,
    pub slope: Quad,
}

/// Enough for the sine's series to converge on a whole turn.
const SERIES_TERMS: i32 = 30;

impl Precise {
    pub fn constant(value: f64) -> Self {
        Self {
            value: Quad::from_f64(value),
            slope: Quad::ZERO,
        }
    }

    fn chain(self, value: Quad, slope: Quad) -> Self {
        let slope = slope * self.slope;
        Self { value, slope }
    }

    /// It saturates short of overflow, which would turn a quotient into NaN.
    pub fn exp(self) -> Self {
        if self.value.0.abs() > 600.0 {
            return Self::constant(600_f64.copysign(self.value.0).exp());
        }
        let value = self.value.exp();
        self.chain(value, value)
    }

    pub fn ln(self) -> Self {
        self.chain(self.value.ln(), Quad::ONE / self.value)
    }

    pub fn powf(self, exponent: Self) -> Self {
        (self.ln() * exponent).exp()
    }

    pub fn sin(self) -> Self {
        let turn = Quad::PI + Quad::PI;
        let angle = self.value - (self.value / turn).trunc() * turn;
        let (mut sine, mut cosine, mut term) = (Quad::ZERO, Quad::ZERO, Quad::ONE);
        for k in 0..SERIES_TERMS {
            cosine += term;
            term *= angle / Quad::from_f64(f64::from(2 * k + 1));
            sine += term;
            term *= -angle / Quad::from_f64(f64::from(2 * k + 2));
        }
        self.chain(sine, cosine)
    }
}

impl Neg for Precise {
    type Output = Self;

    fn neg(self) -> Self {
        self.chain(-self.value, -Quad::ONE)
    }
}

macro_rules! operator {
    ($Trait:ident::$method:ident, |$a:ident, $b:ident| $value:expr, $slope:expr) => {
        impl $Trait for Precise {
            type Output = Self;

            fn $method(self, $b: Self) -> Self {
                let $a = self;
                let (value, slope) = ($value, $slope);
                Self { value, slope }
            }
        }

        impl $Trait<Precise> for f64 {
            type Output = Precise;

            fn $method(self, other: Precise) -> Precise {
                Precise::constant(self).$method(other)
            }
        }
    };
}
operator!(Add::add, |a, b| a.value + b.value, a.slope + b.slope);
operator!(Sub::sub, |a, b| a.value - b.value, a.slope - b.slope);
operator!(
    Mul::mul,
    |a, b| a.value * b.value,
    a.slope * b.value + a.value * b.slope
);
operator!(
    Div::div,
    |a, b| a.value / b.value,
    (a.slope - a.value / b.value * b.slope) / b.value
);

#[test]
fn it_has_thirty_digits() {
    // The leading and trailing doubles of each, from mpmath.
    let two = Precise::constant(2.0);
    let cases = [
        (two.exp(), Quad(7.38905609893065, -1.7971139497839148e-16)),
        (two.sin(), Quad(0.9092974268256817, -1.4020906557816256e-17)),
        (3.0 * two, Quad(6.0, 0.0)),
        (
            (5.0 * two).ln(),
            Quad(std::f64::consts::LN_10, -2.1707562233822494e-16),
        ),
    ];
    for (found, expected) in cases {
        assert!((found.value - expected).0.abs() < 1e-30 * expected.0);
    }
}
