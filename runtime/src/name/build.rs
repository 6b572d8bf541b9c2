//! Builds names from ids, with one allocation.

use super::scan::{Offsets, find_byte, first_wildcard, is_dots};
use super::spec::{End, MAX_NAME_LENGTH, NameSpec, Pattern, Variable};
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

    /// The start of it that matches its parents, and the literal text that follows. `*` has none.
    #[inline]
    fn cut_at_parent(&self) -> Option<(Self, &'static str)> {
        let start = |count, tail| Self { variables: &self.variables[..count], tail, ..*self };
        let literal =
            |index| self.variables.get(index).map_or(self.tail, |it: &Variable| it.before);
        let mut slashes = self.parent_segments;
        if slashes == 0 {
            return (!self.is_any()).then(|| (start(0, ""), literal(0)));
        }
        for count in 0..=self.variables.len() {
            for (at, byte) in literal(count).bytes().enumerate() {
                slashes -= usize::from(byte == b'/');
                if slashes == 0 {
                    let (tail, rest) = literal(count).split_at(at);
                    return Some((start(count, tail), rest));
                }
            }
        }
        None
    }

    /// The ids in `parent`, if it matches this pattern's parent.
    pub(super) fn parent_ids<'a>(&self, parent: &'a str) -> Option<Ids<'a>> {
        let (mut ids, (pattern, _)) = (Ids::new(), self.cut_at_parent()?);
        pattern.walk(parent, |_, start, end| ids.push(&parent[start..end])).then_some(ids)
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
#[inline]
pub(crate) fn child_name(
    spec: &'static NameSpec,
    parent: &str,
    id: impl FnOnce() -> String,
) -> Result<String, (Error, bool)> {
    // Such a parent may say who owns the resource, but it is no part of the name.
    let parent = if spec.is_top_level() { "" } else { parent };
    let mut found = None;
    for (index, pattern) in spec.patterns.iter().enumerate() {
        let Some((start, literal)) = pattern.cut_at_parent() else { continue };
        let Some(has_wildcard) = start.wildcard_in(parent) else { continue };
        let has_id = start.variables.len() < pattern.variables.len();
        // The first pattern that takes an id wins over any singleton.
        if has_id || found.is_none() {
            found = Some((index, literal, has_wildcard, has_id));
        }
        if has_id {
            break;
        }
    }
    match found.ok_or_else(|| (spec.bad_parent(parent), false))? {
        (_, _, true, _) => Err((spec.wildcard_in_new_name(parent), false)),
        (_, singleton, _, false) => Ok([parent, singleton].concat()),
        (index, collection, ..) => {
            with_id(spec, index, [parent, collection, &id()]).map_err(|error| (error, true))
        }
    }
}

/// Joins a parent, a collection and an id, if that makes a new name of pattern `index`.
#[inline]
fn with_id(spec: &'static NameSpec, index: usize, parts: [&str; 3]) -> Result<String, Error> {
    let ([parent, collection, id], pattern) = (parts, &spec.patterns[index]);
    let (last, length) = (pattern.variables.len() - 1, parent.len() + collection.len() + id.len());
    if let Some(rule) = pattern.rule_broken_by(last, id) {
        return Err(spec.bad_id(pattern.variables[last].name, id, rule));
    }
    if length > MAX_NAME_LENGTH {
        return Err(spec.too_long());
    }
    let mut name = String::with_capacity(length);
    for part in parts {
        name.push_str(part);
    }
    let is_complex = last > 0 && pattern.variables[last - 1].end == End::Separator;
    let has_wildcard = if is_complex { pattern.wildcard_in(&name) } else { Some(id == "-") };
    let Some(has_wildcard) = has_wildcard else {
        let segment = pattern.text.rsplit('/').next().unwrap_or_default();
        let message = format!("the id {} does not match {segment:?}", echo(id));
        return Err(Error::invalid(REASON, message));
    };
    if first_wildcard(&spec.patterns[..index], &name).unwrap_or(has_wildcard) {
        return Err(spec.wildcard_in_new_name(id));
    }
    Ok(name)
}
