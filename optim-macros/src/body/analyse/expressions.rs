//! The activity of each kind of expression, other than calls.

use syn::{
    BinOp, Block, Expr, ExprBinary, ExprBreak, ExprIf, ExprMatch, ExprStruct, Label, Member, Stmt,
    UnOp,
};

use super::{Analysis, Breakable};
use crate::body::activity::{Activity, Callable, MergePoint, NodeId};
use crate::body::plan::{Edit, Wrap};
use crate::body::syntax::{Words, bare, chain_start, is_number, path_of, tail};
use crate::{source, types};

impl Analysis {
    pub(super) fn block(&mut self, block: &Block) -> Activity {
        let outer = self.bindings.len();
        self.scoped(|this| {
            for statement in &block.stmts {
                if let Stmt::Expr(tail, None) = statement {
                    this.note_consumed(tail, outer);
                }
                match statement {
                    Stmt::Local(local) => this.declare(local),
                    Stmt::Expr(expr, semicolon) => {
                        this.statement = semicolon.map(|_| NodeId::of(expr));
                        this.expr(expr);
                    }
                    Stmt::Item(syn::Item::Static(item))
                        if matches!(item.mutability, syn::StaticMutability::Mut(_)) =>
                    {
                        this.errors.push(crate::fault(
                            &item.ident,
                            "the function and its derivatives would each have their own copy of this `static mut`",
                            "declare it outside the function",
                        ));
                    }
                    Stmt::Item(_) | Stmt::Macro(_) => {}
                }
            }
            tail(block).map(|tail| this.value(tail)).unwrap_or_default()
        })
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Activity {
        let value = self.evaluate(expr);
        self.plan
            .active
            .extend(value.is_active().then(|| NodeId::of(expr)));
        self.values.insert(NodeId::of(expr), value.clone());
        value
    }

    fn evaluate(&mut self, expr: &Expr) -> Activity {
        let point = MergePoint::Expression(NodeId::of(expr));
        match expr {
            Expr::Path(_) => self.path(expr),
            Expr::Paren(paren) => self.expr(&paren.expr),
            Expr::Group(group) => self.expr(&group.expr),
            Expr::Try(attempt) => self.expr(&attempt.expr),
            Expr::Unsafe(block) => self.block(&block.block),
            Expr::Call(call) => self.call(expr, call),
            Expr::MethodCall(call) => self.method_call(expr, call),
            Expr::Macro(mac) => self.unparsed_macro(&mac.mac),
            Expr::Closure(closure) => self.closure(NodeId::of(expr), closure),
            Expr::Binary(binary) => self.binary(expr, binary),
            Expr::Struct(record) if self.in_error => {
                record
                    .fields
                    .iter()
                    .for_each(|field| self.payload(&field.expr));
                Activity::data()
            }
            Expr::Struct(record) => self.record(expr, record),
            Expr::If(branch) => self.branch(point, branch),
            Expr::Match(choice) => self.choice(point, choice),
            Expr::Tuple(tuple) => {
                Activity::tuple(tuple.elems.iter().map(|field| self.expr(field)).collect())
            }
            Expr::Array(array) => self.alike(point, &array.elems),
            Expr::Range(range) => self.alike(
                point,
                range.start.iter().chain(&range.end).map(|end| &**end),
            ),
            Expr::Repeat(repeat) => {
                self.expr(&repeat.len);
                self.expr(&repeat.expr)
            }
            Expr::Unary(unary) => {
                let value = self.expr(&unary.expr).copied();
                if matches!(unary.op, UnOp::Deref(_)) {
                    value
                } else {
                    value.flat()
                }
            }
            Expr::Index(index) => {
                self.expr(&index.index);
                self.expr(&index.expr).copied()
            }
            Expr::Field(field) => match (self.expr(&field.base), &field.member) {
                (base, Member::Unnamed(position)) => base.field(position.index as usize),
                (base, Member::Named(_)) => base.flat().copied(),
            },
            Expr::Reference(reference) => {
                let value = self.expr(&reference.expr);
                if reference.mutability.is_some() {
                    self.borrow_mutably(point, &reference.expr)
                } else {
                    value.copied()
                }
            }
            Expr::Cast(cast) => {
                let value = self.expr(&cast.expr);
                let to_number = types::path(&cast.ty).is_some_and(|path| {
                    path.segments
                        .iter()
                        .all(|segment| segment.arguments.is_none())
                });
                if !value.is_active() || !value.callables.is_empty() || !to_number {
                    return value.copied();
                }
                if types::name(&cast.ty).is_some_and(|name| name == "f32") {
                    self.refuse_if_reached(&cast.expr);
                }
                self.edit(expr, Edit::Cast);
                Activity::active_if(!types::is_plain_data(&cast.ty))
            }
            Expr::Block(block) => self.labelled(point, block.label.as_ref(), &block.block),
            Expr::Loop(repeat) => self.repeated(point, repeat.label.as_ref(), &repeat.body),
            Expr::While(repeat) => self.scoped(|this| {
                this.expr(&repeat.cond);
                this.repeated(point, repeat.label.as_ref(), &repeat.body)
            }),
            Expr::ForLoop(repeat) => self.scoped(|this| {
                let items = this.expr(&repeat.expr);
                this.bind(&repeat.pat, &items);
                this.repeated(point, repeat.label.as_ref(), &repeat.body)
            }),
            _ => {
                self.effect(expr);
                Activity::data()
            }
        }
    }

    /// Expressions whose own value is of no interest.
    fn effect(&mut self, expr: &Expr) {
        match expr {
            Expr::Assign(assignment) => {
                if self.local(&assignment.left).is_some()
                    && self.local(chain_start(&assignment.right)) == self.local(&assignment.left)
                {
                    self.note_consumed(&assignment.right, 0);
                }
                self.expr(&assignment.right);
                self.assign(&assignment.left, &assignment.right);
            }
            Expr::Let(binding) => {
                self.expr(&binding.expr);
                self.bind_scrutinee(&binding.pat, &binding.expr);
            }
            Expr::Return(exit) => {
                if let Some((value, &result)) = exit.expr.as_ref().zip(self.results.last()) {
                    self.expr(value);
                    self.flow(result, value);
                }
            }
            Expr::Break(exit) => self.leave(exit),
            _ => {}
        }
    }

    fn path(&mut self, expr: &Expr) -> Activity {
        if let Some(binding) = self.local(expr) {
            let depth = self
                .bindings
                .iter()
                .position(|(_, point)| *point == binding);
            self.outermost_read = self.outermost_read.min(depth.unwrap_or(0));
            if self.open.contains(&binding) {
                self.open.insert(MergePoint::Expression(NodeId::of(expr)));
            }
            return self.activity_at(binding);
        }
        let Some(words) = Words::of(expr).filter(|words| {
            words.names_function()
                && !words.is_standard()
                && !(self.surroundings.captures
                    && words.is_single()
                    && !path_of(expr)
                        .and_then(syn::Path::get_ident)
                        .is_some_and(source::names_helper))
        }) else {
            return Activity::data();
        };
        let id = NodeId::of(expr);
        if self.activity_at(MergePoint::Result(id)).is_active() {
            self.edit(expr, Edit::Twin);
            self.plan.uses.add_function(words.last().to_owned(), None);
        }
        Activity {
            callables: [Callable { id, arity: None }].into(),
            ..Activity::data()
        }
    }

    /// Values that must share a type.
    fn alike<'a>(
        &mut self,
        point: MergePoint,
        items: impl IntoIterator<Item = &'a Expr>,
    ) -> Activity {
        for item in items {
            self.expr(item);
            self.flow(point, item);
        }
        self.activity_at(point)
    }

