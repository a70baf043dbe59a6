//! A sparse Jacobian from one recording, by a reverse sweep for each pair of rows.
//!
//! A sweep visits only the nodes that its rows depend on. A node that many sweeps have visited gets its
//! own gradient, formed forwards, at which later sweeps stop. So a long computation that all rows share,
//! such as an integration, is not swept once for each.

use std::collections::BinaryHeap;
use std::hint::black_box;
use std::mem::take;
use std::ops::Range;

use super::first_order::{FirstOrderNode, FirstOrderVariable};
use super::tape::{CONSTANT, Index, Recording, of_parent};
use super::{guarded_product, seed};
use crate::ad::derivative::vector::SparseRows;
use crate::ad::scalar::{Origin, Variable};

/// Rows that are swept together. Neighbouring rows often share most of their nodes.
const LANES: usize = 2;
type Adjoint = [f64; LANES];
/// The low bits of a position's mark say which rows have reached it and not yet passed it.
const PENDING: u8 = (1 << LANES) - 1;
/// The others count the sweeps that have passed it.
const VISIT: u8 = 1 << LANES;
/// Sweeps over a node before it gets its own gradient. The parts of one vector residual stay below it.
const MAX_VISITS: u8 = 4;
/// A sweep steps over up to this many positions to the next that is pending. Those further off wait in a heap.
const NEAR: usize = 64;
/// Nodes that are read ahead at a time: well within the fastest cache.
const READ_AHEAD: usize = 256;

/// Takes the value of each row in turn.
pub(in crate::ad::derivative) type Emit<'a> = &'a mut dyn FnMut(&Variable<FirstOrderVariable>);

/// The rows of a function at one point.
#[derive(Default)]
pub(crate) struct RowTape {
    inputs: Vec<Variable<FirstOrderVariable>>,
    pub(super) nodes: Vec<FirstOrderNode>,
    /// For each row, the node that would be its value.
    pub(super) outputs: Vec<FirstOrderNode>,
    sweep: Sweep,
    gradient: Vec<f64>,
}

impl RowTape {
    /// Records the `rows`, and writes their values. False if the tape had to grow beyond `max_bytes`.
    pub(in crate::ad::derivative) fn record(
        &mut self,
        rows: &dyn Fn(&[Variable<FirstOrderVariable>], Emit<'_>),
        x: &[f64],
        values: &mut Vec<f64>,
        max_bytes: Option<usize>,
    ) -> bool {
        let origin = Origin::fresh();
        values.clear();
        self.outputs.clear();
        let inputs = seed(&mut self.inputs, x, origin, |index| {
            FirstOrderVariable::new(index, 1.0)
        });
        let recording = Recording::begin(&mut self.nodes, x.len() + 1, origin);
        recording.limit(max_bytes.map_or(usize::MAX, |bytes| bytes / size_of::<FirstOrderNode>()));
        rows(inputs, &mut |row| {
            origin.admit(row.origin);
            values.push(row.value);
            self.outputs.push(row.derivatives.output());
        });
        !recording.is_abandoned()
    }

    /// Writes the slopes in `n` variables. False if they take more than `max_entries`. With `GUARDED`, a
    /// zero slope stops an infinite one.
    pub(in crate::ad::derivative) fn differentiate<const GUARDED: bool>(
        &mut self,
        n: usize,
        rows: &mut SparseRows,
        max_entries: usize,
    ) -> bool {
        let (sweep, nodes) = (&mut self.sweep, &self.nodes[..]);
        sweep.reset(n + 1, nodes.len());
        rows.clear_slopes();
        self.outputs.chunks(LANES).all(|outputs| {
            let is_complete = sweep.run::<GUARDED>(outputs, nodes, max_entries);
            sweep.write(outputs, rows);
            is_complete && rows.entries() <= max_entries
        })
    }

    /// The gradient in `n` variables of the sum of the rows, each times its weight.
    pub(in crate::ad::derivative) fn pull_back(&mut self, n: usize, weights: &[f64]) -> &[f64] {
        let offset = n + 1;
        self.sweep
            .adjoints
            .resize(offset + self.nodes.len(), [0.0; LANES]);
        let adjoints = &mut self.sweep.adjoints.as_flattened_mut()[..offset + self.nodes.len()];
        let pass = |adjoints: &mut [f64], node: &FirstOrderNode, adjoint: f64| {
            for k in 0..node.parents.len() {
                *of_parent(adjoints, node.parents[k]) += node.slopes[k] * adjoint;
            }
        };
        for (output, &weight) in self.outputs.iter().zip(weights) {
            pass(adjoints, output, weight);
        }
        for (position, node) in self.nodes.iter().enumerate().rev() {
            let adjoint = take(&mut adjoints[offset + position]);
            pass(adjoints, node, adjoint);
        }
        self.gradient.clear();
        self.gradient
            .extend(adjoints[1..offset].iter_mut().map(take));
        adjoints[CONSTANT as usize] = 0.0;
        &self.gradient
    }
}

#[inline(always)]
fn times<const GUARDED: bool>(a: f64, b: f64) -> f64 {
    if GUARDED {
        guarded_product(a, b)
    } else {
        a * b
    }
}

/// Between sweeps, every adjoint is zero and nothing is pending.
#[derive(Default)]
struct Sweep {
    /// The position of the first node.
    offset: usize,
    /// The nodes that have been read ahead.
    fetched: usize,
    adjoints: Vec<Adjoint>,
    marks: Vec<u8>,
    /// The pending inputs.
    reached: Vec<Index>,
    far: BinaryHeap<Index>,
    shared: Shared,
}

/// A sweep under way.
struct Frontier<'a> {
    offset: usize,
    adjoints: &'a mut [Adjoint],
    marks: &'a mut [u8],
    reached: &'a mut Vec<Index>,
    far: &'a mut BinaryHeap<Index>,
    /// Every pending node from `lowest` up to `position` is found by stepping down.
    position: usize,
    lowest: usize,
}

