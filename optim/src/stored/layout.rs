//! Matching a record's names to the shape that it is read as. They also hold the lengths.

use super::Fault;
use crate::names::Names;
use crate::shape::{Layout, Namer, ROOT, Shape, Sink, root_stem};

/// The layout in `X` of `count` variables called `stored`. The extent of `X` admits that count.
pub(super) fn recover<X: Shape>(stored: &Names, count: usize) -> Result<Layout, Fault> {
    if !X::EXTENT.is_free() {
        check_fields(&X::names("", Layout::IMPLIED, count), stored)?;
        return Ok(Layout::default());
    }
    let mut recovery = Recovery {
        stored,
        count,
        matched: 0,
        layout: Layout::default(),
        fault: None,
    };
    let first = stored.get(0);
    let parameter = first.split('[').next().unwrap_or_default();
    X::name_each(&root_stem(parameter), &mut recovery);
    match recovery.fault {
        Some(fault) => Err(fault),
        None if recovery.matched < count => Err(mismatch(
            &format!("`{}`", stored.get(recovery.matched)),
            "nothing",
        )),
        None => Ok(recovery.layout),
    }
}

/// Only the names of fields must agree, so that any record can be read as an array or a list.
fn check_fields(own: &Names, stored: &Names) -> Result<(), Fault> {
    let Names::Listed(own) = own else {
        return Ok(());
    };
    let is_field = |(_, name): &(usize, &String)| name.contains(char::is_alphabetic);
    for (index, field) in own.iter().enumerate().filter(is_field) {
        let stored = stored.get(index);
        if stored != *field && !(field.starts_with('[') && stored.ends_with(field)) {
            return Err(mismatch(&format!("`{stored}`"), &format!("`{field}`")));
        }
    }
    Ok(())
}

fn mismatch(stored: &str, own: &str) -> Fault {
    format!(
        "the record has {stored} where the type it is read as has {own}; read it as the struct it \
         was stored from, or with `Vec<f64>` as its shape"
    )
}

/// Follows the stored names as the shape spells its own.
struct Recovery<'a> {
    stored: &'a Names,
    count: usize,
    matched: usize,
    layout: Layout,
    fault: Option<Fault>,
}

impl Recovery<'_> {
    /// What stands in the brackets after `stem`, in the last of the coming names that have it.
    fn last_subscript(&self, stem: &str) -> Option<String> {
        if self.fault.is_some() {
            return None;
        }
        let opening = format!("{}[", stem.trim_start_matches(ROOT));
        let coming = (self.matched..self.count).map(|index| self.stored.get(index));
        let last = coming
            .take_while(|name| name.starts_with(&opening))
            .last()?;
        Some(last[opening.len()..].split_once(']')?.0.to_owned())
    }

    /// The length that ends at `index`. A damaged record must not ask for more than it could fill.
    fn length_to(&self, index: &str) -> Option<usize> {
        let index: usize = index.parse().ok()?;
        (index < self.count).then(|| index + 1)
    }
}

impl Namer for Recovery<'_> {
    fn name(&mut self, name: &str) {
        if self.fault.is_some() {
            return;
        }
        let name = name.trim_start_matches(ROOT);
        match (self.matched < self.count).then(|| self.stored.get(self.matched)) {
            Some(stored) if stored == name => self.matched += 1,
            stored => {
                let stored = stored.map_or("nothing".into(), |stored| format!("`{stored}`"));
                self.fault = Some(mismatch(&stored, &format!("`{name}`")));
            }
        }
    }

    fn length(&mut self, stem: &str) -> usize {
        let last = self.last_subscript(stem);
        let length = last.and_then(|last| self.length_to(&last)).unwrap_or(0);
        self.layout.length(length);
        length
    }

    fn sides(&mut self, stem: &str) -> (usize, usize) {
        let sides = self.last_subscript(stem).and_then(|last| {
            let (row, column) = last.trim_matches(['(', ')']).split_once(", ")?;
            let (rows, columns) = (self.length_to(row)?, self.length_to(column)?);
            (rows.checked_mul(columns)? <= self.count).then_some((rows, columns))
        });
        let (rows, columns) = sides.unwrap_or((0, 0));
        self.layout.length(rows);
        self.layout.length(columns);
        (rows, columns)
    }
}
