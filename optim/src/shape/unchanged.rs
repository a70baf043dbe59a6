//! Lets a model's rows share one gathering of its parameters, which may be as many as the rows.

use std::cell::Cell;
use std::marker::PhantomData;

use super::Layout;

/// One [`Unchanged`], with the addresses of what it borrows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    number: u64,
    scalars: usize,
    layout: usize,
}

thread_local! {
    static CURRENT: Cell<Option<Stamp>> = const { Cell::new(None) };
    static COUNT: Cell<u64> = const { Cell::new(0) };
}

impl Stamp {
    /// If it is the same as before, so are the `scalars`.
    #[inline]
    pub fn of<S>(scalars: &[S], layout: &Layout) -> Option<Self> {
        (CURRENT.get()).filter(|&stamp| stamp == Self::new(stamp.number, scalars, layout))
    }

    #[inline]
    fn new<S>(number: u64, scalars: &[S], layout: &Layout) -> Self {
        Self {
            number,
            scalars: scalars.as_ptr().addr(),
            layout: std::ptr::from_ref(layout).addr(),
        }
    }
}

/// Keeps some scalars borrowed, so that what is gathered from them stays valid until it is dropped.
pub(crate) struct Unchanged<'a> {
    interrupted: Option<Stamp>,
    borrowed: PhantomData<&'a Layout>,
}

impl<'a> Unchanged<'a> {
    #[inline]
    pub fn new<S>(scalars: &'a [S], layout: &'a Layout) -> Self {
        let number = COUNT.replace(COUNT.get() + 1);
        Self {
            interrupted: CURRENT.replace(Some(Stamp::new(number, scalars, layout))),
            borrowed: PhantomData,
        }
    }
}

impl Drop for Unchanged<'_> {
    #[inline]
    fn drop(&mut self) {
        CURRENT.set(self.interrupted);
    }
}
