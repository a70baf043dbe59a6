//! The pattern of a Cholesky factor, from its elimination tree (Liu, 1990), as dense panels.

use std::ops::Range;

use super::NONE;
use super::lists::{Lists, Seen};
use super::ordering::minimum_degree;
use super::supervariables::{Cliques, Graph};

/// A wider supernode is split into panels, so that most of its work is in updates between them.
const WIDEST_PANEL: usize = 32;

/// Consecutive columns of the factor that have the same rows, stored one after another. The first rows
/// are its own columns; what lies above the diagonal there means nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub first: usize,
    pub width: usize,
    pub height: usize,
    rows_start: usize,
    pub start: usize,
}

impl Panel {
    #[inline]
    pub fn columns(&self) -> Range<usize> {
        self.first..self.first + self.width
    }

    #[inline]
    pub fn entries(&self) -> Range<usize> {
        self.start..self.start + self.width * self.height
    }

    /// The entries of the column at `place`.
    #[inline]
    pub fn column(&self, place: usize) -> Range<usize> {
        let start = self.start + (place - self.first) * self.height;
        start..start + self.height
    }
}

/// An order of elimination, and the layout of the factor. A variable's *place* is its position in that
/// order.
#[derive(Debug, Default)]
pub struct Symbolic {
    /// The variable at each place.
    pub(super) order: Vec<u32>,
    pub(super) places: Vec<u32>,
    pub(super) panels: Vec<Panel>,
    /// The panel of each place.
    owners: Vec<u32>,
    rows: Vec<u32>,
}

impl Symbolic {
    /// `None` if the factor would have more than `max_entries`.
    pub fn analyse(cliques: &Cliques, max_entries: usize) -> Option<Self> {
        let graph = cliques.graph(max_entries)?;
        let order = minimum_degree(&graph.neighbours);
        let postorder = Tree::new(&graph, &order).postorder();
        let order: Vec<u32> = postorder.iter().map(|&k| order[k as usize]).collect();
        let tree = Tree::new(&graph, &order);
        let supernodes = tree.supernodes(&tree.rows_below(max_entries)?);
        let mut symbolic = Self {
            rows: tree.rows(&supernodes),
            places: vec![0; cliques.dimension()],
            ..Self::default()
        };
        for &node in &order {
            symbolic.order.extend(graph.members.get(node as usize));
        }
        for (place, &variable) in (0..).zip(&symbolic.order) {
            symbolic.places[variable as usize] = place;
        }
        symbolic.lay_out(&supernodes);
        (symbolic.entries() <= max_entries).then_some(symbolic)
    }

    fn lay_out(&mut self, supernodes: &[Supernode]) {
        let mut rows_start = 0;
        for supernode in supernodes {
            for skipped in (0..supernode.width).step_by(WIDEST_PANEL) {
                let panel = Panel {
                    first: self.owners.len(),
                    width: WIDEST_PANEL.min(supernode.width - skipped),
                    height: supernode.height() - skipped,
                    rows_start: rows_start + skipped,
                    start: self.entries(),
                };
                (self.owners).resize(panel.columns().end, self.panels.len() as u32);
                self.panels.push(panel);
            }
            rows_start += supernode.height();
        }
    }

    pub fn dimension(&self) -> usize {
        self.order.len()
    }

    /// The numbers that a matrix or its factor takes.
    pub fn entries(&self) -> usize {
        self.panels.last().map_or(0, |panel| panel.entries().end)
    }

    /// The multiply-adds in a factorisation.
    pub fn operations(&self) -> f64 {
        let panels = self.panels.iter();
        let each = panels.map(|panel| panel.width as f64 * (panel.height as f64).powi(2));
        0.5 * each.sum::<f64>()
    }

    /// The places of a panel's rows, in order.
    #[inline]
    pub(super) fn rows(&self, panel: &Panel) -> &[u32] {
        &self.rows[panel.rows_start..][..panel.height]
    }

    #[inline]
    pub(super) fn owner(&self, place: u32) -> &Panel {
        &self.panels[self.owners[place as usize] as usize]
    }

    /// The position of the row at `place` in `panel`, which is not before `from`.
    #[inline(always)]
    pub(super) fn find(&self, panel: &Panel, place: u32, from: usize) -> Option<usize> {
        let rows = self.rows(panel);
        // It is usually the next row, or else no row before it is missing.
        let unbroken = place as usize - panel.first;
        if rows.get(from) == Some(&place) {
            Some(from)
        } else if rows.get(unbroken) == Some(&place) {
            Some(unbroken)
        } else {
            Some(from + rows[from..].binary_search(&place).ok()?)
        }
    }

    /// Writes the positions in `panel` of the rows at `places`, which are sorted. False if one is missing.
    #[inline]
    pub(super) fn locate(&self, panel: &Panel, places: &[u32], positions: &mut [u32]) -> bool {
        let mut from = 0;
        places.iter().zip(positions).all(|(&place, position)| {
            let Some(found) = self.find(panel, place, from) else {
                return false;
            };
            (*position, from) = (found as u32, found + 1);
            true
        })
    }

    /// Splits sorted `places` into the runs that are columns of one panel.
    #[inline]
    pub(super) fn by_panel<'a>(
        &'a self,
        places: &'a [u32],
    ) -> impl Iterator<Item = (&'a Panel, Range<usize>)> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let panel = self.owner(*places.get(start)?);
            let is_within = |place: &&u32| (**place as usize) < panel.columns().end;
            let run = start..start + places[start..].iter().take_while(is_within).count();
            start = run.end;
            Some((panel, run))
        })
    }
}

