//! The fields of a partial response.

use crate::api::kinds::Form;
use crate::api::tables::{Field, Message, Tables};
use crate::json::spelling::{paths, split};
use crate::refusal::{Refusal, quote};

/// Each field that is written is compared with each path.
const MAX_PATHS: usize = 256;

/// A name or a key. `None` is `*`, which stands for any.
type Segment = Option<String>;

/// The segments of each path. With no paths, it selects everything.
#[derive(Clone, Default)]
pub struct Selection(Vec<Vec<Segment>>);

/// What is left of a selection's paths at one place in a response. With no paths, everything there.
#[derive(Default)]
pub struct Wanted<'a>(Vec<&'a [Segment]>);

impl Selection {
    /// Adds the paths in `text`, which start at `message`, or else at its field `start`.
    pub fn add(
        &mut self,
        text: &str,
        tables: &Tables,
        message: &Message,
        start: Option<&Field>,
    ) -> Result<(), Refusal> {
        for path in paths(text) {
            if self.0.len() == MAX_PATHS {
                return Err(invalid(format!("it has more than {MAX_PATHS} paths")));
            }
            let segments: Vec<_> = split(path, '.').map(unquote).collect();
            match start {
                Some(_) if segments == [None] => {}
                Some(field) => check_below(tables, field, &segments)?,
                None => check(tables, message, &segments)?,
            }
            self.0.push(segments);
        }
        Ok(())
    }

    pub fn wanted(&self) -> Wanted<'_> {
        Wanted(self.0.iter().map(Vec::as_slice).collect())
    }
}

fn invalid(description: String) -> Refusal {
    Refusal::invalid("INVALID_PARAMETER", description)
}

fn unquote(segment: &str) -> Segment {
    let quoted = segment.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
    (segment != "*")
        .then(|| quoted.map_or_else(|| segment.to_owned(), |key| key.replace("``", "`")))
}

fn first(path: &[Segment]) -> &str {
    path[0].as_deref().unwrap_or("*")
}

/// What a `Struct` or an `Any` holds is not known before the response comes.
fn check<'a>(
    tables: &'a Tables,
    mut message: &'a Message,
    mut path: &[Segment],
) -> Result<(), Refusal> {
    while !(message.form.is_free()
        || message.form == Form::Any
        || path.is_empty()
        || path == [None])
    {
        if message.form != Form::Fields {
            return Err(has_no_parts(message.descriptor.name(), path));
        }
        let unknown = || Refusal::unknown("INVALID_PARAMETER", &message.descriptor, first(path));
        let field = message.field(first(path)).ok_or_else(unknown)?;
        let Some(inner) = step(tables, field, &path[1..])? else { break };
        (message, path) = inner;
    }
    Ok(())
}

fn check_below(tables: &Tables, field: &Field, path: &[Segment]) -> Result<(), Refusal> {
    step(tables, field, path)?.map_or(Ok(()), |(message, path)| check(tables, message, path))
}

/// The message that `field` holds, and the rest of `path` after a map's key or a list's `*`.
fn step<'a, 'p>(
    tables: &'a Tables,
    field: &Field,
    path: &'p [Segment],
) -> Result<Option<(&'a Message, &'p [Segment])>, Refusal> {
    let path = match path {
        [first, rest @ ..]
            if field.shape.is_map() || (field.shape.is_list() && first.is_none()) =>
        {
            rest
        }
        _ => path,
    };
    match tables.held(field) {
        None if !path.is_empty() => Err(has_no_parts(&field.json_name, path)),
        held => Ok(held.map(|message| (message, path))),
    }
}

fn has_no_parts(name: &str, path: &[Segment]) -> Refusal {
    invalid(format!("{name} has no part {}: select the whole of it", quote(first(path))))
}

impl<'a> Wanted<'a> {
    #[inline]
    pub fn is_everything(&self) -> bool {
        self.0.is_empty()
    }

    /// What is wanted of the field or the key that has any of `names`, if anything is.
    #[inline]
    pub fn member(&self, names: &[&str]) -> Option<Self> {
        if self.is_everything() { Some(Self::default()) } else { self.narrow(names) }
    }

    fn narrow(&self, names: &[&str]) -> Option<Self> {
        let rests = self.0.iter().filter_map(|path| {
            let (first, rest) = path.split_first()?;
            first.as_deref().is_none_or(|name| names.contains(&name)).then_some(rest)
        });
        let rests: Vec<_> = rests.collect();
        (!rests.is_empty()).then(|| Self::of(rests))
    }

    /// What is wanted of each element of a list. A path may stand for them with `*`, or not at all.
    #[inline]
    pub fn elements(&self) -> Self {
        if self.is_everything() {
            return Self::default();
        }
        let rests = self.0.iter().map(|path| match path {
            [None, rest @ ..] => rest,
            _ => path,
        });
        Self::of(rests.collect())
    }

    fn of(paths: Vec<&'a [Segment]>) -> Self {
        if paths.iter().any(|path| path.is_empty()) { Self::default() } else { Self(paths) }
    }
}
