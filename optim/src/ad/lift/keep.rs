//! Storage for lifted copies of borrowed data, which lasts as long as one call.

use std::any::Any;
use std::mem::{self, ManuallyDrop};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Hands out references to what it is given. Allocates nothing until then.
pub struct Keep {
    count: AtomicUsize,
    /// Dropped by hand, so that a keep that is never used compiles to nothing.
    root: ManuallyDrop<OnceLock<Box<Entry>>>,
}

/// Entries form a binary tree, which grows through `&self` without moving any.
struct Entry {
    value: Box<dyn Any + Send + Sync>,
    children: [OnceLock<Box<Entry>>; 2],
}

static CLOSED: Keep = Keep::new();

impl Drop for Keep {
    #[hot]
    fn drop(&mut self) {
        if *self.count.get_mut() > 0 {
            drop(mem::take(&mut *self.root));
        }
    }
}

impl Keep {
    #[hot]
    #[expect(clippy::new_without_default, reason = "only generated code makes one")]
    pub const fn new() -> Self {
        Self {
            count: AtomicUsize::new(0),
            root: ManuallyDrop::new(OnceLock::new()),
        }
    }

    /// For a call whose caller has no keep to give. It would never be emptied, so it takes nothing.
    #[hot]
    pub fn closed() -> &'static Self {
        &CLOSED
    }

    pub(super) fn hold<T: Any + Send + Sync>(&self, value: T) -> &T {
        let path = self.count.load(Ordering::Relaxed) as u64;
        self.find_or_hold(path, |_| false, || value)
    }

    /// The bits of `path` lead down the tree, as far as an entry that `is_wanted` or a free place.
    pub(super) fn find_or_hold<T: Any + Send + Sync>(
        &self,
        mut path: u64,
        is_wanted: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> &T {
        assert!(
            !std::ptr::eq(self, &CLOSED),
            "a result would borrow from data that had to be copied to mix with variables; \
             return an owned value, or mark the parameter `#[data]`"
        );
        let (mut slot, mut make) = (&*self.root, Some(make));
        loop {
            let entry = slot.get_or_init(|| {
                self.count.fetch_add(1, Ordering::Relaxed);
                Box::new(Entry {
                    value: Box::new(make.take().expect("made once")()),
                    children: Default::default(),
                })
            });
            match entry.value.downcast_ref() {
                Some(value) if make.is_none() || is_wanted(value) => return value,
                _ => slot = &entry.children[(path % 2) as usize],
            }
            path /= 2;
        }
    }
}