/// Consecutive nodes that are stored with the same rows.
#[derive(Clone, Copy)]
struct Supernode {
    last: usize,
    width: usize,
    below: usize,
    /// The entries that it would have without padding.
    needed: usize,
}

impl Supernode {
    fn height(&self) -> usize {
        self.width + self.below
    }

    fn stored(&self) -> usize {
        self.width * (self.width + 1) / 2 + self.width * self.below
    }

    /// The narrower a panel, the more of its time is overhead, and the more zeros it may take in.
    fn is_worth_its_zeros(&self) -> bool {
        let one_in = match self.width {
            0..=8 => 2,
            9..=WIDEST_PANEL => 6,
            _ => 20,
        };
        one_in * (self.stored() - self.needed) <= self.stored()
    }
}

/// The elimination tree of a graph, whose nodes are numbered in the order of elimination.
struct Tree {
    /// The neighbours that come before each node.
    earlier: Lists,
    parents: Vec<u32>,
    /// The place of each node's first variable, and then the end.
    starts: Vec<u32>,
}

impl Tree {
    fn new(graph: &Graph, order: &[u32]) -> Self {
        let mut numbers = vec![0; order.len()];
        for (number, &node) in (0..).zip(order) {
            numbers[node as usize] = number;
        }
        let (mut earlier, mut starts) = (Lists::default(), vec![0]);
        let (mut parents, mut shortcuts) = (vec![NONE; order.len()], vec![NONE; order.len()]);
        for (number, &node) in (0..).zip(order) {
            let neighbours = graph.neighbours.get(node as usize).iter();
            let neighbours = neighbours.map(|&other| numbers[other as usize]);
            earlier.push(neighbours.filter(|&other| other < number));
            starts.push(starts[number as usize] + graph.members.get(node as usize).len() as u32);
            for mut node in earlier.get(number as usize).iter().copied() {
                while node < number {
                    let next = std::mem::replace(&mut shortcuts[node as usize], number);
                    if next == NONE {
                        parents[node as usize] = number;
                    }
                    node = next;
                }
            }
        }
        Self {
            earlier,
            parents,
            starts,
        }
    }

    fn places(&self, node: usize) -> Range<u32> {
        self.starts[node]..self.starts[node + 1]
    }

    /// An order with the same fill, in which each node comes straight after its last child.
    fn postorder(&self) -> Vec<u32> {
        let count = self.parents.len();
        // All roots are children of one more node.
        let parent = |node: usize| (self.parents[node] as usize).min(count);
        let mut sizes = vec![1; count + 1];
        (0..count).for_each(|node| sizes[parent(node)] += sizes[node]);
        // Each subtree's span is handed out from its end.
        let (mut ends, mut order) = (vec![count; count + 1], vec![0; count]);
        for node in (0..count).rev() {
            ends[node] = ends[parent(node)] - 1;
            ends[parent(node)] -= sizes[node];
            order[ends[node]] = node as u32;
        }
        order
    }

    /// How many rows each node has below its own. `None` once the entries pass `max_entries`.
    fn rows_below(&self, max_entries: usize) -> Option<Vec<usize>> {
        let count = self.parents.len();
        let (mut below, mut seen, mut entries) = (vec![0; count], Seen::new(count), 0);
        for row in 0..count {
            let height = self.places(row).len();
            seen.clear();
            seen.insert(row as u32);
            for mut node in self.earlier.get(row).iter().copied() {
                while seen.insert(node) {
                    below[node as usize] += height;
                    entries += height * self.places(node as usize).len();
                    node = self.parents[node as usize];
                }
            }
            if entries > max_entries {
                return None;
            }
        }
        Some(below)
    }

    /// Joins nodes to their parents where that adds few zeros (Ashcraft and Grimes, 1989).
    fn supernodes(&self, below: &[usize]) -> Vec<Supernode> {
        let mut supernodes: Vec<Supernode> = Vec::new();
        for (node, &below) in below.iter().enumerate() {
            let mut alone = Supernode {
                last: node,
                width: self.places(node).len(),
                below,
                needed: 0,
            };
            alone.needed = alone.stored();
            let joined = |child: &Supernode| Supernode {
                width: child.width + alone.width,
                needed: child.needed + alone.needed,
                ..alone
            };
            match supernodes.last_mut() {
                Some(child)
                    if self.parents[child.last] as usize == node
                        && joined(child).is_worth_its_zeros() =>
                {
                    *child = joined(child);
                }
                _ => supernodes.push(alone),
            }
        }
        supernodes
    }

    /// The rows of each supernode, end to end.
    fn rows(&self, supernodes: &[Supernode]) -> Vec<u32> {
        let (mut rows, mut next, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for (number, supernode) in (0_u32..).zip(supernodes) {
            let end = self.places(supernode.last).end;
            rows.extend(end - supernode.width as u32..end);
            next.push(rows.len());
            rows.resize(rows.len() + supernode.below, 0);
            owners.resize(supernode.last + 1, number);
        }
        let mut seen = Seen::new(supernodes.len());
        for (row, &own) in owners.iter().enumerate() {
            seen.clear();
            seen.insert(own);
            for mut node in self.earlier.get(row).iter().copied() {
                while seen.insert(owners[node as usize]) {
                    let owner = owners[node as usize] as usize;
                    for place in self.places(row) {
                        rows[next[owner]] = place;
                        next[owner] += 1;
                    }
                    node = self.parents[supernodes[owner].last];
                }
            }
        }
        rows
    }
}
