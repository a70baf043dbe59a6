//! The two ways through a tree: from each leaf on its own, and from all at once.

use super::tree::{Function, Leaf, Operation, Step};
use crate::ad::scalar::{Binary, Carrier, Variable};

/// Something that is computed from the leaves of a tree up to its root.
pub trait Fold<C> {
    type Part;

    fn leaf(&mut self, group: usize, leaf: Variable<C>) -> Self::Part;

    fn step(&mut self, step: Step, part: Self::Part) -> Self::Part;

    /// `mixed` is the rule, if the sides interact.
    fn join(
        &mut self,
        steps: [Step; 2],
        mixed: Option<Binary>,
        parts: [Self::Part; 2],
    ) -> Self::Part;
}

/// The steps between a leaf and the root.
pub trait Path: Copy {
    /// Takes them from the leaf outwards, as the operators would, so that a huge slope meets a tiny
    /// factor before either overflows.
    fn follow<C: Carrier>(self, leaf: Variable<C>) -> Variable<C>;
}

impl Path for () {
    #[hot]
    fn follow<C: Carrier>(self, leaf: Variable<C>) -> Variable<C> {
        leaf
    }
}

impl<Rest: Path> Path for (Step, Rest) {
    #[hot]
    fn follow<C: Carrier>(self, leaf: Variable<C>) -> Variable<C> {
        self.1.follow(self.0.apply(leaf))
    }
}

pub trait Visitor<C> {
    fn visit(&mut self, group: usize, leaf: Variable<C>, path: impl Path);
}

/// Both ways through a tree pass over its data.
pub trait Shape<C>: Copy {
    fn walk(self, path: impl Path, visitor: &mut impl Visitor<C>);

    fn fold<F: Fold<C>>(self, fold: &mut F) -> Option<F::Part>;
}

impl<C: Copy, const GROUP: usize> Shape<C> for Leaf<C, GROUP> {
    #[hot]
    fn walk(self, path: impl Path, visitor: &mut impl Visitor<C>) {
        if let Some(leaf) = self.0 {
            visitor.visit(GROUP, leaf, path);
        }
    }

    #[hot]
    fn fold<F: Fold<C>>(self, fold: &mut F) -> Option<F::Part> {
        Some(fold.leaf(GROUP, self.0?))
    }
}

impl<C, A: Shape<C>> Shape<C> for Function<A> {
    #[hot]
    fn walk(self, path: impl Path, visitor: &mut impl Visitor<C>) {
        self.1.walk((self.0, path), visitor);
    }

    #[hot]
    fn fold<F: Fold<C>>(self, fold: &mut F) -> Option<F::Part> {
        let part = self.1.fold(fold)?;
        Some(fold.step(self.0, part))
    }
}

impl<C, A: Shape<C>, B: Shape<C>> Shape<C> for Operation<A, B> {
    #[hot]
    fn walk(self, path: impl Path, visitor: &mut impl Visitor<C>) {
        self.sides.0.walk((self.steps[0], path), visitor);
        self.sides.1.walk((self.steps[1], path), visitor);
    }

    #[hot]
    fn fold<F: Fold<C>>(self, fold: &mut F) -> Option<F::Part> {
        let mixed = self.is_mixed.then_some(self.rule);
        match (self.sides.0.fold(fold), self.sides.1.fold(fold)) {
            (Some(a), Some(b)) => Some(fold.join(self.steps, mixed, [a, b])),
            (Some(a), None) => Some(fold.step(self.steps[0], a)),
            (None, Some(b)) => Some(fold.step(self.steps[1], b)),
            (None, None) => None,
        }
    }
}