    /// `target` has been walked. A temporary that is written to is converted where it is made.
    pub(super) fn borrow_mutably(&mut self, point: MergePoint, target: &Expr) -> Activity {
        let mut value = self.value(target);
        let place = self.place(target);
        if place.roots.is_empty() && !place.global {
            if self.stored.contains(&point) {
                value = self.flow(point, target);
            }
            value.aliases.insert(point);
        }
        value.aliases.extend(place.roots);
        value
    }

    fn binary(&mut self, expr: &Expr, binary: &ExprBinary) -> Activity {
        let (left, right) = (self.expr(&binary.left), self.expr(&binary.right));
        if !left.is_active() && !right.is_active() {
            return Activity::data();
        }
        if self.scales_state
            && left.is_active()
            && matches!(binary.op, BinOp::Mul(_) | BinOp::Div(_))
        {
            self.operand(&binary.right);
        }
        match binary.op {
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => {
                let sides = [&binary.left, &binary.right];
                for side in sides
                    .into_iter()
                    .filter(|side| matches!(bare(side), Expr::Call(_) | Expr::MethodCall(_)))
                {
                    if self.generic && !self.value(side).is_active() {
                        self.wrap(side, Wrap::BlankNumber);
                    }
                }
                // A total beside an operator must have a type of its own, as an array's has.
                let is_total = |side: &Expr| {
                    self.local(side).is_some()
                        || matches!(bare(side), Expr::MethodCall(call) if call.method == "sum" || call.method == "product")
                };
                if self.structured
                    && !sides
                        .iter()
                        .any(|side| self.is_open(side) && !is_total(side) && !self.generic)
                {
                    self.edit(expr, Edit::Operands);
                }
                Activity::active()
            }
            BinOp::AddAssign(_)
            | BinOp::SubAssign(_)
            | BinOp::MulAssign(_)
            | BinOp::DivAssign(_)
            | BinOp::RemAssign(_) => {
                self.store(&binary.left, &right.flat().copied());
                self.operand(&binary.right);
                self.edit(expr, Edit::CompoundAssignment);
                Activity::data()
            }
            BinOp::Eq(_)
            | BinOp::Ne(_)
            | BinOp::Lt(_)
            | BinOp::Le(_)
            | BinOp::Gt(_)
            | BinOp::Ge(_) => {
                let may_be_struct = |side: &Expr| !is_number(side) && !self.is_open(side);
                if self.structured && may_be_struct(&binary.left) && may_be_struct(&binary.right) {
                    self.edit(expr, Edit::Comparison);
                }
                Activity::data()
            }
            _ => Activity::data(),
        }
    }

