//! A net of stretched springs in the plane, which hangs in a frame.

use serde_json::{Value, json};

use crate::{Model, Random};

/// With the springs to the frame, a grid of this shape has 10,000.
const COLUMNS: usize = 88;
const ROWS: usize = 56;
pub const WEIGHT: f64 = 0.002;

/// A spring of unit stiffness between two nodes.
pub struct Spring {
    pub from: usize,
    pub to: usize,
    pub rest: f64,
}

/// A spring of unit stiffness between a node and the frame.
pub struct Tether {
    pub node: usize,
    pub anchor: [f64; 2],
    pub rest: f64,
}

pub struct Springs {
    pub springs: Vec<Spring>,
    pub tethers: Vec<Tether>,
}

fn place(node: usize) -> [f64; 2] {
    [(node % COLUMNS) as f64, (node / COLUMNS) as f64]
}

/// A spring's energy, and its gradient by the end at `a`.
#[inline]
fn stretch(a: [f64; 2], b: [f64; 2], rest: f64) -> (f64, [f64; 2]) {
    let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
    let length = (dx * dx + dy * dy).sqrt();
    let tension = (length - rest) / length;
    (0.5 * (length - rest).powi(2), [tension * dx, tension * dy])
}

impl Model for Springs {
    const NAME: &str = "springs";

    fn generate() -> Self {
        let mut random = Random::new(6);
        let (mut springs, mut tethers) = (Vec::new(), Vec::new());
        // Shorter than the grid's spacing, so that the net is taut and cannot buckle.
        let mut rest = || random.uniform(0.4, 0.7);
        for node in 0..COLUMNS * ROWS {
            let axes = [
                (node % COLUMNS, COLUMNS, 1),
                (node / COLUMNS, ROWS, COLUMNS),
            ];
            for (axis, (index, count, stride)) in axes.into_iter().enumerate() {
                if index + 1 < count {
                    springs.push(Spring {
                        from: node,
                        to: node + stride,
                        rest: rest(),
                    });
                }
                if index == 0 || index + 1 == count {
                    let mut anchor = place(node);
                    anchor[axis] += if index == 0 { -1.0 } else { 1.0 };
                    tethers.push(Tether {
                        node,
                        anchor,
                        rest: rest(),
                    });
                }
            }
        }
        Self { springs, tethers }
    }

    fn start(&self) -> Vec<f64> {
        (0..COLUMNS * ROWS).flat_map(place).collect()
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (nodes, slopes) = (x.as_chunks::<2>().0, gradient.as_chunks_mut::<2>().0);
        slopes.fill([0.0, WEIGHT]);
        let mut value = WEIGHT * nodes.iter().map(|node| node[1]).sum::<f64>();
        for &Spring { from, to, rest } in &self.springs {
            let (energy, pull) = stretch(nodes[from], nodes[to], rest);
            value += energy;
            slopes[from] = [slopes[from][0] + pull[0], slopes[from][1] + pull[1]];
            slopes[to] = [slopes[to][0] - pull[0], slopes[to][1] - pull[1]];
        }
        for &Tether { node, anchor, rest } in &self.tethers {
            let (energy, pull) = stretch(nodes[node], anchor, rest);
            value += energy;
            slopes[node] = [slopes[node][0] + pull[0], slopes[node][1] + pull[1]];
        }
        value
    }

    fn data(&self) -> Value {
        let (springs, tethers) = (|| self.springs.iter(), || self.tethers.iter());
        json!({
            "ends": Vec::from_iter(springs().map(|spring| [spring.from, spring.to])),
            "rests": Vec::from_iter(springs().map(|spring| spring.rest)),
            "tethered": Vec::from_iter(tethers().map(|tether| tether.node)),
            "anchors": Vec::from_iter(tethers().map(|tether| tether.anchor)),
            "tether_rests": Vec::from_iter(tethers().map(|tether| tether.rest)),
            "weight": WEIGHT,
        })
    }
}
