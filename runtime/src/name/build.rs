//! Builds names from ids, with one allocation.

use super::scan::{Offsets, find_byte, is_dots};
use super::spec::{End, MAX_NAME_LENGTH, NameSpec, Pattern};
use crate::error::Error;
use crate::error::text::echo;

pub(super) const REASON: &str = "INVALID_RESOURCE_ID";

impl<const N: usize> Offsets<N> {
    /// The name of pattern `index` with `ids`, if it parses back to them.
    #[inline]
    pub fn build(
        spec: &'static NameSpec,
        index: usize,
        ids: &[&str],
    ) -> Result<(String, Self), Error> {
        let pattern = &spec.patterns[index];
        let mut length = pattern.tail.len();
        for (position, (variable, id)) in pattern.variables.iter().zip(ids).enumerate() {
            if let Some(rule) = pattern.rule_broken_by(position, id) {
                return Err(spec.bad_id(variable.name, id, rule));
            }
            length += variable.before.len() + id.len();
        }
        if length > MAX_NAME_LENGTH {
            return Err(spec.too_long());
        }
        let mut text = String::with_capacity(length);
        let mut offsets = Self::of_pattern(index);
        for (variable, id) in pattern.variables.iter().zip(ids) {
            text.push_str(variable.before);
            offsets.mark(variable.slot, text.len(), text.len() + id.len());
            text.push_str(id);
        }
        text.push_str(pattern.tail);
        match Self::scan_concrete(&spec.patterns[..index], &text) {
            None => Ok((text, offsets)),
            Some(earlier) => offsets.yield_to(earlier, spec, text),
        }
    }

    /// Parsing gives this text to an earlier pattern. That will do if it finds the same ids.
    #[cold]
    fn yield_to(
        self,
        earlier: Self,
        spec: &'static NameSpec,
        text: String,
    ) -> Result<(String, Self), Error> {
        if self.spans.iter().all(|span| *span == (0, 0) || earlier.spans.contains(span)) {
            return Ok((text, earlier));
        }
        let message = format!(
            "{} would parse as {:?}, with other ids",
            echo(&text),
            spec.patterns[earlier.pattern_index()].text
        );
        Err(Error::invalid(REASON, message).with_metadata("name", text).in_domain(spec.service))
    }

    /// The name of pattern `index`, which has no variables.
    pub fn literal(spec: &'static NameSpec, index: usize) -> (String, Self) {
        let text = spec.patterns[index].tail;
        (
            text.to_owned(),
            Self::scan_concrete(spec.patterns, text).unwrap_or(Self::of_pattern(index)),
        )
    }

    /// The name under `parent` by the first pattern that has such a parent and takes as many ids.
    pub fn build_under(
        spec: &'static NameSpec,
        parent: &str,
        ids: &[&str],
    ) -> Result<(String, Self), Error> {
        let mut near_miss = None;
        for (index, pattern) in spec.patterns.iter().enumerate() {
            let Some(mut all) = pattern.parent_ids(parent) else { continue };
            let wanted = pattern.variables.len() - all.len();
            if wanted == ids.len() {
                all.extend_from_slice(ids);
                return Self::build(spec, index, &all);
            }
            near_miss = near_miss.or(Some((pattern, wanted)));
        }
        Err(match near_miss {
            Some((pattern, wanted)) => spec.other_id_count(parent, pattern, [wanted, ids.len()]),
            None => spec.bad_parent(parent),
        })
    }
}

pub(super) type Ids<'a> = smallvec::SmallVec<[&'a str; 12]>;

impl Pattern {
    /// The rule that `id` breaks as variable `position`, if any.
    #[inline]
    fn rule_broken_by(&self, position: usize, id: &str) -> Option<Rule> {
        let (id, end) = (id.as_bytes(), self.variables[position].end);
        if id.is_empty() {
            Some(Rule::NotEmpty)
        } else if is_dots(id) || (end == End::Rest && id.split(|&byte| byte == b'/').any(is_dots)) {
            Some(Rule::NoDots)
        } else if end != End::Rest && find_byte(id, b'/') < id.len() {
            Some(Rule::Without(b'/'))
        } else if end == End::Separator && id.contains(&self.separator_after(position)) {
            Some(Rule::Without(self.separator_after(position)))
        } else {
            None
        }
    }

