//! Results as records. The variables are stored flat, so their type needs no serde impls.

use std::marker::PhantomData;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::layout::StoredNames;
use super::{Fault, Version, layout, sparse};
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{ActiveBound, Goal, Labels, Minimum, Stop};
use crate::base::names::{Names, Naming};
use crate::base::number;
use crate::fit::Fit;
use crate::linalg::Triangle;
use crate::shape::{Layout, Shape};
use crate::solve::limits::Limits;
use crate::solve::step;
use crate::uncertainty::{Evidence, Information, Refusal, Root, Scale, Uncertainty};

/// The version of a record that holds a [sparse matrix](sparse).
const SPARSE: u32 = 2;

/// A result holds its method's name as a `&'static str`, so a stored one is looked up.
fn known_method(name: &str) -> &'static str {
    let known = step::NAMES.iter().copied().find(|known| *known == name);
    known.unwrap_or("another method")
}

fn require(holds: bool, fault: &str) -> Result<(), Fault> {
    holds
        .then_some(())
        .ok_or_else(|| format!("the record is damaged: {fault}"))
}

#[derive(Serialize, Deserialize)]
struct Variables {
    names: StoredNames,
    values: Vec<f64>,
    active_bounds: Vec<ActiveBound>,
}

impl Variables {
    fn new(names: &Naming, values: Vec<f64>, active_bounds: &[ActiveBound]) -> Self {
        Self {
            names: StoredNames::of(names),
            values,
            active_bounds: active_bounds.to_vec(),
        }
    }

