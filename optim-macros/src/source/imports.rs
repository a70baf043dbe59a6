//! Where a name comes from.

use syn::{Ident, Path};

use super::outline::Import;
use super::paths::{spelled, start};
use super::place::Place;
use super::resolve::Target;

/// Whether `name` is declared by the module that it is written in, and not by a block within that.
pub fn is_of_module(name: &Ident) -> bool {
    let declares = |place: &Place| place.find(|item| *name == item.name).is_some();
    let is_scope = |place: &Place| !place.contents().holds_members();
    let imports = |place: &Place| {
        let mut names = place
            .contents()
            .imports
            .iter()
            .map(|import| import.name.as_ref());
        names.any(|imported| imported.is_none_or(|imported| name == imported))
    };
    Place::of(name.span())
        .and_then(|place| {
            place
                .visible()
                .filter(is_scope)
                .find(|place| declares(place) || imports(place))
        })
        .is_some_and(|place| place.is_module() && declares(&place))
}

/// `path` from its crate's name on, if that is another crate.
pub fn foreign_path(path: &Path) -> Option<Path> {
    match Place::of_path(path)?.target(path)? {
        Target::Foreign(full) if full.len() > 1 => Some(spelled(full, start(path))),
        _ => None,
    }
}

/// That path, or else those that glob imports from other crates could give a name of no other origin.
pub fn foreign_candidates(path: &Path) -> Vec<Path> {
    let Some((place, Some(Target::Foreign(full)))) =
        Place::of_path(path).map(|place| (place.clone(), place.target(path)))
    else {
        return Vec::new();
    };
    if full.len() > 1 {
        return vec![spelled(full, start(path))];
    }
    let imports = place
        .visible()
        .flat_map(|place| place.contents().imports.clone());
    let globs = imports.filter(|import| import.name.is_none());
    globs
        .map(|glob| spelled([glob.path, full.clone()].concat(), start(path)))
        .collect()
}

/// Whether nalgebra's `ComplexField` may be in scope at `name`, in a file that has complex numbers.
pub fn imports_complex_field(name: &Ident) -> bool {
    let brings_it = |import: &Import| match import.path.last().map(String::as_str) {
        Some("nalgebra" | "na") => import.name.is_none(),
        last => matches!(last, Some("ComplexField" | "SimdComplexField")),
    };
    Place::of(name.span()).is_some_and(|place| {
        place
            .visible()
            .any(|place| place.contents().imports.iter().any(brings_it))
            && place
                .file_text()
                .match_indices("Complex")
                .any(|(at, word)| !place.file_text()[at + word.len()..].starts_with("Field"))
    })
}

/// `Enum::Variant`, if `name` is an imported variant.
pub fn variant_path(name: &Ident) -> Option<Path> {
    let place = Place::of(name.span())?;
    match place.target(&name.clone().into())? {
        variant @ Target::Variant(..) => Some(spelled(place.spell(variant), name.span())),
        _ => None,
    }
}

/// Whether the file in which `name` is written holds any of `texts`, or cannot be read.
pub fn file_mentions(name: &Ident, texts: &[&str]) -> bool {
    Place::of(name.span())
        .is_none_or(|place| texts.iter().any(|text| place.file_text().contains(text)))
}
