//! Small questions about expressions.

use quote::ToTokens;
use syn::{
    AngleBracketedGenericArguments, BinOp, Block, Expr, ExprCall, GenericArgument, Macro, Path,
    PathArguments, Stmt, Type, UnOp,
};

use super::library;
use super::vocabulary::{self, MethodKind};

/// Without parentheses, and without the invisible group around a `macro_rules` fragment.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        _ => expr,
    }
}

/// Unless it starts with `<Type>`.
pub fn path_of(expr: &Expr) -> Option<&Path> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => Some(&path.path),
        _ => None,
    }
}

pub fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last() {
        Some(Stmt::Expr(tail, None)) => Some(tail),
        _ => None,
    }
}

/// The expression that a place is part of: `a` in `a.b[i]`.
pub fn root(place: &Expr) -> &Expr {
    match bare(place) {
        Expr::Field(field) => root(&field.base),
        Expr::Index(index) => root(&index.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => root(&unary.expr),
        other => other,
    }
}

/// `x`, given `Box::new(x)`, and `&x`, given `Some(&x)`.
pub fn coercible_content(expr: &Expr) -> Option<&Expr> {
    let Expr::Call(call) = expr else { return None };
    let (words, content) = (
        Words::of(&call.func).filter(Words::is_wrapper)?,
        call.args.first()?,
    );
    (words.owner() == "Box" || words.last() == "Some" && matches!(content, Expr::Reference(_)))
        .then_some(content)
}

/// `a`, given `a.b().c()?`.
pub fn chain_start(expr: &Expr) -> &Expr {
    match bare(expr) {
        Expr::MethodCall(call) => chain_start(&call.receiver),
        Expr::Try(attempt) => chain_start(&attempt.expr),
        other => other,
    }
}

/// Whether `value` is plainly a literal or a primitive.
pub fn is_number(value: &Expr) -> bool {
    match bare(value) {
        Expr::Lit(_) | Expr::Cast(_) => true,
        Expr::Unary(unary) => is_number(&unary.expr),
        Expr::Binary(binary) => is_number(&binary.left) && is_number(&binary.right),
        Expr::MethodCall(call) => call.method == "len",
        _ => false,
    }
}

/// Whether this is `+=` or one of its like.
pub fn is_assigning(operator: BinOp) -> bool {
    let symbol = operator.to_token_stream().to_string();
    symbol.ends_with('=') && !matches!(&*symbol, "==" | "!=" | "<=" | ">=")
}

pub fn is_place(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Path(_)) || !std::ptr::eq(root(expr), bare(expr))
}

/// Whether this is ndarray's `Zip::from(..)`, with any number of `.and(..)`.
pub fn is_array_zip(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::MethodCall(call) => {
            call.method.to_string().starts_with("and") && is_array_zip(&call.receiver)
        }
        Expr::Call(call) => Words::of(&call.func).is_some_and(|words| words.owner() == "Zip"),
        _ => false,
    }
}

/// The path without its last name: the type of a variant or of an associated function.
pub fn owner_path(path: &Path) -> Path {
    let count = path.segments.len() - 1;
    Path {
        leading_colon: path.leading_colon,
        segments: path.segments.iter().take(count).cloned().collect(),
    }
}

/// The macro, if this call is one whose arguments have been parsed.
pub fn lowered_macro(call: &ExprCall) -> Option<&Macro> {
    match &*call.func {
        Expr::Macro(func) if func.mac.tokens.is_empty() => Some(&func.mac),
        _ => None,
    }
}

/// The kind of a lowered macro. One of the user's that is given a message is taken to make an error.
pub fn macro_kind(mac: &Macro, call: &ExprCall) -> vocabulary::Macro {
    let is_message = |argument: &Expr| matches!(argument, Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) if text.value().contains([' ', '{']));
    match vocabulary::macro_kind(mac) {
        vocabulary::Macro::Foreign if call.args.iter().any(is_message) => vocabulary::Macro::Error,
        kind => kind,
    }
}

