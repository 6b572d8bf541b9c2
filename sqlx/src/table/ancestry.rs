//! Which resources lie under which, going by the segments of their patterns.

use prost_aip::store::internal;
use prost_aip::{Dialect, Message};

/// A pattern's segments. `None` is one with an id in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    segments: Vec<Option<String>>,
    parent_depth: usize,
    /// Whether its last id can take any number of segments.
    is_open: bool,
}

impl Shape {
    pub fn all_of<R: Message>() -> Vec<Self> {
        let concrete = internal::patterns::<R>().filter(|(text, _)| *text != "*");
        concrete.map(|(text, parent_depth)| Self { parent_depth, ..Self::parse(text) }).collect()
    }

    /// An id is `{name}` or `*`.
    pub fn parse(pattern: &str) -> Self {
        let segments = pattern.split('/').filter(|_| !pattern.is_empty());
        let literal = |segment: &str| (!segment.contains(['{', '*'])).then(|| segment.to_owned());
        Self {
            segments: segments.map(literal).collect(),
            parent_depth: 0,
            is_open: pattern.contains("**"),
        }
    }

    pub fn depth(&self) -> usize {
        self.segments.len()
    }

    pub fn is_singleton(&self) -> bool {
        self.segments.last().is_some_and(Option::is_some)
    }

    fn parent(&self) -> &[Option<String>] {
        &self.segments[..self.parent_depth.min(self.depth())]
    }

    /// Whether a resource with this shape can be called `name`, and be another's ancestor.
    pub fn fits(&self, name: &str) -> bool {
        !self.is_open && depth(name) == self.depth() && starts(&self.segments, name)
    }

    /// Whether a resource with this shape can lie under `name`, at any depth.
    pub fn lies_under(&self, name: &str) -> bool {
        depth(name) <= self.parent_depth && starts(&self.segments, name)
    }

    pub fn has_parent(&self, parent: &str) -> bool {
        depth(parent) == self.parent_depth && starts(&self.segments, parent)
    }

    pub fn has_ancestor(&self, ancestor: &Self) -> bool {
        self.parent().starts_with(&ancestor.segments)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.segments == other.segments && self.is_open == other.is_open
    }

    /// How many segments the nearest ancestor has that both can have.
    pub fn shared_depth(&self, other: &Self) -> usize {
        let shared = self.parent().iter().zip(other.parent()).take_while(|(a, b)| a == b);
        // A collection alone is no ancestor.
        shared.enumerate().filter(|(_, (it, _))| it.is_none()).last().map_or(0, |it| it.0 + 1)
    }

    /// What a singleton with this shape adds to the name of an `owner`.
    pub fn tail_after(&self, owner: &Self) -> Option<String> {
        let tail = self.segments.strip_prefix(&owner.segments[..]).filter(|it| !it.is_empty())?;
        tail.iter().map(|segment| Some(format!("/{}", segment.as_ref()?))).collect()
    }
}

fn starts(segments: &[Option<String>], name: &str) -> bool {
    let mut pairs = segments.iter().zip(name.split('/').filter(|_| !name.is_empty()));
    pairs.all(|(wanted, segment)| wanted.as_ref().is_none_or(|wanted| wanted == segment))
}

pub(crate) fn depth(name: &str) -> usize {
    if name.is_empty() { 0 } else { name.split('/').count() }
}

/// The first `depth` segments of `name`.
pub(crate) fn prefix(name: &str, depth: usize) -> &str {
    let Some(last) = depth.checked_sub(1) else { return "" };
    name.match_indices('/').nth(last).map_or(name, |(end, _)| &name[..end])
}

/// The same in SQL, of a row's name. An index can be on it, so it must stay as it is.
pub(crate) fn prefix_sql(depth: usize, dialect: Dialect) -> String {
    if dialect == Dialect::Postgres {
        let parts = (1..=depth).map(|place| format!("split_part(aip_name, '/', {place})"));
        return format!("({})", parts.collect::<Vec<_>>().join(" || '/' || "));
    }
    // SQLite cannot split text. Trimming all but slashes from the left drops one segment.
    let rest = (0..depth).fold("aip_name".to_owned(), |rest, _| {
        format!("substr(ltrim({rest}, replace(aip_name, '/', '')), 2)")
    });
    format!("(substr(aip_name, 1, length(aip_name) - length({rest}) - 1))")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(pattern: &str, parent_depth: usize) -> Shape {
        Shape { parent_depth, ..Shape::parse(pattern) }
    }

    #[test]
    fn the_shared_ancestor_is_a_whole_name() {
        let comment = shape("projects/{p}/issues/{i}/comments/{c}", 4);
        assert_eq!(comment.shared_depth(&shape("projects/{x}/labels/{l}", 2)), 2);
        assert_eq!(comment.shared_depth(&shape("projects/{x}/issues/{i}", 2)), 2);
        assert_eq!(comment.shared_depth(&comment), 4);
        assert_eq!(comment.shared_depth(&shape("projects/{x}", 0)), 0);
        assert_eq!(comment.shared_depth(&shape("users/{u}/keys/{k}", 2)), 0);
    }

    #[test]
    fn a_prefix_has_whole_segments() {
        let prefixes = [0, 2, 4, 9].map(|depth| prefix("a/b/c/d", depth));
        assert_eq!(prefixes, ["", "a/b", "a/b/c/d", "a/b/c/d"]);
    }
}
