//! What only the source files say. An attribute is shown its own item, but not where a name is
//! imported from, what an alias stands for, or what a trait's supertraits are.
//!
//! What another crate or a macro declares stays out of sight, so each question may have no answer.
//! Code is copied from the source only where it has one definition, which no `cfg` can change.

mod declarations;
mod functions;
mod imports;
mod outline;
mod paths;
mod place;
mod records;
mod redefinitions;
mod resolve;
mod tokens;
mod transplant;

pub use declarations::{alias, lifetime_count, trait_at, unaliased};
pub use functions::{
    annotated_members_called, function_at, is_member, macro_rules, members_called, names_helper,
    nesting, reached_text,
};
pub use imports::{
    file_mentions, foreign_candidates, foreign_path, imports_complex_field, is_of_module,
    variant_path,
};
pub use outline::Keyword;
pub use paths::{definition, definition_path, is_in_reach, path_from};
pub use place::{Definition, Place};
pub use records::{holds_no_reals, impls_of, is_implemented_for_slice};
pub use redefinitions::redefinition;
pub use transplant::Transplant;
