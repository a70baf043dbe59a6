//! The thread's current recording.
//!
//! A `RefCell<Vec<_>>` behind `LocalKey::with` is not
//! inlined, and makes a reverse gradient about three times slower.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};
use std::thread::LocalKey;

use crate::ad::scalar::{Origin, foreign_variable};

/// A position on a tape. Zero stands for every constant, then come the inputs, then the nodes.
pub(super) type Index = u32;

pub(super) const CONSTANT: Index = 0;

/// A `Vec<N>` taken apart, which has no destructor and so needs no check on each access.
///
/// `nodes` and `capacity` are those of a vector that this owns, whose first `next - offset`
/// elements are initialised, and `offset <= next <= limit <= offset + capacity`.
pub(super) struct Tape<N> {
    nodes: Cell<*mut N>,
    /// `nodes` less `offset`, so that an index leads straight to its slot.
    base: Cell<*mut N>,
    capacity: Cell<usize>,
    /// The index of the first node; zero while nothing is being recorded.
    offset: Cell<Index>,
    next: Cell<Index>,
    limit: Cell<Index>,
    /// The evaluation that is being recorded.
    owner: Cell<Origin>,
    /// With this many nodes the recording is abandoned, and this becomes zero.
    ceiling: Cell<usize>,
}

/// Tells a recording from those that interrupt it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Identity {
    owner: Origin,
    pub offset: Index,
}

/// A tape's content as a vector.
struct Contents<N> {
    nodes: Vec<N>,
    offset: Index,
}

impl<N: Copy> Tape<N> {
    pub const fn idle() -> Self {
        Self {
            nodes: Cell::new(NonNull::dangling().as_ptr()),
            base: Cell::new(ptr::null_mut()),
            capacity: Cell::new(0),
            offset: Cell::new(0),
            next: Cell::new(0),
            limit: Cell::new(0),
            owner: Cell::new(Origin::NONE),
            ceiling: Cell::new(usize::MAX),
        }
    }

    /// Exchanges the tape's vector for another. Nothing else writes any field but `next`, `owner`
    /// and `ceiling`.
    #[inline(always)]
    fn replace(&self, Contents { nodes, offset }: Contents<N>) -> Contents<N> {
        let room = (Index::MAX - offset) as usize;
        assert!(nodes.len() <= room);
        let mut nodes = ManuallyDrop::new(nodes);
        let old_offset = self.offset.replace(offset);
        let old_length = self.next.replace(offset + nodes.len() as Index) - old_offset;
        self.limit.set(offset + nodes.capacity().min(room) as Index);
        let old_capacity = self.capacity.replace(nodes.capacity());
        let old_nodes = self.nodes.replace(nodes.as_mut_ptr());
        self.base
            .set(self.nodes.get().wrapping_sub(offset as usize));
        // SAFETY: these are the parts of a vector, by the invariant, and the tape has let go of them.
        let nodes = unsafe { Vec::from_raw_parts(old_nodes, old_length as usize, old_capacity) };
        Contents {
            nodes,
            offset: old_offset,
        }
    }

    /// This calling convention keeps most vector registers, so the user's loop need not spill them
    /// for a call that is hardly ever made.
    #[cfg(target_arch = "x86_64")]
    #[cold]
    #[inline(never)]
    extern "win64-unwind" fn grow(&self) {
        self.make_room();
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[cold]
    #[inline(never)]
    fn grow(&self) {
        self.make_room();
    }

    /// Leaves room for a node, or panics.
    fn make_room(&self) {
        assert!(
            self.offset.get() != 0,
            "a variable was used on another thread, where its derivative cannot be followed; \
             use `optim::sum` to spread an objective over threads"
        );
        assert!(
            self.next.get() < Index::MAX,
            "the function is too long to record; write its sums with `optim::sum`"
        );
        let mut contents = self.replace(Contents {
            nodes: Vec::new(),
            offset: 0,
        });
        if contents.nodes.len() >= self.ceiling.get() {
            self.ceiling.set(0);
            contents.offset += contents.nodes.len() as Index;
            contents.nodes.clear();
        }
        contents.nodes.reserve(64);
        self.replace(contents);
    }
}

/// One recorded operation.
pub(super) trait Node: Copy + 'static {
    fn tape() -> &'static LocalKey<Tape<Self>>;

