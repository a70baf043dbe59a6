//! A running total over a list of edges, with nalgebra's small vectors.

use model_peers::springs::{Springs, WEIGHT};
use nalgebra::Vector2;
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn energy(nodes: &[Vector2<f64>], net: &Springs) -> f64 {
    let mut total = 0.0;
    for spring in &net.springs {
        let stretch = (nodes[spring.to] - nodes[spring.from]).norm() - spring.rest;
        total += 0.5 * stretch * stretch;
    }
    for tether in &net.tethers {
        let stretch = (nodes[tether.node] - Vector2::from(tether.anchor)).norm() - tether.rest;
        total += 0.5 * stretch * stretch;
    }
    for node in nodes {
        total += WEIGHT * node.y;
    }
    total
}

pose! {
    Springs, |model| energy.with(model),
    value: |nodes| energy(nodes, model),
    variables: |x| -> Vec<Vector2<f64>> { x.chunks(2).map(Vector2::from_column_slice).collect() },
    flatten: |nodes| nodes.iter().flatten().copied().collect(),
}
