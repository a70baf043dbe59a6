//! Complex functions on the axes and at zero, and nalgebra's even functions of a real number.

use optim::nalgebra::{self, Complex};
use optim::prelude::*;

use crate::table::*;

const REAL: Point = [0.7, 0.0, 0.0];
const IMAGINARY: Point = [0.0, 0.7, 0.0];
const NEGATIVE: Point = [-0.7, 0.0, 0.0];
const OFF_THE_AXES: Point = [0.6, -0.5, 0.3];

#[differentiable]
fn mix(z: Complex<f64>) -> f64 {
    z.re + 2.0 * z.im + z.re * z.im
}

#[differentiable]
fn number(x: [f64; 3]) -> Complex<f64> {
    Complex::new(x[0], x[1])
}

fn cardinal_sines<T: nalgebra::RealField + Copy>(x: T) -> T {
    x.sinc() + x.sinhc() * x.sinhc()
}

fn generic_root<T: nalgebra::ComplexField>(z: T) -> T {
    z.sqrt()
}

table! { |x|
    root_in_generic_code: ExactOrNan at [REAL], Exact at [OFF_THE_AXES] => mix(generic_root(number(x)));
    roots: Exact at [REAL, IMAGINARY, OFF_THE_AXES], Nan at [ZERO] => mix(number(x).sqrt() + number(x).cbrt());
    logarithms: Exact at [REAL, IMAGINARY, OFF_THE_AXES] => mix(number(x).ln() + number(x).log10());
    entire_functions: Exact at [ZERO, REAL, IMAGINARY, NEGATIVE] =>
        mix(number(x).exp() + number(x).sin() + number(x).cosh() + number(x).powi(3));
    inverse_functions: Exact at [ZERO, [0.4, 0.0, 0.0], [0.0, 0.4, 0.0]] =>
        mix(number(x).asin() + number(x).atan() + number(x).asinh() + number(x).atanh() + number(x).tanh());
    powers: Exact at [REAL, IMAGINARY, OFF_THE_AXES] =>
        mix(number(x).powf(1.5) + number(x).powf(x[2]) + number(x).powc(Complex::new(x[2], x[2])));
    whole_powers_of_zero: Exact at [ZERO] => mix(number(x).powf(1.0) + number(x).powf(2.0) + number(x).powf(3.0));
    power_of_a_real_base: Exact at [ZERO, REAL] => mix(number(x).expf(2.0 + x[2]));
    polar_form: Exact at [REAL, IMAGINARY, OFF_THE_AXES] => number(x).norm() + 2.0 * number(x).arg();
    from_polar_form: Exact at [ZERO, REAL] => mix(Complex::from_polar(x[0], x[1]));
    squared_modulus: ExactGradient at [ZERO] => number(x).norm().powi(2) + x[0];
    argument_of_zero: Nan at [ZERO] => number(x).arg();
    even_functions: Exact at [ZERO, TINY, [2.0, 0.0, 0.0]] => cardinal_sines(x[0] + x[1] * x[2]);
}