impl Frontier<'_> {
    /// Passes the `adjoint` of some `rows` on to `parent`.
    #[inline(always)]
    fn pass<const GUARDED: bool>(&mut self, parent: Index, slope: f64, adjoint: Adjoint, rows: u8) {
        let (sum, place) = (of_parent(self.adjoints, parent), parent as usize);
        *sum = std::array::from_fn(|lane| sum[lane] + times::<GUARDED>(slope, adjoint[lane]));
        let mark = self.marks[place];
        self.marks[place] = mark | rows;
        if mark & PENDING != 0 {
            return;
        }
        if place < self.offset {
            self.reached.push(parent);
        } else if place + NEAR >= self.position {
            self.lowest = self.lowest.min(place);
        } else {
            self.far.push(parent);
        }
    }

    #[inline(always)]
    fn pass_all<const GUARDED: bool>(&mut self, node: &FirstOrderNode, adjoint: Adjoint, rows: u8) {
        self.pass::<GUARDED>(node.parents[0], node.slopes[0], adjoint, rows);
        self.pass::<GUARDED>(node.parents[1], node.slopes[1], adjoint, rows);
        self.pass::<GUARDED>(node.parents[2], node.slopes[2], adjoint, rows);
    }

    /// Moves down to the next node that may be pending.
    #[inline(always)]
    fn advance(&mut self) -> Option<usize> {
        if self.position > self.lowest {
            self.position -= 1;
        } else {
            self.lowest = self.far.pop()? as usize;
            self.position = self.lowest;
        }
        Some(self.position)
    }
}

impl Sweep {
    fn reset(&mut self, offset: usize, nodes: usize) {
        (self.offset, self.fetched) = (offset, 0);
        self.adjoints.resize(offset + nodes, [0.0; LANES]);
        self.marks.clear();
        self.marks.resize(offset + nodes, 0);
        // Constants are never listed.
        self.marks[CONSTANT as usize] = PENDING;
        self.shared.clear();
    }

    /// Reads the nodes to a little beyond `needed` in order. The CPU cannot foresee short sweeps that run
    /// down the tape while their starts move up it, and would wait for memory at every node.
    fn read_ahead(&mut self, nodes: &[FirstOrderNode], needed: usize) {
        let end = nodes.len().min(needed + READ_AHEAD);
        let span = std::mem::replace(&mut self.fetched, end).min(end)..end;
        let reads = nodes[span.clone()]
            .iter()
            .zip(&self.adjoints[self.offset..][span]);
        black_box(reads.fold(0, |bits, (node, adjoint)| {
            bits | node.slopes[0].to_bits() | adjoint[0].to_bits()
        }));
    }

    /// Leaves the rows' slopes as the adjoints of the inputs. False if shared gradients outgrow `max_entries`.
    #[inline(always)]
    fn run<const GUARDED: bool>(
        &mut self,
        outputs: &[FirstOrderNode],
        nodes: &[FirstOrderNode],
        max_entries: usize,
    ) -> bool {
        let parents = outputs.iter().flat_map(|output| output.parents);
        let (top, offset) = (parents.max().unwrap_or(CONSTANT) as usize + 1, self.offset);
        if top > offset + self.fetched {
            self.read_ahead(nodes, top - offset);
        }
        let mut frontier = Frontier {
            offset,
            marks: &mut self.marks[..self.adjoints.len()],
            adjoints: &mut self.adjoints,
            reached: &mut self.reached,
            far: &mut self.far,
            position: top,
            lowest: top,
        };
        for (lane, output) in outputs.iter().enumerate() {
            let seed = std::array::from_fn(|other| f64::from(other == lane));
            frontier.pass_all::<GUARDED>(output, seed, 1 << lane);
        }
        let mut fits = true;
        while let Some(position) = frontier.advance() {
            let mark = frontier.marks[position];
            let (rows, visits) = (mark & PENDING, mark & !PENDING);
            if rows == 0 {
                continue;
            }
            let adjoint = take(&mut frontier.adjoints[position]);
            if visits < MAX_VISITS * VISIT {
                frontier.marks[position] = visits + VISIT;
                frontier.pass_all::<GUARDED>(&nodes[position - offset], adjoint, rows);
            } else {
                frontier.marks[position] = visits;
                let gradient =
                    (self.shared).gradient::<GUARDED>(position, offset, nodes, max_entries);
                fits &= gradient.is_some();
                for &Partial { input, slope } in gradient.unwrap_or_default() {
                    frontier.pass::<GUARDED>(input, slope, adjoint, rows);
                }
            }
        }
        fits
    }

