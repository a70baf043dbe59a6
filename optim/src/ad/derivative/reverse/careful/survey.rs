//! The thread's current run on the careful carrier: what it may do, and what it has met.

use std::cell::RefCell;
use std::cmp::Ordering;

use super::Ray;
use super::support::Support;
use crate::ad::scalar::{Test, Tie};

/// A threshold is a guard if it is crossed this near, in units of the direction. The tolerance of
/// an iteration is not, since the derivatives converge with the value.
pub(super) const NEAR: f64 = 1.0 / 64.0;

/// A set of the kinds of comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::ad::derivative::reverse) struct Tests(u8);

impl Tests {
    pub const NONE: Self = Self(0);
    /// In the order in which they are likely to guard something.
    pub const EACH: [Test; 3] = [Test::Order, Test::Equality, Test::Threshold];

    pub fn with(self, test: Test) -> Self {
        Self(self.0 | 1 << test as u8)
    }

    pub fn contains(self, test: Test) -> bool {
        self.with(test) == self
    }
}

#[derive(Clone, Copy)]
pub(in crate::ad::derivative::reverse) struct Rules {
    /// The comparisons that go by the direction. The others have the plain function's outcome.
    pub overruled: Tests,
    /// Beyond these the run is abandoned.
    pub most_steps: usize,
    pub most_singularities: usize,
    /// Beyond this it goes on, but records no more.
    pub most_nodes: usize,
    pub needs_curvature: bool,
    /// Whether a derivative that underflow or overflow wipes out becomes NaN, and not zero.
    pub marks_saturation: bool,
}

impl Rules {
    pub const FREE: Self = Self {
        overruled: Tests::NONE,
        most_steps: usize::MAX,
        most_singularities: usize::MAX,
        most_nodes: usize::MAX,
        needs_curvature: true,
        marks_saturation: false,
    };
}

#[derive(Clone, Copy)]
pub(in crate::ad::derivative::reverse) struct Findings {
    /// For each [`Test`], the variables in ties whose plain outcome changes along the direction.
    crossed: [Support; 3],
    /// The variables in ties and singular points that two derivatives cannot settle.
    pub doubtful: Support,
    /// The variables whose direction an inequality has agreed with, and has disagreed with. The
    /// first to involve a variable decides, since checks of a domain come first.
    kept: Support,
    pub turned: Support,
    /// How far along the direction the narrowest guard ends; infinite if there is none.
    pub guard_width: f64,
    /// Whether any tie was between values that move apart.
    pub has_tie: bool,
    /// Operations and comparisons.
    pub steps: usize,
    /// Operations on finite values whose result was not finite.
    pub singularities: usize,
    pub is_truncated: bool,
    pub is_abandoned: bool,
}

impl Findings {
    pub const NONE: Self = Self {
        crossed: [Support::EMPTY; 3],
        doubtful: Support::EMPTY,
        kept: Support::EMPTY,
        turned: Support::EMPTY,
        guard_width: f64::INFINITY,
        has_tie: false,
        steps: 0,
        singularities: 0,
        is_truncated: false,
        is_abandoned: false,
    };

    pub fn crossed(&self, test: Test) -> Support {
        self.crossed[test as usize]
    }

    /// Whether the function takes the plain path a short way along the direction too.
    pub fn is_clear(&self) -> bool {
        self.crossed == Self::NONE.crossed && self.doubtful.is_empty()
    }

    fn steer(&mut self, kept: Support, turned: Support) {
        let decided = self.kept | self.turned;
        self.kept |= kept.without(decided);
        self.turned |= turned.without(decided);
    }

    fn doubt(&mut self, support: Support) {
        self.doubtful |= support;
        self.has_tie = true;
    }

    fn extend(&mut self, later: &Self) {
        for (own, other) in self.crossed.iter_mut().zip(later.crossed) {
            *own |= other;
        }
        self.doubtful |= later.doubtful;
        self.steer(later.kept, later.turned);
        self.guard_width = self.guard_width.min(later.guard_width);
        self.has_tie |= later.has_tie;
        self.steps += later.steps;
        self.singularities += later.singularities;
        self.is_truncated |= later.is_truncated;
        self.is_abandoned |= later.is_abandoned;
    }

