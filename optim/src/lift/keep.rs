//! Storage for lifted copies of borrowed data, which lasts as long as one call.

use std::any::Any;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Lift;

/// Hands out references to what it is given. Allocates nothing until then.
pub struct Keep<C> {
    count: AtomicUsize,
    /// Dropped by hand, so that a keep that is never used compiles to nothing.
    root: ManuallyDrop<OnceLock<Box<Entry>>>,
    carrier: PhantomData<C>,
}

/// Entries form a binary tree, which grows through `&self` without moving any.
struct Entry {
    value: Box<dyn Any + Send + Sync>,
    children: [OnceLock<Box<Entry>>; 2],
}

impl<C> Default for Keep<C> {
    #[hot]
    fn default() -> Self {
        Self {
            count: AtomicUsize::new(0),
            root: ManuallyDrop::new(OnceLock::new()),
            carrier: PhantomData,
        }
    }
}

impl<C> Drop for Keep<C> {
    #[hot]
    fn drop(&mut self) {
        if *self.count.get_mut() > 0 {
            drop(mem::take(&mut *self.root));
        }
    }
}

impl<C> Keep<C> {
    pub(super) fn hold<T: Any + Send + Sync>(&self, value: T) -> &T {
        let mut entry = Some(Box::new(Entry {
            value: Box::new(value),
            children: Default::default(),
        }));
        loop {
            // The count's bits spell a path; another thread may take its end first.
            let mut path = self.count.fetch_add(1, Ordering::Relaxed);
            let mut slot = &*self.root;
            while let Some(parent) = slot.get() {
                slot = &parent.children[path % 2];
                path /= 2;
            }
            let stored = slot.get_or_init(|| entry.take().expect("stored once"));
            if entry.is_none() {
                return stored.value.downcast_ref().expect("just stored");
            }
        }
    }

    /// `borrowed` itself if it holds only variables, or else a lifted copy.
    #[hot]
    pub fn lend<'a, T: ?Sized + Lend<C>>(&'a self, borrowed: &'a T) -> &'a T::Lifted {
        let identity: fn(&T) -> &T = |same| same;
        match (&identity as &dyn Any).downcast_ref::<fn(&T) -> &T::Lifted>() {
            Some(same) => same(borrowed),
            None => self.hold::<Box<T::Lifted>>(borrowed.boxed()),
        }
    }
}

/// [`Lift`] for what is behind a reference.
pub trait Lend<C>: 'static {
    type Lifted: ?Sized + Send + Sync + 'static;

    fn boxed(&self) -> Box<Self::Lifted>;
}

impl<C, T: Lift<C, Lifted: Send + Sync>> Lend<C> for T {
    type Lifted = T::Lifted;

    fn boxed(&self) -> Box<T::Lifted> {
        Box::new(self.lift())
    }
}

impl<C, T: Lift<C, Lifted: Send + Sync>> Lend<C> for [T] {
    type Lifted = [T::Lifted];

    fn boxed(&self) -> Box<[T::Lifted]> {
        self.iter().map(T::lift).collect()
    }
}
