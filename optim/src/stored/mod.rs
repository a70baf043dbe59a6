//! The stored form of results and settings, for the `serde` feature.
//!
//! Each record starts with a version, so that a later release can still read it and an earlier one
//! can refuse it by name. `tests/features` holds a fixture for each version.

mod layout;
mod results;
mod settings;
mod sparse;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Why a record cannot be read.
type Fault = String;

/// The least version that can hold a record. Only those up to `LATEST` are read.
#[derive(Clone, Copy)]
struct Version<const LATEST: u32 = 1>(u32);

impl<const LATEST: u32> Version<LATEST> {
    const FIRST: Self = Self(1);
}

impl<const LATEST: u32> Serialize for Version<LATEST> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, const LATEST: u32> Deserialize<'de> for Version<LATEST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            known if (1..=LATEST).contains(&known) => Ok(Self(known)),
            other => Err(D::Error::custom(format!(
                "the record has version {other}, but this release of optim reads up to version \
                 {LATEST}; update optim"
            ))),
        }
    }
}
