//! The operands of one statement, and their groups.

use quote::ToTokens;
use syn::Expr;

use super::forms::can_be_leaf;
use super::{Part, Scoped, Tree};
use crate::body::activity::NodeId;
use crate::body::syntax::{bare, root};

/// As many as the library adds up.
const MOST_GROUPS: usize = 12;
/// Each leaf is taken to the root on its own, so the work grows faster than their number.
const MOST_LEAVES: usize = 24;
/// A tree that reads this many elements of one array is taken for a stencil, whose results are each
/// read as often in the next step.
const STENCIL_POINTS: usize = 3;

/// An operand, as far as its text tells it from others.
#[derive(Clone, PartialEq)]
pub struct Source {
    text: String,
    /// What it is an element of.
    array: Option<String>,
}

impl Source {
    pub fn of(expr: &Expr) -> Self {
        let text = |expr: &Expr| expr.to_token_stream().to_string();
        Self {
            text: text(bare(expr)),
            array: matches!(bare(expr), Expr::Index(_)).then(|| text(root(expr))),
        }
    }
}

/// Arithmetic on one operand takes no node, so it stays as it is and makes one leaf.
pub fn is_uniform(sources: &[Source]) -> bool {
    sources.iter().all(|source| *source == sources[0])
}

/// A statement that may turn out not to pay.
#[derive(Default)]
pub(super) struct Draft<'a> {
    /// Every operand that may be a variable, with repeats.
    all: Vec<Source>,
    pub groups: Vec<Source>,
    pub leaves: Vec<NodeId>,
    active_leaves: usize,
    pub parts: Vec<(Scoped<'a>, Part)>,
    pub covered: Vec<NodeId>,
}

impl Draft<'_> {
    pub fn new(all: Vec<Source>) -> Self {
        Self {
            all,
            ..Self::default()
        }
    }

    pub fn repeats_a_source(&self) -> bool {
        self.distinct().count() < self.all.len()
    }

    pub fn repeats_a_group(&self) -> bool {
        self.groups.len() < self.active_leaves
    }

    fn distinct(&self) -> impl Iterator<Item = &Source> {
        (self.all.iter().enumerate())
            .filter(|(position, source)| !self.all[..*position].contains(source))
            .map(|(_, source)| source)
    }

    pub fn leaf(&mut self, expr: &Expr, source: Option<&Source>) -> Option<Tree> {
        if !can_be_leaf(expr) {
            return None;
        }
        let group = source.map_or(0, |source| {
            self.active_leaves += 1;
            let known = self.groups.iter().position(|group| group == source);
            known.unwrap_or_else(|| {
                self.groups.push(source.clone());
                self.groups.len() - 1
            })
        });
        let (id, number) = (NodeId::of(expr), self.leaves.len());
        self.leaves.push(id);
        (number < MOST_LEAVES && group < MOST_GROUPS).then_some(Tree::Leaf { id, number, group })
    }

    /// Whether one of a part's sources occurs outside it too.
    pub fn shares(&self, part: &[Source]) -> bool {
        let count = |list: &[Source], source| list.iter().filter(|other| *other == source).count();
        (part.iter()).any(|source| count(&self.all, source) > count(part, source))
    }

    pub fn is_stencil(&self) -> bool {
        let arrays = || self.distinct().filter_map(|source| source.array.as_ref());
        arrays().any(|array| arrays().filter(|other| *other == array).count() >= STENCIL_POINTS)
    }
}
