//! What a loop does to the names outside it.

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprBinary, Ident, Item, Lifetime, Stmt, UnOp};

use crate::body::activity::NodeId;
use crate::body::plan::Plan;
use crate::body::syntax::{bare, is_assigning, lowered_macro, path_of, root};
use crate::body::vocabulary::{self, Macro};
use crate::source;

/// `place += term` or `place = place + term`, or the same with a minus.
pub struct Addition<'a> {
    pub place: &'a Expr,
    /// The whole of the first form, and the right side of the second.
    pub sum: &'a Expr,
}

impl<'a> Addition<'a> {
    pub fn of(expr: &'a Expr) -> Option<Self> {
        let text = |expr: &Expr| expr.to_token_stream().to_string();
        match expr {
            Expr::Binary(binary)
                if matches!(binary.op, BinOp::AddAssign(_) | BinOp::SubAssign(_))
                    && binary.attrs.is_empty() =>
            {
                let (place, sum) = (&*binary.left, expr);
                Some(Self { place, sum })
            }
            Expr::Assign(assignment) if assignment.attrs.is_empty() => {
                let (place, sum) = (&*assignment.left, bare(&assignment.right));
                (text(&as_sum(sum)?.left) == text(place)).then_some(Self { place, sum })
            }
            _ => None,
        }
    }
}

pub fn as_sum(expr: &Expr) -> Option<&ExprBinary> {
    match expr {
        Expr::Binary(sum) if matches!(sum.op, BinOp::Add(_) | BinOp::Sub(_)) => Some(sum),
        _ => None,
    }
}

/// A place that can be evaluated again, with no effects.
pub struct Place<'a> {
    root: &'a Ident,
    /// How many fields, indices and dereferences follow the root.
    pub depth: usize,
    /// The names that its indices consist of.
    names: Vec<&'a Ident>,
}

impl<'a> Place<'a> {
    pub fn of(expr: &'a Expr, plan: &Plan) -> Option<Self> {
        let mut place = Self::shape(expr)?;
        let is_defined =
            |name| !source::members_called(&Ident::new(name, place.root.span())).is_empty();
        // The crate's own accessor may have effects, and a field may lie behind one.
        if place.depth > 0 && (is_defined("index_mut") || is_defined("deref_mut")) {
            return None;
        }
        let mut part = bare(expr);
        while let Some(base) = base(part) {
            if let Expr::Index(index) = part {
                let is_data = !plan.active.contains(&NodeId::of(&*index.index));
                (is_data && place.add_names(&index.index)).then_some(())?;
            }
            part = base;
        }
        Some(place)
    }

    /// Without its names.
    fn shape(expr: &'a Expr) -> Option<Self> {
        Some(Self {
            root: path_of(root(expr))?.get_ident()?,
            depth: std::iter::successors(base(expr), |part| base(part)).count(),
            names: Vec::new(),
        })
    }

    /// Returns whether the index is only arithmetic on names. A field could change through a reference.
    fn add_names(&mut self, index: &'a Expr) -> bool {
        match bare(index) {
            Expr::Lit(_) => true,
            Expr::Path(path) => {
                self.names.extend(path.path.get_ident());
                true
            }
            Expr::Binary(both) => {
                !is_assigning(both.op) && self.add_names(&both.left) && self.add_names(&both.right)
            }
            Expr::Cast(cast) => self.add_names(&cast.expr),
            Expr::Tuple(tuple) => tuple.elems.iter().all(|part| self.add_names(part)),
            Expr::Array(array) => array.elems.iter().all(|part| self.add_names(part)),
            _ => false,
        }
    }
}

/// `a`, given `a.b`, `a[i]` or `*a`.
fn base(place: &Expr) -> Option<&Expr> {
    match bare(place) {
        Expr::Field(field) => Some(bare(&field.base)),
        Expr::Index(index) => Some(bare(&index.expr)),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => Some(bare(&unary.expr)),
        _ => None,
    }
}

/// What happens in a loop.
pub struct Loop<'a> {
    pub expr: &'a Expr,
    pub items: Option<&'a Expr>,
    /// Every use and binding of a name.
    mentioned: Vec<&'a Ident>,
    /// The mentions that only add to a place, and its depth.
    added_to: Vec<(&'a Ident, usize)>,
    /// The names that may be bound or written.
    changed: Vec<&'a Ident>,
    labels: Vec<&'a Lifetime>,
    closures: usize,
    pub has_inner_loop: bool,
    pub returns: bool,
    /// Whether it jumps to an outer label, or holds code that cannot be seen.
    pub is_opaque: bool,
}

