//! The thread's current recording.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};
use std::thread::LocalKey;

/// A position on a tape. Zero stands for every constant, then come the inputs, then the nodes.
pub(super) type Index = u32;

pub(super) const CONSTANT: Index = 0;

pub(super) struct Tape<N> {
    /// Never dropped here, which spares each access a check for a registered destructor.
    nodes: ManuallyDrop<Vec<N>>,
    /// The index of the first node; zero while nothing is being recorded.
    offset: Index,
}

impl<N> Tape<N> {
    pub const IDLE: Self = Self {
        nodes: ManuallyDrop::new(Vec::new()),
        offset: 0,
    };

    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        assert!(
            self.offset != 0,
            "a variable was used on another thread, where its derivative cannot be followed; \
             use `optim::sum` to spread an objective over threads"
        );
        let room = (Index::MAX - self.offset) as usize - self.nodes.len();
        assert!(
            room > 0,
            "the function is too long to record; write its sums with `optim::sum`"
        );
        let more = self.nodes.len().max(64).min(room);
        self.nodes.reserve_exact(more);
    }
}

/// One recorded operation.
pub(super) trait Node: Sized + 'static {
    fn tape() -> &'static LocalKey<RefCell<Tape<Self>>>;

    fn parents(&mut self) -> &mut [Index; 2];

    /// The index that the next node will get.
    fn next_index() -> Index {
        Self::tape().with_borrow(|tape| tape.offset + tape.nodes.len() as Index)
    }

    #[inline(always)]
    fn push(self) -> Index {
        Self::tape().with(
            #[inline(always)]
            |tape| {
                let tape = &mut *tape.borrow_mut();
                let length = tape.nodes.len();
                if length == tape.nodes.capacity() {
                    tape.grow();
                }
                tape.nodes.push(self);
                tape.offset + length as Index
            },
        )
    }
}

/// Lends a vector to the thread as its tape. Dropping it, on a panic too, takes the vector back and
/// resumes the recording that it interrupted.
pub(super) struct Recording<'a, N: Node> {
    nodes: &'a mut Vec<N>,
    interrupted: Tape<N>,
}

impl<'a, N: Node> Recording<'a, N> {
    pub fn begin(nodes: &'a mut Vec<N>, offset: usize) -> Self {
        nodes.clear();
        let offset = Index::try_from(offset).expect("fewer than 2^32 variables");
        let tape = Tape {
            nodes: ManuallyDrop::new(mem::take(nodes)),
            offset,
        };
        Self {
            nodes,
            interrupted: N::tape().replace(tape),
        }
    }
}

impl<N: Node> Drop for Recording<'_, N> {
    fn drop(&mut self) {
        let tape = N::tape().replace(mem::replace(&mut self.interrupted, Tape::IDLE));
        *self.nodes = ManuallyDrop::into_inner(tape.nodes);
    }
}
