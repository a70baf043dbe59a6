//! Lists of indices, end to end.

use std::ops::Range;

/// The rows of a sparse pattern, or the neighbours of each node of a graph.
#[derive(Clone, Debug, Default)]
pub struct Lists {
    ends: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.items.clear();
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// Of all the lists, in order.
    #[inline]
    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// Where a list lies among the items.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        list.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[list]
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        &self.items[self.range(list)]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count()).map(|list| self.get(list))
    }

    #[inline]
    pub fn push(&mut self, items: impl IntoIterator<Item = u32>) {
        self.items.extend(items);
        self.ends.push(self.items.len());
    }

    /// For each of `count` items, the lists that hold it, in order.
    pub fn transposed(&self, count: usize) -> Self {
        let mut next = vec![0; count + 1];
        for &item in &self.items {
            next[item as usize + 1] += 1;
        }
        (0..count).for_each(|item| next[item + 1] += next[item]);
        next.pop();
        let mut items = vec![0; self.items.len()];
        for (list, members) in (0..).zip(self.iter()) {
            for &item in members {
                items[next[item as usize]] = list;
                next[item as usize] += 1;
            }
        }
        Self { ends: next, items }
    }
}

/// Picks out indices that have not come up since it was last cleared.
pub(super) struct Seen {
    rounds: Vec<u32>,
    round: u32,
}

impl Seen {
    pub fn new(count: usize) -> Self {
        Self {
            rounds: vec![0; count],
            round: 1,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.round += 1;
    }

    /// True the first time.
    #[inline]
    pub fn insert(&mut self, index: u32) -> bool {
        std::mem::replace(&mut self.rounds[index as usize], self.round) != self.round
    }
}
