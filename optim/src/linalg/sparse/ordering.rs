//! An order of elimination that limits fill: approximate minimum degree (Amestoy, Davis and Duff, 1996).
//!
//! Its time grows with the square of a node's degree. So nodes that hang on far busier ones alone, as
//! local parameters do on shared ones, go first, and only their Schur complement is left to it.

use super::NONE;
use super::lists::{Lists, Seen};

/// A node is a leaf if each of its neighbours has this many times its degree. No two leaves are then
/// neighbours, and minimum degree would take them first too.
const BUSIER: usize = 4;

/// The nodes of a graph, in the order in which to eliminate them.
pub(super) fn minimum_degree(graph: &Lists) -> Vec<u32> {
    let neighbours = |node: u32| graph.get(node as usize);
    let is_leaf = |&node: &u32| {
        let own = neighbours(node);
        (own.iter()).all(|&other| neighbours(other).len() >= BUSIER * own.len())
    };
    let (mut order, core): (Vec<u32>, Vec<u32>) = (0..graph.count() as u32).partition(is_leaf);
    let mut numbers = vec![NONE; graph.count()];
    for (number, &node) in (0..).zip(&core) {
        numbers[node as usize] = number;
    }
    let (mut starts, mut rows, mut seen) = (vec![0], Vec::new(), Seen::new(core.len()));
    for node in &core {
        let start = rows.len();
        seen.clear();
        for other in neighbours(*node).iter().chain([node]) {
            let reached = match numbers[*other as usize] {
                NONE => neighbours(*other),
                _ => std::slice::from_ref(other),
            };
            let reached = reached.iter().map(|&node| numbers[node as usize]);
            rows.extend(reached.filter(|&k| seen.insert(k)).map(|k| k as usize));
        }
        rows[start..].sort_unstable();
        starts.push(rows.len());
    }
    let (permutation, ..) = amd::order(core.len(), &starts, &rows, &amd::Control::default())
        .expect("the pattern is square, and its indices are in range");
    order.extend(permutation.into_iter().map(|number| core[number]));
    order
}