    /// Moves the slopes of the `outputs` to `rows`.
    #[inline(always)]
    fn write(&mut self, outputs: &[FirstOrderNode], rows: &mut SparseRows) {
        let (adjoints, marks) = (&mut self.adjoints[1..], &mut self.marks[1..]);
        for (lane, _) in outputs.iter().enumerate() {
            let is_own = |&variable: &u32| marks[variable as usize] & (1 << lane) != 0;
            let variables = self.reached.iter().map(|input| input - 1).filter(is_own);
            let (width, slope) = (variables.clone().count(), |k: usize| adjoints[k][lane]);
            // The parts of one vector residual get their variables in the same order, and share the list.
            let is_same = |last: &[u32]| last.len() == width && last.iter().all(is_own);
            match rows.last_variables().is_some_and(is_same) {
                true => rows.push_alike(slope),
                false => rows.push(variables, width, slope),
            }
        }
        for input in self.reached.drain(..) {
            (adjoints[input as usize - 1], marks[input as usize - 1]) = ([0.0; LANES], 0);
        }
        self.adjoints[CONSTANT as usize] = [0.0; LANES];
    }
}

#[derive(Clone, Copy)]
struct Partial {
    input: Index,
    slope: f64,
}

/// The gradients of the nodes that many rows share.
#[derive(Default)]
struct Shared {
    entries: Vec<Partial>,
    spans: Vec<Range<usize>>,
    /// For a node, the number of its span, counted from 1. For an input, where it last stood in a gradient.
    places: Vec<u32>,
    waiting: Vec<usize>,
}

impl Shared {
    fn clear(&mut self) {
        self.entries.clear();
        self.spans.clear();
        self.places = Vec::new();
    }

    /// That of the node at `position`, which may take those of all it depends on.
    #[inline(never)]
    fn gradient<const GUARDED: bool>(
        &mut self,
        position: usize,
        offset: usize,
        nodes: &[FirstOrderNode],
        max_entries: usize,
    ) -> Option<&[Partial]> {
        if self.places.is_empty() {
            // Fresh from the allocator, pages of zeros cost nothing until they are used.
            self.places = vec![0; offset + nodes.len()];
        }
        self.waiting.clear();
        self.waiting.push(position);
        while self.places[position] == 0 {
            let next = *self.waiting.last()?;
            let node = &nodes[next - offset];
            let is_missing =
                |&k: &Index| k as usize >= offset && *of_parent(&mut self.places, k) == 0;
            if let Some(parent) = node.parents.into_iter().find(is_missing) {
                self.waiting.push(parent as usize);
            } else if self.entries.len() > max_entries {
                return None;
            } else {
                self.form::<GUARDED>(node, offset);
                self.places[next] = self.spans.len() as u32;
                self.waiting.pop();
            }
        }
        Some(&self.entries[self.span(position)])
    }

    fn span(&self, position: usize) -> Range<usize> {
        self.spans[self.places[position] as usize - 1].clone()
    }

    /// Adds the gradient of a node whose parents have theirs.
    fn form<const GUARDED: bool>(&mut self, node: &FirstOrderNode, offset: usize) {
        let start = self.entries.len();
        for (parent, factor) in node.parents.into_iter().zip(node.slopes) {
            if parent as usize >= offset {
                for k in self.span(parent as usize) {
                    let Partial { input, slope } = self.entries[k];
                    self.add(start, input, times::<GUARDED>(factor, slope));
                }
            } else if parent != CONSTANT {
                self.add(start, parent, factor);
            }
        }
        self.spans.push(start..self.entries.len());
    }

    /// Adds to the gradient that begins at `start`.
    #[inline]
    fn add(&mut self, start: usize, input: Index, slope: f64) {
        let place = &mut self.places[input as usize];
        match self.entries.get_mut(start + *place as usize) {
            Some(entry) if entry.input == input => entry.slope += slope,
            _ => {
                *place = (self.entries.len() - start) as u32;
                self.entries.push(Partial { input, slope });
            }
        }
    }
}
