//! Collects what a walk finds wrong. It allocates only once there is something.

use crate::error::trail::Trail;
use crate::error::{Error, MAX_VIOLATIONS, Violation};
use crate::message::table::Field;
use crate::message::{Key, Value, format};

#[derive(Default)]
pub(crate) struct Violations {
    /// Each with its reason.
    found: Vec<(&'static str, Violation)>,
    sorts_keys: bool,
}

impl Violations {
    /// One error for all that `walk` finds, with the reason that they share or else a general one.
    ///
    /// Those in a map come in key order. Sorting allocates, so only a second walk does it.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "most of a walk folds away if its table is known")]
    pub fn collect(domain: &'static str, mut walk: impl FnMut(&mut Self)) -> Result<(), Error> {
        let mut violations = Self::default();
        walk(&mut violations);
        if violations.found.is_empty() { Ok(()) } else { Err(Self::sorted(walk).in_domain(domain)) }
    }

    #[cold]
    #[inline(never)]
    fn sorted(mut walk: impl FnMut(&mut Self)) -> Error {
        let mut violations = Self { found: Vec::new(), sorts_keys: true };
        walk(&mut violations);
        let (reasons, violations): (Vec<_>, Vec<_>) = violations.found.into_iter().unzip();
        let shared = reasons.into_iter().reduce(|a, b| if a == b { a } else { "INVALID_FIELDS" });
        Error::from_violations(shared.unwrap_or_default(), violations)
    }

    /// Whether the walk must read maps in key order.
    #[inline]
    pub fn sorts_keys(&self) -> bool {
        self.sorts_keys
    }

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
            Value::Map(_) => value.each_entry(self.sorts_keys, |key, value| {
                visit(self, Some(&key), value, &Trail::Key(trail, &key));
            }),
            single => visit(self, None, single, trail),
        }
    }
}
