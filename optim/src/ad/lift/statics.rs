//! A `static` within an annotated body. The body is compiled once for numbers and again for variables,
//! and each copy would have a state of its own.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::sync::{Mutex, OnceLock, PoisonError};

type Registry = BTreeMap<(&'static str, TypeId), &'static (dyn Any + Sync)>;

static REGISTRY: Mutex<Registry> = Mutex::new(BTreeMap::new());

/// Leads to the static of whichever copy was first to use it.
pub struct SharedStatic<T: 'static> {
    key: &'static str,
    own: fn() -> &'static T,
    shared: OnceLock<&'static T>,
}

impl<T> SharedStatic<T> {
    /// The copies of one declaration have the same `key`.
    pub const fn new(key: &'static str, own: fn() -> &'static T) -> Self {
        Self {
            key,
            own,
            shared: OnceLock::new(),
        }
    }
}

impl<T: Any + Sync> Deref for SharedStatic<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.shared.get_or_init(|| {
            let mut registry = REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
            let key = (self.key, TypeId::of::<T>());
            let first: &'static dyn Any = *registry.entry(key).or_insert((self.own)());
            first.downcast_ref().expect("the key holds the type")
        })
    }
}

/// For a format string that names the static.
impl<T: Any + Sync + fmt::Debug> fmt::Debug for SharedStatic<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, formatter)
    }
}
