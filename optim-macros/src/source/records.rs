//! What the crate's impls, and the definitions of its structs and enums, say of a type.

use syn::{Data, DeriveInput, Ident, ItemImpl, Path, Type};

use super::outline::Keyword;
use super::paths::definition;
use super::place::{Definition, Place};
use crate::types;

/// The crate's impls for the type at `path`, without their members.
pub fn impls_of(path: &Path) -> Vec<(Definition, ItemImpl)> {
    let Some(ty) = definition(path, Keyword::Record) else {
        return Vec::new();
    };
    let of_type = |found: Definition| {
        let header: ItemImpl = found.header()?;
        let own = found
            .place
            .definition(types::path(&header.self_ty)?, Keyword::Record)?;
        own.is(&ty).then_some((found, header))
    };
    let all = ty
        .place
        .root()
        .search(&|_, item| item.keyword == Keyword::Impl);
    let candidates = all
        .into_iter()
        .filter(|found| found.header_text().contains(&ty.item.name));
    candidates.filter_map(of_type).collect()
}

/// Whether the crate implements the trait called `name` for a slice or for `str`.
pub fn is_implemented_for_slice(name: &Ident) -> bool {
    let is_for_slice = |header: ItemImpl| {
        let is_unsized = matches!(types::bare(&header.self_ty), Type::Slice(_))
            || types::name(&header.self_ty).is_some_and(|ty| ty == "str");
        is_unsized
            && header.trait_.is_some_and(|(path, _)| {
                path.segments.last().is_some_and(|last| last.ident == *name)
            })
    };
    let all = Place::of(name.span()).map(|place| {
        place
            .root()
            .search(&|_, item| item.keyword == Keyword::Impl)
    });
    let mut candidates = all
        .into_iter()
        .flatten()
        .filter(|found| found.header_text().contains(&name.to_string()));
    candidates.any(|found| found.header().is_some_and(is_for_slice))
}

/// Whether the struct or enum called `name` is made of integers, text and the like, at every depth.
pub fn holds_no_reals(name: &Ident) -> bool {
    let path = Path::from(name.clone());
    Place::of_path(&path).is_some_and(|place| is_plain_record(&place, &path, &mut Vec::new()))
}

fn is_plain_record(place: &Place, path: &Path, seen: &mut Vec<Definition>) -> bool {
    let Some(record) = place
        .definition(path, Keyword::Record)
        .filter(|found| !found.has_namesake())
    else {
        return false;
    };
    if seen.iter().any(|known| known.is(&record)) {
        return true;
    }
    seen.push(record.clone());
    let fields: Vec<_> = match record
        .parse()
        .filter(|input: &DeriveInput| input.generics.params.is_empty())
        .map(|input| input.data)
    {
        Some(Data::Struct(own)) => own.fields.into_iter().collect(),
        Some(Data::Enum(own)) => own
            .variants
            .into_iter()
            .flat_map(|variant| variant.fields)
            .collect(),
        _ => return false,
    };
    let mut paths = Vec::new();
    for field in &fields {
        types::replace(&field.ty, |part| {
            match types::bare(part) {
                Type::Array(_) | Type::Slice(_) | Type::Reference(_) | Type::Tuple(_) => {}
                _ if types::is_container(part) || types::is_plain_data(part) => {}
                _ => paths.push(types::path(part).cloned()),
            }
            None
        });
    }
    (paths.iter()).all(|path| {
        path.as_ref()
            .is_some_and(|path| path.is_ident("Self") || is_plain_record(&record.place, path, seen))
    })
}