impl<'a> Loop<'a> {
    pub fn new(expr: &'a Expr, items: Option<&'a Expr>, label: Option<&'a syn::Label>) -> Self {
        Self {
            expr,
            items,
            mentioned: Vec::new(),
            added_to: Vec::new(),
            changed: Vec::new(),
            labels: label.map(|label| &label.name).into_iter().collect(),
            closures: 0,
            has_inner_loop: false,
            returns: false,
            is_opaque: false,
        }
    }

    pub fn mentions(&self, name: &Ident) -> usize {
        self.mentioned
            .iter()
            .filter(|&&other| other == name)
            .count()
    }

    /// Additions to other elements or fields are harmless: if they meet the total, they commute.
    pub fn only_adds_to(&self, place: &Place) -> bool {
        let additions = (self.added_to.iter()).filter(|&&to| to == (place.root, place.depth));
        !self.is_opaque
            && additions.count() == self.mentions(place.root)
            && !place.names.iter().any(|name| self.changed.contains(name))
    }

    fn change(&mut self, place: &'a Expr) {
        (self.changed).extend(Place::shape(place).map(|place| place.root));
    }

    fn jump(&mut self, label: Option<&Lifetime>) {
        self.is_opaque |= label.is_some_and(|label| !self.labels.contains(&label));
    }
}

impl<'a> Visit<'a> for Loop<'a> {
    fn visit_item(&mut self, item: &Item) {
        self.is_opaque |= matches!(
            item,
            Item::Macro(_) | Item::Const(_) | Item::Static(_) | Item::Use(_)
        );
    }

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        self.is_opaque |= matches!(statement, Stmt::Macro(_));
        visit::visit_stmt(self, statement);
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        self.is_opaque |= attribute.path().is_ident("cfg");
    }

    fn visit_pat_ident(&mut self, name: &'a syn::PatIdent) {
        // `ref mut` borrows whatever is matched, with no `&mut` there.
        self.is_opaque |= name.by_ref.is_some() && name.mutability.is_some();
        self.mentioned.push(&name.ident);
        self.changed.push(&name.ident);
        visit::visit_pat_ident(self, name);
    }

    fn visit_label(&mut self, label: &'a syn::Label) {
        self.labels.push(&label.name);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        if let Some(addition) = Addition::of(expr)
            && let Some(place) = Place::shape(addition.place)
        {
            let spellings = if matches!(expr, Expr::Assign(_)) {
                2
            } else {
                1
            };
            (self.added_to).extend(std::iter::repeat_n((place.root, place.depth), spellings));
        }
        match expr {
            Expr::Path(path) => self.mentioned.extend(path.path.get_ident()),
            Expr::Assign(assignment) => {
                // This may take a tuple apart, so every name on the left counts.
                let before = self.mentioned.len();
                self.visit_expr(&assignment.left);
                match Place::shape(&assignment.left) {
                    Some(place) => self.changed.push(place.root),
                    None => self.changed.extend(&self.mentioned[before..]),
                }
                return self.visit_expr(&assignment.right);
            }
            Expr::Binary(binary) if is_assigning(binary.op) => self.change(&binary.left),
            Expr::Reference(borrow) if borrow.mutability.is_some() => self.change(&borrow.expr),
            Expr::MethodCall(call) => self.change(&call.receiver),
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => self.has_inner_loop = true,
            Expr::Break(exit) => self.jump(exit.label.as_ref()),
            Expr::Continue(exit) => self.jump(exit.label.as_ref()),
            Expr::Return(_) | Expr::Try(_) => self.returns |= self.closures == 0,
            Expr::Macro(_) | Expr::Verbatim(_) => self.is_opaque = true,
            Expr::Call(call) => {
                if let Some(kind) = lowered_macro(call).map(vocabulary::macro_kind) {
                    self.returns |= kind == Macro::Error;
                    self.is_opaque |= kind == Macro::Foreign;
                    return call.args.iter().for_each(|value| self.visit_expr(value));
                }
            }
            _ => {}
        }
        let (is_closure, labels) = (matches!(expr, Expr::Closure(_)), self.labels.len());
        self.closures += usize::from(is_closure);
        visit::visit_expr(self, expr);
        self.closures -= usize::from(is_closure);
        self.labels.truncate(labels);
    }
}