    /// The pattern's own text, cut into its parent and the rest.
    pub(super) fn split_at_parent(&self) -> (&'static str, &'static str) {
        let mut end = 0;
        for _ in 0..self.parent_segments {
            end += usize::from(end > 0);
            end += find_byte(self.text.as_bytes().get(end..).unwrap_or_default(), b'/');
        }
        if end < self.text.len() { self.text.split_at(end) } else { ("", self.text) }
    }

    /// The ids in `parent`, if it matches this pattern's parent.
    pub(super) fn parent_ids<'a>(&self, parent: &'a str) -> Option<Ids<'a>> {
        let (text, _) = self.split_at_parent();
        let ends = text.bytes().enumerate().filter(|&(_, byte)| byte == b'}');
        let (count, tail_start) = ends.fold((0, 0), |(count, _), (at, _)| (count + 1, at + 1));
        let (variables, tail) = (self.variables.get(..count)?, &text[tail_start..]);
        let mut ids = Ids::new();
        let matches = Self { text, parent_segments: 0, variables, tail, constructor: "" }
            .walk(parent, |_, start, end| ids.push(&parent[start..end]));
        (matches && !self.is_any()).then_some(ids)
    }
}

#[derive(Clone, Copy)]
enum Rule {
    NotEmpty,
    NoDots,
    Without(u8),
}

impl NameSpec {
    #[cold]
    fn bad_id(&self, variable: &str, id: &str, rule: Rule) -> Error {
        let rule = match rule {
            Rule::NotEmpty => "be empty".to_owned(),
            Rule::NoDots => "be or hold the segment \".\" or \"..\"".to_owned(),
            Rule::Without(byte) => format!("contain \"{}\"", char::from(byte)),
        };
        Error::invalid(
            REASON,
            format!(
                "{} cannot be the {{{variable}}} of a valid {}: it must not {rule}",
                echo(id),
                self.label
            ),
        )
        .with_metadata("id", id)
        .in_domain(self.service)
    }

    #[cold]
    pub(crate) fn wildcard_in_new_name(&self, text: &str) -> Error {
        let message =
            format!("{} has the wildcard \"-\", which cannot be part of a new name", echo(text));
        Error::invalid(REASON, message).in_domain(self.service)
    }

    #[cold]
    fn too_long(&self) -> Error {
        Error::invalid(
            REASON,
            format!("a valid {} has at most {MAX_NAME_LENGTH} bytes", self.label),
        )
        .in_domain(self.service)
    }
}

/// The name for a Create request. `id` is the whole last segment, and is asked for only if the
/// pattern has a variable there. The flag in an error says whether the id is at fault.
pub(crate) fn child_name(
    spec: &'static NameSpec,
    parent: &str,
    id: impl FnOnce() -> String,
) -> Result<String, (Error, bool)> {
    // Such a parent may say who owns the resource, but it is no part of the name.
    let parent = if spec.is_top_level() { "" } else { parent };
    let under_parent = |pattern: &'static Pattern| Some((pattern, pattern.parent_ids(parent)?));
    let candidates = || spec.patterns.iter().filter_map(under_parent);
    let with_id = candidates().find(|(pattern, ids)| ids.len() < pattern.variables.len());
    let (pattern, parent_ids) =
        with_id.or_else(|| candidates().next()).ok_or_else(|| (spec.bad_parent(parent), false))?;
    if parent_ids.contains(&"-") {
        return Err((spec.wildcard_in_new_name(parent), false));
    }
    let (_, rest) = pattern.split_at_parent();
    let Some((collection, segment)) = rest.find('{').map(|start| rest.split_at(start)) else {
        return Ok([parent, rest].concat());
    };
    let id = id();
    let name = [parent, collection, &id].concat();
    let last = pattern.variables.len() - 1;
    if let Some(rule) = pattern.rule_broken_by(last, &id) {
        Err((spec.bad_id(pattern.variables[last].name, &id, rule), true))
    } else if name.len() > MAX_NAME_LENGTH {
        Err((spec.too_long(), true))
    } else if !pattern.matches(&name) {
        Err((
            Error::invalid(REASON, format!("the id {} does not match {segment:?}", echo(&id))),
            true,
        ))
    } else if spec.has_wildcard(&name) {
        Err((spec.wildcard_in_new_name(&id), true))
    } else {
        Ok(name)
    }
}