    fn operand(&mut self, operand: &Expr) {
        let lifted = matches!(bare(operand), Expr::Binary(_)) && self.value(operand).is_active();
        if self.structured && !lifted && !self.is_open(operand) {
            self.wrap(operand, Wrap::Operand);
        }
    }

    /// `source` has been walked.
    fn assign(&mut self, target: &Expr, source: &Expr) {
        let value = self.value(source);
        match (bare(target), bare(source)) {
            (Expr::Tuple(targets), Expr::Tuple(sources))
                if targets.elems.len() == sources.elems.len() =>
            {
                targets
                    .elems
                    .iter()
                    .zip(&sources.elems)
                    .for_each(|(target, source)| self.assign(target, source));
            }
            (Expr::Tuple(_) | Expr::Array(_), _) => {
                let point = MergePoint::Result(NodeId::of(target));
                let targets = self.expr(target);
                let all = self.merge(
                    point,
                    &Activity::active_if(targets.is_active() || value.is_active()),
                );
                self.assign_parts(target, &all);
                self.convert(source, &all, point);
            }
            (Expr::Infer(_), _) => {}
            _ => {
                let current = self.expr(target);
                let point = self.store(target, &value);
                self.convert(source, &current, point);
            }
        }
    }

    fn assign_parts(&mut self, target: &Expr, value: &Activity) {
        match bare(target) {
            Expr::Tuple(parts) => parts
                .elems
                .iter()
                .for_each(|part| self.assign_parts(part, value)),
            Expr::Array(parts) => parts
                .elems
                .iter()
                .for_each(|part| self.assign_parts(part, value)),
            _ => drop(self.store(target, value)),
        }
    }

    fn record(&mut self, expr: &Expr, record: &ExprStruct) -> Activity {
        let parts = || {
            record
                .fields
                .iter()
                .map(|field| &field.expr)
                .chain(record.rest.as_deref())
        };
        let values: Vec<_> = parts().map(|part| self.expr(part)).collect();
        if !values.iter().any(Activity::is_active) {
            return Activity::data();
        }
        self.plan.uses.add_record(&record.path);
        let conversions = parts().map(|part| self.conversion(part)).collect();
        self.edit(expr, Edit::Struct(conversions));
        Activity::active()
    }

    fn branch(&mut self, point: MergePoint, branch: &ExprIf) -> Activity {
        self.scoped(|this| {
            this.expr(&branch.cond);
            this.block(&branch.then_branch);
            if let Expr::Let(binding) = &*branch.cond {
                this.watch_error_in(&binding.pat, &binding.expr, &branch.then_branch);
            }
        });
        if let Some((_, otherwise)) = &branch.else_branch {
            self.expr(otherwise);
            for arm in tail(&branch.then_branch).into_iter().chain([&**otherwise]) {
                self.flow(point, arm);
            }
        }
        self.activity_at(point)
    }

    fn choice(&mut self, point: MergePoint, choice: &ExprMatch) -> Activity {
        self.expr(&choice.expr);
        for arm in &choice.arms {
            self.scoped(|this| {
                this.bind_scrutinee(&arm.pat, &choice.expr);
                this.expr(&arm.body);
                this.watch_error(&arm.pat, &choice.expr, &arm.body);
                this.flow(point, &arm.body);
            });
        }
        self.activity_at(point)
    }

    fn labelled(&mut self, point: MergePoint, label: Option<&Label>, block: &Block) -> Activity {
        let Some(label) = label else {
            return self.block(block);
        };
        self.breakables.push(Breakable {
            label: Some(label.name.clone()),
            point,
            is_loop: false,
        });
        self.block(block);
        self.breakables.pop();
        if let Some(tail) = tail(block) {
            self.flow(point, tail);
        }
        self.activity_at(point)
    }

    fn repeated(&mut self, point: MergePoint, label: Option<&Label>, body: &Block) -> Activity {
        self.breakables.push(Breakable {
            label: label.map(|label| label.name.clone()),
            point,
            is_loop: true,
        });
        self.block(body);
        self.breakables.pop();
        self.activity_at(point)
    }

    fn leave(&mut self, exit: &ExprBreak) {
        let Some(value) = &exit.expr else { return };
        self.expr(value);
        let left = self.breakables.iter().rfind(|outer| match &exit.label {
            Some(_) => outer.label == exit.label,
            None => outer.is_loop,
        });
        if let Some(point) = left.map(|outer| outer.point) {
            self.flow(point, value);
        }
    }
}