/// The names in a path expression.
pub struct Words {
    words: Vec<String>,
    qualified: bool,
}

impl Words {
    pub fn of(expr: &Expr) -> Option<Self> {
        let Expr::Path(path) = bare(expr) else {
            return None;
        };
        Some(Self {
            qualified: path.qself.is_some(),
            ..Self::of_path(&path.path)
        })
    }

    pub fn of_path(path: &Path) -> Self {
        Self {
            words: path
                .segments
                .iter()
                .map(|segment| segment.ident.to_string())
                .collect(),
            qualified: false,
        }
    }

    pub fn first(&self) -> &str {
        self.words.first().map_or("", String::as_str)
    }

    pub fn last(&self) -> &str {
        self.words.last().map_or("", String::as_str)
    }

    /// The module or type that the last name belongs to.
    pub fn owner(&self) -> &str {
        self.words.iter().nth_back(1).map_or("", String::as_str)
    }

    pub fn is_single(&self) -> bool {
        self.words.len() == 1 && !self.qualified
    }

    /// `Some`, `Ok`, `Box::new` and their like, which have the dependence of their argument.
    pub fn is_wrapper(&self) -> bool {
        matches!(self.last(), "Some" | "Ok")
            || (self.last() == "new"
                && matches!(self.owner(), "Box" | "Cell" | "RefCell" | "Rc" | "Arc"))
    }

    /// `Vec::from`, `Vector3::from_column_slice` and their like.
    pub fn is_conversion(&self) -> bool {
        let owner = self.owner();
        self.last().starts_with("from") && library::is_generic_type(owner)
    }

    /// A function in a module, rather than a constructor or a function of a type.
    pub fn is_free_function(&self) -> bool {
        let of_type = self.is_of_type() || vocabulary::is_primitive(self.owner());
        !self.qualified && !of_type && !is_camel_case(self.last())
    }

    /// `Type::name`.
    pub fn is_of_type(&self) -> bool {
        !self.qualified
            && (self.owner().starts_with(char::is_uppercase) || self.owner().starts_with("__S"))
    }

    /// `<Type as Trait>::name`, or a function of a primitive type.
    pub fn is_opaque(&self) -> bool {
        self.qualified || vocabulary::is_primitive(self.owner())
    }

    /// Whether the owner is surely not a type of the user's.
    pub fn is_standard_type(&self) -> bool {
        self.is_standard()
            || matches!(
                self.owner(),
                "Vec"
                    | "VecDeque"
                    | "HashMap"
                    | "BTreeMap"
                    | "Default"
                    | "Option"
                    | "Clone"
                    | "Iterator"
                    | "IntoIterator"
            )
    }

    /// Whether the last name may be that of a tuple struct or a variant.
    pub fn is_capitalised(&self) -> bool {
        !self.qualified && self.last().starts_with(char::is_uppercase)
    }

    /// Like `is_free_function`, where the path is not called and may be a constant.
    pub fn names_function(&self) -> bool {
        self.is_free_function() && !self.last().starts_with(char::is_uppercase)
    }

    pub fn is_standard(&self) -> bool {
        !self.is_single()
            && (vocabulary::is_standard_module(self.first())
                || self.words.iter().any(|word| word == "nalgebra"))
    }

    /// Whether this is `optim::name`, or `name` as imported from there.
    pub fn is_ours(&self, name: &str) -> bool {
        self.last() == name && (self.is_single() || self.owner() == "optim")
    }
}

/// `V` and `J0` are taken for functions, as a physicist would mean them.
pub fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) && !name.contains('_')
}