    /// Checks that they suit the shape `X` and each other, and finds their layout in it.
    fn check<X: Shape>(&self) -> Result<Layout, Fault> {
        let n = self.values.len();
        if !X::EXTENT.admits(n) {
            return Err(format!(
                "the record has {n} variables, but the type it is read as has {}",
                X::EXTENT.counts()
            ));
        }
        let named = !matches!(self.names.names(), Names::Listed(names) if names.len() != n);
        require(named && n > 0, "the names do not match the values")?;
        let layout = layout::recover::<X>(&self.names, n)?;
        let indices = self.active_bounds.iter().map(|bound| bound.index);
        let ordered = indices.chain([n]).is_sorted_by(|a, b| a < b);
        require(ordered, "the active bounds do not match the values")?;
        Ok(layout)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Minimum")]
struct MinimumRecord {
    version: Version,
    goal: Goal,
    variables: Variables,
    value: f64,
    iterations: usize,
    evaluations: usize,
    #[serde(with = "number")]
    gradient_norm: f64,
    isolated: bool,
    stopped_by: Stop,
    method: String,
}

impl MinimumRecord {
    fn of<X: Shape>(minimum: &Minimum<X>) -> Self {
        let Labels { goal, names, .. } = &minimum.labels;
        Self {
            version: Version::FIRST,
            goal: *goal,
            variables: Variables::new(names, minimum.x.to_flat(), &minimum.active_bounds),
            value: minimum.value,
            iterations: minimum.iterations,
            evaluations: minimum.evaluations,
            gradient_norm: minimum.gradient_norm,
            isolated: minimum.isolated,
            stopped_by: minimum.stopped_by,
            method: minimum.method.into(),
        }
    }

    fn restore<X: Shape>(self) -> Result<Minimum<X>, Fault> {
        let variables = self.variables;
        let layout = variables.check::<X>()?;
        let names = Naming::stored(variables.names.names(), layout);
        Ok(Minimum {
            labels: Labels::new(self.goal, &names, &variables.values),
            x: X::from_flat(variables.values, &names.layout),
            value: self.value,
            iterations: self.iterations,
            evaluations: self.evaluations,
            gradient_norm: self.gradient_norm,
            isolated: self.isolated,
            active_bounds: variables.active_bounds,
            stopped_by: self.stopped_by,
            method: known_method(&self.method),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Fit")]
struct FitRecord {
    version: Version<SPARSE>,
    variables: Variables,
    value: f64,
    #[serde(with = "number")]
    chi_square: f64,
    points: usize,
    degrees_of_freedom: usize,
    #[serde(with = "number")]
    aic: f64,
    robust: bool,
    iterations: usize,
    evaluations: usize,
    #[serde(with = "number")]
    gradient_norm: f64,
    isolated: bool,
    stopped_by: Stop,
    method: String,
    /// The rows of the Jacobian's R, each from the diagonal on; or else a sparse JᵀJ.
    factor: Result<Vec<Vec<f64>>, Refusal>,
    scale: Result<Scale, Refusal>,
}

impl FitRecord {
    fn of<X>(fit: &Fit<X>) -> Self {
        let Evidence { names, x, .. } = &fit.evidence;
        let n = x.len();
        let row = |factor: &Triangle, k| (k..n).map(|column| factor.at(k, column)).collect();
        let (version, factor) = match &fit.evidence.information {
            Ok(Information::Factor(r)) => (Version::FIRST, Ok((0..n).map(|k| row(r, k)).collect())),
            Ok(Information::Sparse { matrix, .. }) => (Version(SPARSE), Ok(sparse::rows(matrix))),
            Err(refusal) => (Version::FIRST, Err(*refusal)),
        };
        Self {
            version,
            variables: Variables::new(names, x.clone(), &fit.active_bounds),
            value: fit.value,
            chi_square: fit.chi_square,
            points: fit.points,
            degrees_of_freedom: fit.degrees_of_freedom,
            aic: fit.aic,
            robust: fit.robust,
            iterations: fit.iterations,
            evaluations: fit.evaluations,
            gradient_norm: fit.gradient_norm,
            isolated: fit.isolated,
            stopped_by: fit.stopped_by,
            method: fit.method.into(),
            factor,
            scale: fit.evidence.scale,
        }
    }

    fn restore<X: Shape>(self) -> Result<Fit<X>, Fault> {
        let variables = self.variables;
        let layout = variables.check::<X>()?;
        let n = variables.values.len();
        let information = match self.factor {
            Ok(rows) if self.version.0 == SPARSE => Ok(Information::sparse(
                sparse::matrix(&rows, n)?,
                Limits::default().entries(),
            )),
            Ok(rows) => Ok(Information::Factor(triangle(&rows, n)?)),
            Err(refusal) => Err(refusal),
        };
        let is_sound = |scale: &Scale| scale.variance >= 0.0 && scale.degrees != Some(0);
        require(
            self.scale.iter().all(is_sound),
            "the size of the errors is impossible",
        )?;
        Ok(Fit {
            x: X::from_flat(variables.values.clone(), &layout),
            value: self.value,
            chi_square: self.chi_square,
            points: self.points,
            degrees_of_freedom: self.degrees_of_freedom,
            aic: self.aic,
            iterations: self.iterations,
            evaluations: self.evaluations,
            gradient_norm: self.gradient_norm,
            isolated: self.isolated,
            active_bounds: variables.active_bounds.clone(),
            stopped_by: self.stopped_by,
            method: known_method(&self.method),
            robust: self.robust,
            evidence: Evidence {
                names: Naming::stored(variables.names.names(), layout),
                x: variables.values,
                active_bounds: variables.active_bounds,
                isolated: self.isolated,
                information,
                scale: self.scale,
            },
        })
    }
}

fn triangle(rows: &[Vec<f64>], n: usize) -> Result<Triangle, Fault> {
    let is_triangle = rows.iter().map(Vec::len).eq((1..=n).rev());
    require(is_triangle, "the factor does not match the values")?;
    let mut factor = Triangle::default();
    factor.reset(n);
    (0..n).for_each(|k| factor.row_mut(k)[k..n].copy_from_slice(&rows[k]));
    Ok(factor)
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Uncertainty")]
struct UncertaintyRecord {
    version: Version<SPARSE>,
    variables: Variables,
    /// The rows of L, where the covariance is L Lᵀ; or else those of a sparse JᵀJ, and a last one with the
    /// variance that multiplies its inverse.
    root: Vec<Vec<f64>>,
    degrees_of_freedom: Option<usize>,
}

impl UncertaintyRecord {
    fn of<X>(uncertainty: &Uncertainty<X>) -> Self {
        let Uncertainty { names, x, root, .. } = uncertainty;
        let (version, root) = match root {
            Root::Dense(rows) => (
                Version::FIRST,
                rows.chunks(x.len()).map(<[f64]>::to_vec).collect(),
            ),
            Root::Sparse(root) => {
                let mut rows = sparse::rows(&root.matrix);
                rows.push(vec![root.variance]);
                (Version(SPARSE), rows)
            }
        };
        Self {
            version,
            variables: Variables::new(names, x.clone(), &uncertainty.active_bounds),
            root,
            degrees_of_freedom: uncertainty.degrees,
        }
    }

    fn restore<X: Shape>(self) -> Result<Uncertainty<X>, Fault> {
        let variables = self.variables;
        let layout = variables.check::<X>()?;
        let n = variables.values.len();
        require(
            self.degrees_of_freedom != Some(0),
            "it has no degrees of freedom",
        )?;
        let names = Naming::stored(variables.names.names(), layout);
        let mismatch = "the root does not match the values";
        if self.version.0 == SPARSE {
            let variance = match self.root.last().map(Vec::as_slice) {
                Some(&[variance]) => variance,
                _ => f64::NAN,
            };
            require(self.root.len() == n + 1 && variance >= 0.0, mismatch)?;
            let evidence = Evidence {
                names,
                x: variables.values,
                active_bounds: variables.active_bounds,
                isolated: true,
                information: Ok(Information::sparse(sparse::matrix(&self.root[..n], n)?, 0)),
                scale: Ok(Scale {
                    degrees: self.degrees_of_freedom,
                    ..Scale::known(variance)
                }),
            };
            return Uncertainty::new(&evidence).map_err(|error| error.to_string());
        }
        let square = self.root.len() == n && self.root.iter().all(|row| row.len() == n);
        require(square, mismatch)?;
        Ok(Uncertainty {
            names,
            x: variables.values,
            active_bounds: variables.active_bounds,
            root: Root::Dense(self.root.concat()),
            degrees: self.degrees_of_freedom,
            shape: PhantomData,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Error")]
struct ErrorRecord {
    version: Version,
    kind: ErrorKind,
    message: String,
    best: Option<Minimum<Vec<f64>>>,
}

impl ErrorRecord {
    fn of(error: &Error) -> Self {
        Self {
            version: Version::FIRST,
            kind: error.kind(),
            message: error.to_string(),
            best: error.best().cloned(),
        }
    }

    fn restore(self) -> Result<Error, Fault> {
        let error = Error::new(self.kind, self.message);
        Ok(self.best.into_iter().fold(error, Error::with_best))
    }
}

macro_rules! through_records {
    ($($Result:ident$(<$X:ident>)?: $Record:ident;)*) => {$(
        impl$(<$X: Shape>)? Serialize for $Result$(<$X>)? {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $Record::of(self).serialize(serializer)
            }
        }

        impl<'de $(, $X: Shape)?> Deserialize<'de> for $Result$(<$X>)? {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $Record::deserialize(deserializer)?.restore().map_err(D::Error::custom)
            }
        }
    )*};
}

through_records! {
    Minimum<X>: MinimumRecord;
    Fit<X>: FitRecord;
    Uncertainty<X>: UncertaintyRecord;
    Error: ErrorRecord;
}
