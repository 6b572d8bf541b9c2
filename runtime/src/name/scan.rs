//! Matches text against patterns, without allocating.

use super::spec::{End, MAX_NAME_LENGTH, NameSpec, Pattern};

/// Which pattern a name has, and where the ids of the type's `N` variables are in its text.
#[derive(Clone, Copy)]
pub(super) struct Offsets<const N: usize> {
    /// Empty for a variable that the pattern lacks.
    pub(super) spans: [(u16, u16); N],
    pub(super) pattern: u16,
}

impl<const N: usize> Default for Offsets<N> {
    #[inline]
    fn default() -> Self {
        Self { spans: [(0, 0); N], pattern: 0 }
    }
}

#[expect(
    clippy::cast_possible_truncation,
    reason = "names are at most 8 KiB, and patterns are few"
)]
impl<const N: usize> Offsets<N> {
    #[inline]
    pub(super) fn of_pattern(index: usize) -> Self {
        Self { pattern: index as u16, ..Self::default() }
    }

    #[inline]
    pub(super) fn mark(&mut self, slot: usize, start: usize, end: usize) {
        if let Some(span) = self.spans.get_mut(slot) {
            *span = (start as u16, end as u16);
        }
    }

    /// Tries the patterns in order, and `*` last.
    #[inline]
    pub fn scan(spec: &NameSpec, text: &str) -> Option<Self> {
        if text.len() > MAX_NAME_LENGTH {
            return None;
        }
        Self::scan_concrete(spec.patterns, text).or_else(|| {
            let any = spec.patterns.iter().position(Pattern::is_any);
            any.filter(|_| !text.is_empty()).map(Self::of_pattern)
        })
    }

    #[inline]
    pub(super) fn scan_concrete(patterns: &[Pattern], text: &str) -> Option<Self> {
        for (index, pattern) in patterns.iter().enumerate() {
            let mut offsets = Self::of_pattern(index);
            if !pattern.is_any()
                && pattern.walk(text, |slot, start, end| offsets.mark(slot, start, end))
            {
                return Some(offsets);
            }
        }
        None
    }

    #[inline]
    pub fn id<'a>(&self, text: &'a str, slot: usize) -> &'a str {
        self.spans
            .get(slot)
            .and_then(|&(start, end)| text.get(start.into()..end.into()))
            .unwrap_or_default()
    }

    #[inline]
    pub fn pattern_index(&self) -> usize {
        self.pattern.into()
    }

    /// The part of `text` that is its parent's name.
    pub fn parent<'a>(&self, spec: &NameSpec, text: &'a str) -> &'a str {
        let segments =
            spec.patterns.get(self.pattern_index()).map_or(0, |pattern| pattern.parent_segments);
        let end = segments.checked_sub(1).and_then(|last| text.match_indices('/').nth(last));
        end.map_or("", |(end, _)| &text[..end])
    }
}

impl Pattern {
    pub(crate) fn matches(&self, text: &str) -> bool {
        self.walk(text, |_, _, _| {})
    }

    /// Whether an id in `text` is `-`, if it matches.
    #[inline]
    pub(super) fn wildcard_in(&self, text: &str) -> Option<bool> {
        let mut found = false;
        self.walk(text, |_, start, end| found |= text.as_bytes()[start..end] == *b"-")
            .then_some(found)
    }

    /// Whether `text` matches. Calls `found` with the slot, start and end of each id on the way.
    #[inline]
    pub(super) fn walk(&self, text: &str, mut found: impl FnMut(usize, usize, usize)) -> bool {
        let length = text.len();
        let mut rest = text.as_bytes();
        for (index, variable) in self.variables.iter().enumerate() {
            let Some(after) = rest.strip_prefix(variable.before.as_bytes()) else { return false };
            let id = match variable.end {
                End::Segment => &after[..find_byte(after, b'/')],
                End::Separator => {
                    let separator = self.separator_after(index);
                    &after[..after
                        .iter()
                        .position(|&byte| byte == b'/' || byte == separator)
                        .unwrap_or(after.len())]
                }
                End::Rest if after.split(|&byte| byte == b'/').any(is_dots) => return false,
                End::Rest => after,
            };
            if id.is_empty() || is_dots(id) {
                return false;
            }
            rest = &after[id.len()..];
            found(variable.slot, length - after.len(), length - rest.len());
        }
        rest == self.tail.as_bytes()
    }

    /// The separator that ends variable `index`.
    #[inline]
    pub(super) fn separator_after(&self, index: usize) -> u8 {
        self.variables.get(index + 1).and_then(|next| next.before.bytes().next()).unwrap_or(b'/')
    }
}

#[inline]
pub(super) fn is_dots(id: &[u8]) -> bool {
    matches!(id, b"." | b"..")
}

impl NameSpec {
    pub(crate) fn matches(&self, text: &str) -> bool {
        Offsets::<0>::scan(self, text).is_some()
    }

    /// Whether `text` is a name with `-` for an id.
    pub(crate) fn has_wildcard(&self, text: &str) -> bool {
        first_wildcard(self.patterns, text)
            .unwrap_or_else(|| text.split('/').any(|segment| segment == "-"))
    }
}

/// [`Pattern::wildcard_in`] by the first of `patterns` that matches.
#[inline]
pub(super) fn first_wildcard(patterns: &[Pattern], text: &str) -> Option<bool> {
    patterns.iter().filter(|it| !it.is_any()).find_map(|pattern| pattern.wildcard_in(text))
}

/// The index of the first `wanted`, or the length. Names are too short for `memchr` to pay.
#[inline]
pub(super) fn find_byte(bytes: &[u8], wanted: u8) -> usize {
    bytes.iter().position(|&byte| byte == wanted).unwrap_or(bytes.len())
}