/// Whether the type of this expression comes from its context, which a conversion would hide.
pub fn is_open(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => Words::of(expr).is_some_and(|words| words.last() == "None"),
        Expr::Array(array) => array.elems.is_empty(),
        Expr::Reference(reference) => {
            matches!(bare(&reference.expr), Expr::Array(_) | Expr::Call(_))
                && is_open(&reference.expr)
        }
        Expr::Call(call) if lowered_macro(call).is_some_and(|mac| mac.path.is_ident("vec")) => {
            call.args.iter().all(is_open)
        }
        Expr::Call(call) => match Words::of(&call.func) {
            Some(words) => {
                let annotated = crate::types::mentions(&call.func, "f64");
                let owner_is_generic = matches!(
                    words.owner(),
                    "Vec" | "VecDeque" | "HashMap" | "BTreeMap" | "Default" | "iter" | "Option"
                );
                let empty = owner_is_generic
                    && vocabulary::is_empty_constructor(words.last(), call.args.len());
                (empty && !annotated) || words.last() == "Err"
            }
            None => false,
        },
        Expr::MethodCall(call) => match call.method.to_string().as_str() {
            "collect" | "sum" | "product" | "parse" => {
                call.turbofish.as_ref().is_none_or(leaves_content_open)
            }
            "into" | "try_into" | "unzip" | "partition" => true,
            "unwrap" | "expect" | "ok" | "ok_or" | "ok_or_else" | "map_err" | "context"
            | "unwrap_or_default" => is_open(&call.receiver),
            "unwrap_or_else" => {
                let diverges = |body: &Expr| matches!(bare(body), Expr::Call(call) if lowered_macro(call).is_some());
                is_open(&call.receiver)
                    && matches!(call.args.first(), Some(Expr::Closure(closure)) if diverges(&closure.body))
            }
            "and_then" => {
                matches!(call.args.first(), Some(Expr::Closure(closure)) if is_open(&closure.body))
            }
            _ => false,
        },
        Expr::Try(attempt) => is_open(&attempt.expr),
        _ => false,
    }
}

/// Whether a turbofish is `::<Option<_>>` or `::<Result<_, E>>`.
fn leaves_content_open(turbofish: &AngleBracketedGenericArguments) -> bool {
    let Some(GenericArgument::Type(Type::Path(wrapper))) = turbofish.args.first() else {
        return false;
    };
    wrapper
        .path
        .segments
        .last()
        .is_some_and(|last| match &last.arguments {
            PathArguments::AngleBracketed(content)
                if last.ident == "Option" || last.ident == "Result" =>
            {
                matches!(
                    content.args.first(),
                    Some(GenericArgument::Type(Type::Infer(_)))
                )
            }
            _ => false,
        })
}

/// The closure that makes the items of `expr`, if their type comes from the context too, as in
/// `rows.map(|row| row.iter().sum()).collect()`.
pub fn open_producer(expr: &Expr) -> Option<&Expr> {
    let producer = match bare(expr) {
        Expr::MethodCall(call) => match vocabulary::method(&call.method.to_string()) {
            MethodKind::Map => call.args.last()?,
            MethodKind::Same | MethodKind::Collect => return open_producer(&call.receiver),
            _ => return None,
        },
        Expr::Call(call) if Words::of(&call.func)?.last() == "from_fn" => call.args.last()?,
        _ => return None,
    };
    match producer {
        Expr::Closure(closure) if has_open_part(&closure.body) => Some(producer),
        _ => None,
    }
}

fn has_open_part(expr: &Expr) -> bool {
    let ends_open = |block| tail(block).is_some_and(has_open_part);
    match bare(expr) {
        Expr::Block(block) => ends_open(&block.block),
        Expr::If(branch) => {
            let otherwise = branch.else_branch.as_ref();
            ends_open(&branch.then_branch)
                || otherwise.is_some_and(|(_, other)| has_open_part(other))
        }
        Expr::Match(choice) => choice.arms.iter().any(|arm| has_open_part(&arm.body)),
        Expr::Tuple(tuple) => tuple.elems.iter().any(has_open_part),
        Expr::Array(array) => array.elems.iter().any(has_open_part),
        Expr::Call(call) if Words::of(&call.func).is_some_and(|words| words.is_wrapper()) => {
            call.args.iter().any(has_open_part)
        }
        other => is_open(other) || open_producer(other).is_some(),
    }
}
