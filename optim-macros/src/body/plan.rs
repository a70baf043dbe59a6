//! The edits that the analysis asks of the rewriter.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use quote::format_ident;
use syn::ext::IdentExt;
use syn::{Ident, ReceiverKind, Type};

use super::activity::{Activity, NodeId};
use super::foreign::Foreign;
use super::statements::Statements;
use super::totals::Totals;
use crate::types;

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
    /// Leave the type of a wrapper's content to inference, as in `Ok::<f64, E>(v)`.
    Content,
    /// Name the counterpart on variables of a function that is passed rather than called.
    Twin,
    /// Call whatever the callee turns out to be.
    Call(Callee, Vec<Argument>),
    /// Call a library's constructor, unless its name is that of an annotated struct or of an alias.
    Constructor,
    /// Call whichever method the receiver's type leads to.
    Dispatch(Dispatch),
    /// Build a struct's twin, if it has one. The conversions are those of its fields, then its base.
    Struct(Vec<Conversion>),
    /// Lift both sides of an operator if either is a compound, such as a matrix.
    Operands,
    /// The same for a comparison, which borrows its sides.
    Comparison,
    /// Offer the two sides of a `zip` as the factors of a dot product.
    Zipped,
    /// Run the two closures of `rayon::join` on this thread.
    InTurn,
    /// `optim::sum`'s closure, whose lifted copies must not outlive one item.
    OwnKeep,
}

#[derive(Clone)]
pub enum Callee {
    Function,
    /// One of the standard library's, unless the user has a helper of its name.
    Standard,
    /// `Type::function`.
    Associated,
    /// A tuple struct or variant, or a function whose name is spelled like one.
    Constructor,
    Foreign(Foreign),
}

#[derive(Clone, Copy)]
pub struct Argument {
    pub passing: Passing,
    pub conversion: Conversion,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Free,
    /// Takes its type from the parameter.
    Open {
        varies: bool,
    },
}

/// What of an argument is handed to the call's site, to be lifted, checked or passed on.
#[derive(Clone, Copy, PartialEq)]
pub enum Conversion {
    None,
    Whole,
    /// What it puts in a `Box` or a `Some`, which must stay free to be coerced.
    Wrapped,
    /// The items that it collects.
    Items,
}

/// How a method takes its receiver.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Shared,
    Mutable,
    Owned,
    Static,
}

impl Mode {
    /// `None` for a receiver such as `Box<Self>`.
    pub fn of(signature: &syn::Signature) -> Option<Self> {
        let Some(receiver) = signature.receiver() else {
            return Some(Self::Static);
        };
        let is_pointer = |ty| {
            types::name(ty).is_some_and(|name| {
                ["Box", "Rc", "Arc", "Pin"]
                    .iter()
                    .any(|pointer| name == pointer)
            })
        };
        match &receiver.kind {
            ReceiverKind::Value => Some(Self::Owned),
            ReceiverKind::Reference(_, _, None) => Some(Self::Shared),
            ReceiverKind::Reference(_, _, Some(_)) => Some(Self::Mutable),
            ReceiverKind::Typed(_, ty) => match types::bare(ty) {
                Type::Reference(reference) if is_pointer(&reference.elem) => None,
                Type::Reference(reference) if reference.mutability.is_some() => Some(Self::Mutable),
                Type::Reference(_) => Some(Self::Shared),
                other => (!is_pointer(other)).then_some(Self::Owned),
            },
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Shared => "Shared",
            Self::Mutable => "Mutable",
            Self::Owned => "Owned",
            Self::Static => "Static",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    /// A value, or a place that must be taken in one way whatever the method turns out to be.
    Fixed(Mode),
    /// A place that can be taken as the method takes it.
    Place { movable: bool },
}

/// The hidden neighbours by which an annotated method is found, in the order that they are asked.
#[derive(Clone, Copy, PartialEq)]
pub enum Probe {
    Inherent,
    Trait,
}

impl Probe {
    pub fn name(self, method: &Ident) -> Ident {
        let method = method.unraw();
        match self {
            Self::Inherent => format_ident!("__inherent_{method}", span = method.span()),
            Self::Trait => format_ident!("__trait_{method}", span = method.span()),
        }
    }
}

#[derive(Clone)]
pub struct Dispatch {
    pub receiver: Receiver,
    /// The mode of a library's method of this name, and the likely one of any other unannotated method.
    pub library_mode: Mode,
    pub foreign_mode: Mode,
    pub probes: &'static [Probe],
    pub arguments: Vec<Argument>,
    /// The arguments that read the receiver, and so must be evaluated before it is borrowed.
    pub early: Vec<usize>,
    /// Whether the receiver is a temporary that the method may store variables in.
    pub lifts_temporary: bool,
}

/// A conversion around an expression. Those on one expression nest in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wrap {
    Blank,
    BlankNumber,
    /// Keep num-complex's functions apart from nalgebra's of the same names.
    Elementary,
    Items,
    Borrow,
    Operand,
    Promotion,
    /// Lift a place that is matched against an annotated type's pattern.
    Lend,
    /// Take the values of what goes into an error.
    Payload,
    /// Take the values of what is only compared.
    Value,
    /// Refuse a variable if it is ever given one.
    Plain,
    /// Check, first, that the error which this expression looks into holds no variable.
    ReadsError,
}

#[derive(Default)]
pub struct Plan {
    pub edits: HashMap<NodeId, Edit>,
    pub wraps: HashMap<NodeId, BTreeSet<Wrap>>,
    /// The calls that may have a rule, with its name.
    pub ruled: HashMap<NodeId, Ident>,
    /// The methods of `f64` that the crate redefines for references, and their numbers of arguments.
    pub redefined: BTreeMap<String, usize>,
    /// The declared type of data that is lifted, which its expression may need for inference.
    pub declared: HashMap<NodeId, Type>,
    /// Type annotations, and which parts of them hold variables.
    pub annotations: HashMap<NodeId, Activity>,
    /// Patterns whose bindings start as data and are lifted as their scope begins.
    pub rebindings: HashMap<NodeId, Vec<Rebinding>>,
    /// Float patterns that may meet variables.
    pub float_patterns: HashSet<NodeId>,
    /// Patterns of structs and variants that may meet a twin.
    pub twin_patterns: HashSet<NodeId>,
    /// Blocks that look into an error.
    pub reads_error: HashSet<NodeId>,
    /// Closures that capture no local.
    pub standalone: HashSet<NodeId>,
    /// Closures that may have to become function pointers.
    pub pointers: HashSet<NodeId>,
    /// The expressions that may depend on the variables.
    pub active: HashSet<NodeId>,
    pub statements: Statements,
    pub totals: Totals,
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

    /// `path` is that of a struct, or of a variant.
    pub fn add_record(&mut self, path: &syn::Path) {
        self.structs.extend(
            path.segments
                .iter()
                .map(|segment| segment.ident.to_string()),
        );
    }

    pub fn extend(&mut self, other: Self) {
        for (name, positions) in other.functions {
            self.add_function(name, positions);
        }
        self.structs.extend(other.structs);
    }
}
