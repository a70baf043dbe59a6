//! The positions that a block of a long sum reads, and those that it may read.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::super::tape::{CONSTANT, Index, Node, foreign_position};
use super::super::wide::Wide;
use crate::ad::scalar::GOLDEN;

/// Blocks are recorded beyond this position, which no other tape that fits in memory reaches.
const FIRST_OF_BLOCKS: Index = 1 << 30;
/// They start at one of 2²⁶ positions, which leaves room for dozens of nested sums.
const SCATTER_BITS: u32 = 26;

/// The positions between a tape that ends at `end` and a new block, which starts after them.
///
/// Each block starts far from the last, so a position from another block lies outside its own.
pub(super) fn gap_after(end: Index) -> Range<Index> {
    static BLOCKS: AtomicU64 = AtomicU64::new(1);
    let hash = BLOCKS.fetch_add(1, Ordering::Relaxed).wrapping_mul(GOLDEN);
    let scatter = (hash >> (u64::BITS - SCATTER_BITS)) as Index;
    end..end.max(FIRST_OF_BLOCKS).saturating_add(scatter)
}

/// Numbers positions 1, 2, 3.. in the order in which they are met.
#[derive(Default)]
pub(super) struct Numbering {
    numbers: Vec<Index>,
    /// For the positions of an enclosing block.
    distant: HashMap<Index, Index>,
    pub positions: Vec<Index>,
}

impl Numbering {
    pub fn clear(&mut self) {
        for position in self.positions.drain(..) {
            if let Some(number) = self.numbers.get_mut(position as usize) {
                *number = CONSTANT;
            }
        }
        self.distant.clear();
    }

    #[inline]
    pub fn number(&mut self, position: Index) -> Index {
        let number = match self.numbers.get_mut(position as usize) {
            Some(number) => number,
            None if position >= FIRST_OF_BLOCKS => self.distant.entry(position).or_insert(CONSTANT),
            None => {
                self.numbers.resize(position as usize + 1, CONSTANT);
                &mut self.numbers[position as usize]
            }
        };
        if *number == CONSTANT && position != CONSTANT {
            self.positions.push(position);
            *number = self.positions.len() as Index;
        }
        *number
    }

    /// Makes a block recorded after `gap` a tape of its own, whose inputs are `positions`.
    /// Returns its new offset.
    pub fn detach(&mut self, nodes: &mut [impl Node], wide: &mut Wide, gap: Range<Index>) -> usize {
        self.clear();
        for (count, node) in nodes.iter_mut().enumerate() {
            for parent in node.parents() {
                if *parent < gap.start {
                    *parent = self.number(*parent);
                } else if parent.wrapping_sub(gap.end) as usize >= count {
                    foreign_position();
                }
            }
        }
        let end = gap.end.saturating_add(nodes.len() as Index);
        wide.renumber(|position| match position {
            _ if position < gap.start => self.number(position),
            _ if (gap.end..end).contains(&position) => position,
            _ => foreign_position(),
        });
        let shift = gap.end - (self.positions.len() as Index + 1);
        let shifted = |position| position - if position >= gap.end { shift } else { 0 };
        for parent in nodes.iter_mut().flat_map(Node::parents) {
            *parent = shifted(*parent);
        }
        wide.renumber(shifted);
        self.positions.len() + 1
    }
}
