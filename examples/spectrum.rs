//! Fits two overlapping peaks on a sloping background to a simulated spectrum, and plots the result.
//!
//! `cargo run --features plot --example spectrum [file.svg]`

use std::error::Error;
use std::f64::consts::TAU;

use optim::plot;
use optim::prelude::*;
use optim_suite::random::normal;

#[derive(Parameters, Clone, Copy)]
struct Peak {
    height: f64,
    centre: f64,
    width: f64,
}

#[derive(Parameters, Clone, Copy)]
struct Spectrum {
    strong: Peak,
    weak: Peak,
    background: f64,
    slope: f64,
}

#[differentiable]
fn gaussian(wavelength: f64, peak: &Peak) -> f64 {
    peak.height * (-0.5 * ((wavelength - peak.centre) / peak.width).powi(2)).exp()
}

#[model]
fn intensity(wavelength: f64, s: &Spectrum) -> f64 {
    let background = s.background + s.slope * (wavelength - 589.0);
    background + gaussian(wavelength, &s.strong) + gaussian(wavelength, &s.weak)
}

#[objective]
fn splitting(s: &Spectrum) -> f64 {
    s.weak.centre - s.strong.centre
}

#[objective]
fn strong_area(s: &Spectrum) -> f64 {
    s.strong.height * s.strong.width * TAU.sqrt()
}

fn peak(height: f64, centre: f64, width: f64) -> Peak {
    Peak {
        height,
        centre,
        width,
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let truth = Spectrum {
        strong: peak(120.0, 589.0, 0.15),
        weak: peak(60.0, 589.6, 0.15),
        background: 20.0,
        slope: 3.0,
    };
    let mut rng = fastrand::Rng::with_seed(7);
    let wavelengths: Vec<f64> = (0..71).map(|i| 587.9 + 0.04 * f64::from(i)).collect();
    let sigma: Vec<f64> = wavelengths
        .iter()
        .map(|&w| intensity(w, &truth).sqrt())
        .collect();
    let measure = |(&w, sigma): (&f64, &f64)| intensity(w, &truth) + sigma * normal(&mut rng);
    let signal: Vec<f64> = wavelengths.iter().zip(&sigma).map(measure).collect();

    let problem = intensity
        .sigma(&sigma)
        .bounds([("strong.width", 0.0..), ("weak.width", 0.0..)]);
    let guess = Spectrum {
        strong: peak(100.0, 588.9, 0.2),
        weak: peak(50.0, 589.7, 0.2),
        background: 10.0,
        slope: 0.0,
    };
    let fit = problem.fit(&wavelengths, &signal, guess)?;
    println!("{fit}\n");

    let uncertainty = fit.uncertainty()?;
    println!("splitting: {} nm", splitting.propagate(&uncertainty)?);
    println!(
        "area of the strong peak: {}",
        strong_area.propagate(&uncertainty)?
    );

    let default = || std::env::temp_dir().join("spectrum.svg");
    let file = std::env::args_os().nth(1).map_or_else(default, Into::into);
    plot::fit(&problem, &fit, &wavelengths, &signal)?
        .title("Two peaks on a sloping background")
        .x_label("wavelength (nm)")
        .y_label("intensity")
        .save(&file)?;
    println!("wrote {}", file.display());
    Ok(())
}
