//! Tells numbers from other types after inference is over.
//!
//! A bound or a choice of method would steer inference, and `Any` refuses types that borrow. These
//! tests ask nothing of the type, and the optimiser reduces them to constants.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::marker::PhantomData;
use std::mem;
use std::ptr;

use super::{Carrier, Variable};

/// Whether `T` is `U` once lifetimes are erased.
#[inline]
fn is<T, U: 'static>() -> bool {
    trait Identified {
        fn id(&self) -> TypeId
        where
            Self: 'static;
    }

    impl<T> Identified for PhantomData<T> {
        #[inline]
        fn id(&self) -> TypeId
        where
            Self: 'static,
        {
            TypeId::of::<T>()
        }
    }

    // SAFETY: only a lifetime changes, of an object that holds nothing.
    let erased = unsafe {
        mem::transmute::<&dyn Identified, &(dyn Identified + 'static)>(&PhantomData::<T>)
    };
    erased.id() == TypeId::of::<U>()
}

/// The `U` that `value` is or refers to.
///
/// # Safety
///
/// `U` has no lifetimes, so that a type which erases to it is `U` itself.
#[hot]
unsafe fn read<T, U: Copy + 'static>(value: &T) -> Option<U> {
    let address = ptr::from_ref(value);
    if is::<T, U>() {
        // SAFETY: `T` is `U`.
        Some(unsafe { *address.cast::<U>() })
    } else if is::<T, &U>() {
        // SAFETY: `T` is a reference to `U`, which is valid while `value` is.
        Some(unsafe { **address.cast::<&U>() })
    } else {
        None
    }
}

#[hot]
pub(crate) fn is_variable<C: Carrier, T>() -> bool {
    is::<T, Variable<C>>()
}

/// Whether [`as_variable`] or [`as_plain`] takes a `T`.
#[hot]
pub(crate) fn is_number<C: Carrier, T>() -> bool {
    is::<T, Variable<C>>() || is::<T, &Variable<C>>() || is::<T, f64>() || is::<T, &f64>()
}

#[hot]
pub(crate) fn as_plain<T>(value: &T) -> Option<f64> {
    // SAFETY: `f64` has no lifetimes.
    unsafe { read(value) }
}

#[hot]
pub(crate) fn as_variable<C: Carrier, T>(value: &T) -> Option<Variable<C>> {
    // SAFETY: no carrier has lifetimes, and other crates cannot name the trait to add one.
    unsafe { read(value) }
}

#[hot]
pub(crate) fn as_variable_mut<C: Carrier, T>(value: &mut T) -> Option<&mut Variable<C>> {
    if is_variable::<C, T>() {
        // SAFETY: `T` is `Variable<C>`, as no carrier has lifetimes.
        Some(unsafe { &mut *ptr::from_mut(value).cast() })
    } else {
        None
    }
}

/// Panics unless `T` is the variable's own type.
#[hot]
pub(crate) fn cast<C: Carrier, T>(variable: Variable<C>) -> T {
    assert!(is_variable::<C, T>());
    // SAFETY: `T` is `Variable<C>`, as no carrier has lifetimes.
    unsafe { ptr::from_ref(&variable).cast::<T>().read() }
}