    /// The order of two values a short way off, if the plain outcome does not hold there. The second
    /// is `lead` above the first, and `gap` is the first less the second.
    fn cross(&mut self, gap: Ray, lead: f64, tie: Tie) -> Option<Ordering> {
        let Some(side) = gap.sign() else {
            self.doubt(gap.support);
            if tie.test == Test::Threshold {
                // As for a fourth power.
                self.guard_width = self.guard_width.min(lead.abs().sqrt().sqrt()).min(NEAR);
            }
            return None;
        };
        if side == Ordering::Equal {
            return None;
        }
        if tie.test == Test::Threshold {
            if side == tie.written || gap.reach(lead) > NEAR {
                return None;
            }
            // An infinite derivative would give no width at all.
            self.guard_width = self.guard_width.min(gap.reach(lead).max(lead.abs()));
        } else if side == tie.written {
            self.steer(gap.support, Support::EMPTY);
        } else if tie.written != Ordering::Equal && gap.slope != 0.0 {
            self.steer(Support::EMPTY, gap.support);
        }
        self.has_tie = true;
        (side != tie.written).then(|| {
            self.crossed[tie.test as usize] |= gap.support;
            side
        })
    }
}

/// What a run unwinds with when it breaks its rules.
pub(super) struct Abandoned;

#[derive(Clone, Copy)]
struct Survey {
    rules: Rules,
    findings: Findings,
}

thread_local! {
    static SURVEY: RefCell<Survey> = const {
        RefCell::new(Survey { rules: Rules::FREE, findings: Findings::NONE })
    };
}

/// Runs `compute` under `rules`, apart from any run that it interrupts.
pub(in crate::ad::derivative::reverse) fn conduct<R>(
    rules: Rules,
    compute: impl FnOnce() -> R,
) -> (R, Findings) {
    struct Interrupted(Survey);

    impl Drop for Interrupted {
        fn drop(&mut self) {
            SURVEY.set(self.0);
        }
    }

    let findings = Findings::NONE;
    let _interrupted = Interrupted(SURVEY.replace(Survey { rules, findings }));
    let result = compute();
    (result, SURVEY.with_borrow(|survey| survey.findings))
}

/// Notes something, and abandons the run if it has gone beyond its rules.
fn note(update: impl FnOnce(&mut Findings)) {
    let is_over = SURVEY.with_borrow_mut(|Survey { rules, findings }| {
        update(findings);
        findings.is_abandoned |=
            findings.steps > rules.most_steps || findings.singularities > rules.most_singularities;
        findings.is_abandoned
    });
    // Unlike a panic, this prints nothing.
    if is_over && cfg!(panic = "unwind") && !std::thread::panicking() {
        std::panic::resume_unwind(Box::new(Abandoned));
    }
}

pub(in crate::ad::derivative::reverse) fn rules() -> Rules {
    SURVEY.with_borrow(|survey| survey.rules)
}

/// Adds the findings of a part that was run apart.
pub(in crate::ad::derivative::reverse) fn extend(part: &Findings) {
    note(|findings| findings.extend(part));
}

/// Whether a tape of this length may grow. If not, the recording is of no use.
pub(in crate::ad::derivative::reverse) fn may_record(length: usize) -> bool {
    SURVEY.with_borrow_mut(|Survey { rules, findings }| {
        findings.is_truncated |= length >= rules.most_nodes;
        !findings.is_truncated
    })
}

pub(super) fn count_step() {
    note(|findings| findings.steps += 1);
}

pub(super) fn count_singularity() {
    note(|findings| findings.singularities += 1);
}

pub(super) fn note_kink() {
    note(|findings| findings.has_tie = true);
}

pub(super) fn doubt(support: Support) {
    note(|findings| findings.doubt(support));
}

/// See [`Findings::cross`]. `None` too if the rules leave the comparison as it is written.
pub(super) fn order(gap: Ray, lead: f64, tie: Tie) -> Option<Ordering> {
    SURVEY.with_borrow_mut(|Survey { rules, findings }| {
        let side = findings.cross(gap, lead, tie);
        side.filter(|_| rules.overruled.contains(tie.test) && !findings.is_abandoned)
    })
}
