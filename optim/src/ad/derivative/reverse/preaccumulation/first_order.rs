//! A long sum on the first-order tape.

use super::super::first_order::{FirstOrderNode, FirstOrderVariable, sweep};
use super::super::tape::Recording;
use super::super::wide::{Lending, Scope, Wide};
use super::numbering::{Numbering, gap_after};
use super::{Enclosing, Slopes, Subtotal, Total};
use crate::ad::scalar::{Carrier, TieCounter, Variable, add_up, blocks};
use crate::base::pool::Pooled;

#[derive(Default)]
struct Workspace {
    nodes: Vec<FirstOrderNode>,
    wide: Wide,
    adjoints: Vec<f64>,
    numbering: Numbering,
}

fn reduce(
    enclosing: Enclosing,
    block: &mut dyn FnMut() -> Variable<FirstOrderVariable>,
) -> (Subtotal, Slopes) {
    let Workspace {
        nodes,
        wide,
        adjoints,
        numbering,
    } = &mut *Pooled::take();
    let (gap, counter) = (gap_after(enclosing.end), TieCounter::start());
    let recording = Recording::begin(nodes, gap.end as usize, enclosing.owner);
    let lending = Lending::begin::<FirstOrderNode>(wide, Scope::Rows, &[(); 0]);
    let Variable {
        value,
        origin,
        derivatives,
    } = block();
    drop((lending, recording));
    enclosing.owner.admit(origin);
    nodes.push(derivatives.output());
    let offset = numbering.detach(nodes, wide, gap);
    sweep(nodes, wide, offset, adjoints);
    let slopes = Slopes {
        positions: numbering.positions.clone(),
        slopes: adjoints[1..offset].to_vec(),
    };
    (
        Subtotal {
            value,
            origin,
            ties: counter.stop(),
        },
        slopes,
    )
}

pub(in crate::ad::derivative::reverse) fn first_order<T: Send>(
    items: impl Iterator<Item = T>,
    term: &(impl Fn(T) -> Variable<FirstOrderVariable> + Sync),
) -> Variable<FirstOrderVariable> {
    let mut total = Total::new();
    blocks::reduce(
        items,
        Enclosing::current::<FirstOrderNode>,
        |mut block, enclosing| reduce(enclosing, &mut || add_up(&mut block, term)),
        |(subtotal, slopes)| {
            total.add_value(subtotal);
            total.add_slopes(slopes);
        },
    );
    emit(&total)
}

fn emit(total: &Total) -> Variable<FirstOrderVariable> {
    let (mut sum, origin) = (
        FirstOrderVariable::CONSTANT,
        total.origin::<FirstOrderNode>(),
    );
    for (index, slope) in total.slopes() {
        sum = sum.plus(FirstOrderVariable::new(index, slope), origin);
    }
    Variable::new(total.value, sum, origin)
}
