//! Collects what a walk finds wrong. It allocates only once there is something.

use crate::error::trail::Trail;
use crate::error::{Error, MAX_VIOLATIONS, Violation};
use crate::message::table::Field;
use crate::message::{Key, Map, Value, format};

#[derive(Default)]
pub(crate) struct Violations {
    /// Each with its reason.
    found: Vec<(&'static str, Violation)>,
    /// Once one is found, maps are read in key order.
    sorts_keys: bool,
}

impl Violations {
    #[inline]
    pub fn count(&self) -> usize {
        self.found.len()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.count() == MAX_VIOLATIONS
    }

    /// Takes back all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.found.truncate(count);
    }

    #[cold]
    pub fn report(&mut self, trail: &Trail<'_>, reason: &'static str, description: &str) {
        self.sorts_keys = true;
        if !self.is_full() {
            self.found.push((reason, Violation::new(trail.path(), description)));
        }
    }

    #[cold]
    pub fn report_error(&mut self, trail: &Trail<'_>, error: &Error) {
        self.report(trail, error.static_reason(), &error.to_string());
    }

    #[cold]
    pub fn report_missing(&mut self, trail: &Trail<'_>) {
        self.report(trail, "REQUIRED_FIELD_MISSING", "it is required");
    }

    #[inline]
    pub fn check_format(&mut self, field: &Field, text: &str, trail: &Trail<'_>) {
        if !format::allows(text, field.flags) {
            self.report(trail, "INVALID_FIELD_FORMAT", format::describe(field.flags));
        }
    }

    /// Visits the entries so that violations come in key order. Sorting allocates, so it is done, and
    /// the entries are visited again, only if there is one. `undo` takes back the first visits.
    pub fn in_key_order<'m, W: AsMut<Self>>(
        walk: &mut W,
        map: &'m dyn Map,
        undo: impl FnOnce(&mut W),
        mut visit: impl FnMut(&mut W, Key<'m>, Value<'m>),
    ) {
        if !walk.as_mut().sorts_keys {
            map.all(&mut |key, value| {
                visit(walk, key, value);
                !walk.as_mut().sorts_keys
            });
            if !walk.as_mut().sorts_keys {
                return;
            }
            walk.as_mut().truncate(0);
            undo(walk);
        }
        map.sorted_entries().into_iter().for_each(|(key, value)| visit(walk, key, value));
    }

    /// Visits each element of a list or a map, or else the value itself.
    pub fn each_element<'v>(
        &mut self,
        value: Value<'v>,
        trail: &Trail<'_>,
        mut visit: impl FnMut(&mut Self, Option<&Key<'v>>, Value<'v>, &Trail<'_>),
    ) {
        match value {
            Value::List(list) => (0..list.count()).for_each(|index| {
                visit(self, None, list.element(index), &Trail::Index(trail, index));
            }),
            Value::Map(map) => Self::in_key_order(
                self,
                map,
                |_| {},
                |this, key, value| visit(this, Some(&key), value, &Trail::Key(trail, &key)),
            ),
            single => visit(self, None, single, trail),
        }
    }

    /// One error for them all, with the reason that they share or else a general one.
    #[inline]
    pub fn finish(self, domain: &'static str) -> Result<(), Error> {
        if self.found.is_empty() { Ok(()) } else { Err(self.into_error().in_domain(domain)) }
    }

    #[cold]
    fn into_error(self) -> Error {
        let (reasons, violations): (Vec<_>, Vec<_>) = self.found.into_iter().unzip();
        let shared = reasons.into_iter().reduce(|a, b| if a == b { a } else { "INVALID_FIELDS" });
        Error::from_violations(shared.unwrap_or_default(), violations)
    }
}

impl AsMut<Self> for Violations {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}
