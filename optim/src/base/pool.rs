//! Workspaces that a thread keeps between evaluations, so that a warm one allocates nothing.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};

thread_local! {
    static IDLE: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// A `T` on loan from this thread's pool, holding whatever its last borrower left in it.
pub(crate) struct Pooled<T: Any>(Option<Box<T>>);

impl<T: Any + Default> Pooled<T> {
    pub fn take() -> Self {
        let idle = IDLE.try_with(|idle| {
            let mut idle = idle.borrow_mut();
            let position = idle.iter().rposition(|workspace| workspace.is::<T>())?;
            idle.swap_remove(position).downcast().ok()
        });
        Self(Some(idle.ok().flatten().unwrap_or_default()))
    }
}

impl<T: Any> Drop for Pooled<T> {
    fn drop(&mut self) {
        if let Some(workspace) = self.0.take() {
            // If the thread is ending there is no pool, and the workspace is simply freed.
            let _ = IDLE.try_with(|idle| idle.borrow_mut().push(workspace));
        }
    }
}

impl<T: Any> Deref for Pooled<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("present until dropped")
    }
}

impl<T: Any> DerefMut for Pooled<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("present until dropped")
    }
}

/// Frees the thread's idle workspaces when dropped.
pub(crate) struct Release;

impl Drop for Release {
    fn drop(&mut self) {
        let _ = IDLE.try_with(RefCell::take);
    }
}

/// Has glibc keep about this many bytes of free heap.
///
/// It otherwise returns the function's arrays of variables to the system after each evaluation, and
/// the page faults of the next can take three times as long as the rest. It keeps twice the largest
/// block that was ever freed, up to a limit (mallopt(3)), so one is freed here, untouched.
#[inline]
pub(crate) fn retain_heap(bytes: usize) {
    const KEPT_ANYWAY: usize = 64 << 10;
    const MOST: usize = 16 << 20;
    thread_local! {
        static RETAINED: Cell<usize> = const { Cell::new(KEPT_ANYWAY) };
    }
    if cfg!(target_env = "gnu") && bytes.min(MOST) > RETAINED.get() {
        RETAINED.set((2 * bytes).min(MOST));
        drop(std::hint::black_box(Vec::<u8>::with_capacity(
            RETAINED.get(),
        )));
    }
}
