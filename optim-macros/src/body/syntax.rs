//! Small questions about expressions.

use syn::{
    AngleBracketedGenericArguments, Block, Expr, ExprCall, GenericArgument, Macro, Path,
    PathArguments, Stmt, Type,
};

use super::vocabulary::{self, Method};

/// Without parentheses, and without the invisible group around a `macro_rules` fragment.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        _ => expr,
    }
}

pub fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last() {
        Some(Stmt::Expr(tail, None)) => Some(tail),
        _ => None,
    }
}

/// The macro, if this call is one whose arguments have been parsed.
pub fn lowered_macro(call: &ExprCall) -> Option<&Macro> {
    match &*call.func {
        Expr::Macro(func) if func.mac.tokens.is_empty() => Some(&func.mac),
        _ => None,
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

    /// `Some`, `Ok`, `Box::new` and their like, which have the shape of their argument.
    pub fn is_wrapper(&self) -> bool {
        matches!(self.last(), "Some" | "Ok")
            || (self.last() == "new" && matches!(self.owner(), "Box" | "Cell" | "RefCell" | "Rc"))
    }

    /// `Vec::from`, `Vector3::from_column_slice` and their like.
    pub fn is_conversion(&self) -> bool {
        let owner = self.owner();
        self.last().starts_with("from")
            && (matches!(owner, "Vec" | "VecDeque") || vocabulary::is_matrix_type(owner))
    }

    /// A function in a module, rather than a constructor or a function of a type.
    pub fn is_free_function(&self) -> bool {
        let of_type = self.owner().starts_with(char::is_uppercase) || is_primitive(self.owner());
        !self.qualified && !of_type && !is_camel_case(self.last())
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

fn is_primitive(name: &str) -> bool {
    let sized = |prefix| {
        name.strip_prefix(prefix).is_some_and(|size: &str| {
            size == "size" || size.parse::<u8>().is_ok_and(|bits| bits >= 8)
        })
    };
    sized('u') || sized('i') || name == "f64" || name == "f32"
}

/// `V` and `J0` are taken for functions, as a physicist would mean them.
pub fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) && !name.contains('_')
}

/// Whether the type of this expression comes from its context, which a conversion would hide.
pub fn is_open(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => Words::of(expr).is_some_and(|words| words.last() == "None"),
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
            "unwrap" | "expect" | "ok" => is_open(&call.receiver),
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
            Method::Map => call.args.last()?,
            Method::Same | Method::Collect => return open_producer(&call.receiver),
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
