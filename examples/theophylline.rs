//! Calibrates a pharmacokinetic model, kept as a struct with methods, to one subject's blood samples.
//!
//! The data are subject 1 of R's data set `Theoph`: a study of theophylline by Robert Upton, which R
//! takes from Boeckmann, Sheiner and Beal, *NONMEM Users Guide: Part V* (1994).

use optim::prelude::*;

/// A drug passes from the gut to the blood, and leaves the blood, at first-order rates.
#[differentiable]
struct OneCompartment {
    /// Per hour.
    absorption: f64,
    /// Per hour.
    elimination: f64,
    /// Litres per kilogram of body weight.
    volume: f64,
}

#[differentiable]
impl OneCompartment {
    fn new(absorption: f64, elimination: f64, volume: f64) -> Result<Self, &'static str> {
        // The rates can trade places and give the same curve, so the data cannot tell their order.
        if absorption <= elimination {
            return Err("absorption must be faster than elimination");
        }
        Ok(Self {
            absorption,
            elimination,
            volume,
        })
    }

    fn concentration(&self, dose: f64, hours: f64) -> f64 {
        let (ka, ke) = (self.absorption, self.elimination);
        dose / self.volume * ka / (ka - ke) * ((-ke * hours).exp() - (-ka * hours).exp())
    }
}

struct Subject {
    /// Milligrams per kilogram, by mouth.
    dose: f64,
    hours: [f64; 11],
    /// Milligrams per litre of serum.
    concentrations: [f64; 11],
}

#[differentiable]
impl Subject {
    #[residuals]
    fn misfit(
        &self,
        absorption: f64,
        elimination: f64,
        volume: f64,
    ) -> Result<Vec<f64>, &'static str> {
        let model = OneCompartment::new(absorption, elimination, volume)?;
        let samples = self.hours.iter().zip(&self.concentrations);
        Ok(samples
            .map(|(&t, measured)| measured - model.concentration(self.dose, t))
            .collect())
    }
}

fn main() -> Result<(), optim::Error> {
    let subject = Subject {
        dose: 4.02,
        hours: [
            0.0, 0.25, 0.57, 1.12, 2.02, 3.82, 5.1, 7.03, 9.05, 12.12, 24.37,
        ],
        concentrations: [
            0.74, 2.84, 6.57, 10.5, 9.66, 8.58, 8.36, 7.47, 6.89, 5.94, 3.28,
        ],
    };
    let fit = Subject::misfit.with(&subject).minimize([1.0, 0.1, 0.5])?;
    println!("{fit}");

    // SciPy 1.17's `curve_fit` of the same formula, to six decimals.
    let agree = |ours: [f64; 3], scipy: [f64; 3]| (0..3).all(|i| (ours[i] - scipy[i]).abs() < 1e-6);
    assert!(agree(fit.x, [1.777_414, 0.053_955, 0.369_264]));
    assert!(agree(
        fit.standard_errors()?,
        [0.307_165, 0.009_220, 0.022_238]
    ));
    Ok(())
}