    fn parents(&mut self) -> &mut [Index];

    /// The index that the next node will get.
    fn next_index() -> Index {
        Self::tape().with(|tape| tape.next.get())
    }

    /// How many nodes the recording has.
    fn count() -> usize {
        Self::tape().with(|tape| (tape.next.get() - tape.offset.get()) as usize)
    }

    fn owner() -> Origin {
        Self::tape().with(|tape| tape.owner.get())
    }

    #[inline(always)]
    fn identity() -> Identity {
        Self::tape().with(|tape| Identity {
            owner: tape.owner.get(),
            offset: tape.offset.get(),
        })
    }

    /// From now on the recording keeps no more nodes than it has room for, and is of no use.
    fn abandon() {
        Self::tape().with(|tape| tape.ceiling.set(0));
    }

    /// `origin` is that of its parents. A thread that waits in one evaluation may be given work from
    /// another, whose nodes do not belong on this tape.
    #[hot]
    fn push(self, origin: Origin) -> Index {
        // SAFETY: a thread-local without a destructor lives as long as its thread, and the
        // reference does not leave this call.
        let tape = unsafe { &*Self::tape().with(ptr::from_ref) };
        if origin != tape.owner.get() {
            foreign_variable();
        }
        let index = tape.next.get();
        if index == tape.limit.get() {
            tape.grow();
        }
        // SAFETY: `offset <= index < limit`, so the slot lies within the vector's capacity.
        unsafe { tape.base.get().wrapping_add(index as usize).write(self) };
        tape.next.set(index + 1);
        index
    }
}

/// Lends a vector to the thread as its tape. Dropping it, on a panic too, takes the vector back and
/// resumes the recording that it interrupted.
pub(super) struct Recording<'a, N: Node> {
    nodes: &'a mut Vec<N>,
    interrupted_offset: Index,
    interrupted_owner: Origin,
    interrupted_ceiling: usize,
}

impl<'a, N: Node> Recording<'a, N> {
    pub fn begin(nodes: &'a mut Vec<N>, offset: usize, owner: Origin) -> Self {
        nodes.clear();
        let offset = Index::try_from(offset).expect("fewer than 2^32 variables");
        // Meanwhile the lender's vector holds the interrupted nodes.
        let interrupted_offset = exchange(nodes, offset);
        Self {
            nodes,
            interrupted_offset,
            interrupted_owner: N::tape().with(|tape| tape.owner.replace(owner)),
            interrupted_ceiling: N::tape().with(|tape| tape.ceiling.replace(usize::MAX)),
        }
    }

    /// Abandons it if it has to grow beyond this many nodes.
    pub fn limit(&self, nodes: usize) {
        N::tape().with(|tape| tape.ceiling.set(nodes));
    }

    pub fn is_abandoned(&self) -> bool {
        N::tape().with(|tape| tape.ceiling.get() == 0)
    }
}

impl<N: Node> Drop for Recording<'_, N> {
    fn drop(&mut self) {
        exchange(self.nodes, self.interrupted_offset);
        N::tape().with(|tape| {
            tape.owner.set(self.interrupted_owner);
            tape.ceiling.set(self.interrupted_ceiling);
        });
    }
}

#[inline(always)]
fn exchange<N: Node>(nodes: &mut Vec<N>, offset: Index) -> Index {
    let contents = N::tape().with(|tape| {
        tape.replace(Contents {
            nodes: mem::take(nodes),
            offset,
        })
    });
    *nodes = contents.nodes;
    contents.offset
}

/// What is kept for a position that a node names as its parent.
#[inline(always)]
pub(super) fn of_parent<T>(entries: &mut [T], parent: Index) -> &mut T {
    match entries.get_mut(parent as usize) {
        Some(entry) => entry,
        None => foreign_position(),
    }
}

#[cold]
pub(super) fn foreign_position() -> ! {
    panic!(
        "a variable that was computed within one term of `optim::sum` was used outside that term, \
         where its derivative cannot be followed; compute it before the sum, and not lazily"
    )
}
