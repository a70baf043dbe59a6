//! The edits that the analysis asks of the rewriter.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use syn::{Ident, Type};

use super::activity::{Activity, NodeId};

/// A change to an expression itself.
#[derive(Clone)]
pub enum Edit {
    /// `as`, on what may be a variable.
    Cast,
    /// Evaluate the right side of `a += b` first, as for `f64`, so that it may borrow `a`.
    CompoundAssignment,
    /// Make the `f64`s in the generic arguments of a call or a method variables.
    GenericArguments(Activity),
    /// Call `Variable::name` in place of `f64::name`.
    FloatFunction,
    /// `powf` with an exponent that may be a variable.
    Power,
    /// Name a function's counterpart on variables. `None` if it is passed rather than called.
    Twin(Option<Vec<Passing>>),
    /// Build a struct's counterpart that holds variables.
    Struct,
    /// `optim::sum`'s closure, whose lifted copies must not outlive one item.
    OwnKeep,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Checked,
    Free,
    /// Takes its type from the parameter.
    Open {
        varies: bool,
    },
}

/// A conversion around an expression. Those on one expression nest in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wrap {
    PlainMatrix,
    MatrixReceiver,
    Items,
    Operand,
    Join,
}

#[derive(Default)]
pub struct Plan {
    pub edits: HashMap<NodeId, Edit>,
    pub wraps: HashMap<NodeId, BTreeSet<Wrap>>,
    /// The declared type of data that is lifted, which its expression may need for inference.
    pub declared: HashMap<NodeId, Type>,
    /// Type annotations, and which parts of them hold variables.
    pub annotations: HashMap<NodeId, Activity>,
    /// Patterns whose bindings start as data and are lifted as their scope begins.
    pub rebindings: HashMap<NodeId, Vec<Rebinding>>,
    /// Struct and float patterns that may meet variables.
    pub patterns: HashSet<NodeId>,
    /// Closures that capture no local.
    pub standalone: HashSet<NodeId>,
    /// Closures that may have to become function pointers.
    pub pointers: HashSet<NodeId>,
    pub uses: Uses,
}

pub struct Rebinding {
    pub name: Ident,
    pub mutable: bool,
}

/// The functions and structs that were given variables, for those declared within the body.
#[derive(Clone, Default, PartialEq)]
pub struct Uses {
    /// The positions of the arguments that may hold variables; `None` for all.
    pub functions: BTreeMap<String, Option<BTreeSet<usize>>>,
    pub structs: BTreeSet<String>,
}

impl Uses {
    pub fn add_function(&mut self, name: String, positions: Option<BTreeSet<usize>>) {
        let known = self
            .functions
            .entry(name)
            .or_insert_with(|| Some(BTreeSet::new()));
        *known = known
            .take()
            .zip(positions)
            .map(|(known, new)| &known | &new);
    }

    pub fn extend(&mut self, other: Self) {
        for (name, positions) in other.functions {
            self.add_function(name, positions);
        }
        self.structs.extend(other.structs);
    }
}
