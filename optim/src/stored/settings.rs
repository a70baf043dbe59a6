//! Settings as a record in which every field may be left out.

use std::fmt;
use std::ops::Not;
use std::time::Duration;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Version;
use crate::ad::derivative::Differentiation;
use crate::api::Settings;
use crate::base::bounds::Constraints;
use crate::fit::{Loss, Sigma, Weighting};
use crate::solve::certify::AtKinks;
use crate::solve::limits::Limits;
use crate::solve::options::Options;
use crate::solve::step::Method;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Settings", default, deny_unknown_fields)]
struct Record {
    version: Version<2>,
    method: Method,
    differentiation: Differentiation,
    bounds: Constraints,
    tolerance: f64,
    max_iterations: Option<usize>,
    max_evaluations: Option<usize>,
    max_seconds: Option<f64>,
    max_memory: usize,
    sigma: Option<Sigma>,
    relative_sigma: Option<Sigma>,
    loss: Loss,
    /// From version 2. Without it the record is written as version 1.
    #[serde(skip_serializing_if = "Not::not")]
    accept_kinks: bool,
}

impl Default for Record {
    fn default() -> Self {
        Self::of(&Settings::default())
    }
}

impl Record {
    fn of(settings: &Settings) -> Self {
        let Settings {
            options,
            weighting,
            differentiation,
        } = settings.clone();
        let Weighting {
            sigma,
            absolute,
            loss,
        } = weighting;
        let (sigma, relative_sigma) = if absolute {
            (sigma, None)
        } else {
            (None, sigma)
        };
        let accept_kinks = options.at_kinks == AtKinks::Accept;
        Self {
            version: Version(if accept_kinks { 2 } else { 1 }),
            method: options.method,
            differentiation,
            bounds: options.constraints,
            tolerance: options.tolerance,
            max_iterations: options.limits.iterations,
            max_evaluations: Some(options.limits.evaluations).filter(|&limit| limit != usize::MAX),
            max_seconds: options.limits.time.map(|time| time.as_secs_f64()),
            max_memory: options.limits.memory,
            sigma,
            relative_sigma,
            loss,
            accept_kinks,
        }
    }
}

/// Reads a record by name, or by position from a format such as bincode, where only the version tells
/// how many fields there are.
struct Reader;

impl Reader {
    const FIELDS: &[&str] = &[
        "version",
        "method",
        "differentiation",
        "bounds",
        "tolerance",
        "max_iterations",
        "max_evaluations",
        "max_seconds",
        "max_memory",
        "sigma",
        "relative_sigma",
        "loss",
        "accept_kinks",
    ];
}

impl<'de> Visitor<'de> for Reader {
    type Value = Record;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("settings")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Record, A::Error> {
        Record::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Record, A::Error> {
        let mut record = Record::default();
        macro_rules! read {
            ($($field:ident)*) => {$(
                if let Some(value) = fields.next_element()? {
                    record.$field = value;
                }
            )*};
        }
        read!(version method differentiation bounds tolerance max_iterations max_evaluations);
        read!(max_seconds max_memory sigma relative_sigma loss);
        if record.version.0 >= 2 {
            read!(accept_kinks);
        }
        Ok(record)
    }
}

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Record::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = deserializer.deserialize_struct("Settings", Reader::FIELDS, Reader)?;
        if record.sigma.is_some() && record.relative_sigma.is_some() {
            return Err(D::Error::custom(
                "give `sigma` or `relative_sigma`, not both",
            ));
        }
        if record
            .max_seconds
            .is_some_and(|seconds| seconds.is_nan() || seconds < 0.0)
        {
            return Err(D::Error::custom("`max_seconds` must be zero or more"));
        }
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Ok(Self {
            differentiation: record.differentiation,
            options: Options {
                method: record.method,
                constraints: record.bounds,
                tolerance: record.tolerance,
                at_kinks: if record.accept_kinks {
                    AtKinks::Accept
                } else {
                    AtKinks::Fail
                },
                limits: Limits {
                    iterations: record.max_iterations,
                    evaluations: record.max_evaluations.unwrap_or(usize::MAX),
                    time: record.max_seconds.map(duration),
                    memory: record.max_memory,
                },
            },
            weighting: Weighting {
                absolute: record.sigma.is_some(),
                sigma: record.sigma.or(record.relative_sigma),
                loss: record.loss,
            },
        })
    }
}
