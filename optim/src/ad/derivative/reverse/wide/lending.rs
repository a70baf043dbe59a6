//! The thread's wide steps, which a recording has only if it asks for them.

use std::cell::RefCell;
use std::mem;
use std::ops::Range;

use super::super::tape::{Identity, Node};
use super::Wide;

/// Which wide steps a recording takes.
#[derive(Clone, Copy, Default)]
pub enum Scope {
    Rows,
    /// With products too, which leave the Hessian's pattern in sight.
    #[cfg(feature = "sparse")]
    Transparent,
    /// With other operations too, where they are large beside the number of variables.
    #[default]
    Hessian,
    /// Every operation. The recording is abandoned once it has more numbers than this.
    Within(usize),
}

/// The recording that has asked for wide steps.
pub(super) struct Borrower {
    pub recording: Identity,
    pub scope: Scope,
    /// The addresses of the variables that the function was given, which lie at consecutive positions.
    pub inputs: Range<usize>,
}

/// The thread's wide steps, and their borrower.
pub(super) struct Lent<'a> {
    pub wide: &'a mut Wide,
    pub to: &'a Borrower,
}

thread_local! {
    static LENT: RefCell<(Wide, Option<Borrower>)> = const { RefCell::new((Wide::EMPTY, None)) };
}

/// Lets the thread's current recording take wide steps, until it is dropped. One that interrupts it
/// takes none, unless it asks too.
pub struct Lending<'a> {
    /// Meanwhile it holds the steps of the recording that was interrupted.
    wide: &'a mut Wide,
    interrupted: Option<Borrower>,
}

impl<'a> Lending<'a> {
    #[inline(always)]
    pub(in super::super) fn begin<N: Node>(
        wide: &'a mut Wide,
        scope: Scope,
        inputs: &'a [impl Sized],
    ) -> Self {
        wide.clear();
        let Range { start, end } = inputs.as_ptr_range();
        let interrupted = Some(Borrower {
            recording: N::identity(),
            scope,
            inputs: start.addr()..end.addr(),
        });
        let mut lending = Self { wide, interrupted };
        lending.exchange();
        lending
    }

    #[inline(always)]
    fn exchange(&mut self) {
        // A thread that is ending has no room for them, and records nodes alone.
        let _ = LENT.try_with(|lent| {
            let (wide, borrower) = &mut *lent.borrow_mut();
            mem::swap(wide, self.wide);
            mem::swap(borrower, &mut self.interrupted);
        });
    }
}

impl Drop for Lending<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.exchange();
    }
}

/// `None` unless the current recording is the one that asked.
#[inline(always)]
pub(super) fn with_lent<N: Node, T>(act: impl FnOnce(&mut Lent) -> T) -> Option<T> {
    let result = LENT.try_with(|lent| {
        let (wide, borrower) = &mut *lent.borrow_mut();
        let to = borrower.as_ref()?;
        (to.recording == N::identity()).then(|| act(&mut Lent { wide, to }))
    });
    result.ok().flatten()
}
