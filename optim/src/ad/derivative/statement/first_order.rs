//! Records a tree on the first-order tape.

use super::groups::{for_each, sum_by_group};
use super::walk::{Path, Shape, Visitor};
use crate::ad::derivative::reverse::FirstOrderVariable;
use crate::ad::scalar::{Carrier, Origin, Variable, exact_type::cast};

/// `C` is that tape's carrier. The result has no value.
#[hot]
pub(super) fn record<C: Carrier, const GROUPS: usize>(shape: impl Shape<C>) -> Variable<C> {
    let mut singles = Singles::<GROUPS> {
        groups: [None; GROUPS],
        misfits: 0,
        origin: Origin::NONE,
    };
    shape.walk((), &mut singles);
    let origin = singles.origin;
    if singles.misfits != 0 || !origin.varies() {
        return sum_by_group::<C, GROUPS>(shape);
    }
    let (mut total, mut count) = (FirstOrderVariable::CONSTANT, 0);
    for_each!(group in singles.groups => {
        count += 1;
        total = total.extended(FirstOrderVariable::new(group.0, group.1), count, origin)
    });
    cast(Variable::new(0.0, total, origin))
}

/// The usual case, in which each group has one position and so the nodes are known in advance.
struct Singles<const GROUPS: usize> {
    groups: [Option<(u32, f64)>; GROUPS],
    /// Zero in that case. Bits, so that there is one branch in all.
    misfits: u32,
    origin: Origin,
}

impl<C: Carrier, const GROUPS: usize> Visitor<C> for Singles<GROUPS> {
    #[hot]
    fn visit(&mut self, group: usize, leaf: Variable<C>, path: impl Path) {
        let share: Variable<FirstOrderVariable> = cast(path.follow(leaf));
        let ([position, other], slope) = share.derivatives.parts();
        let (first, sum) = self.groups[group].unwrap_or((position, -0.0));
        self.groups[group] = Some((first, sum + slope));
        self.misfits |= other | (first ^ position);
        self.origin = self.origin | leaf.origin;
    }
}
