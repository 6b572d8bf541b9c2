//! Which fields a server lets its clients query.

use std::fmt;
use std::sync::Arc;

use super::path::Path;
use super::route::{Move, Route, Segment, Type};
use super::scan::MAX_LENGTH;
use crate::error::text::{echo, shorten};
use crate::mask::Mask;
use crate::message::flag;
use crate::message::{Key, Message, legacy};

/// The fields of `M` that clients may filter, search and sort by. `INPUT_ONLY` fields are never among
/// them.
///
/// It also sets the key that tells rows apart, and limits the size of a filter. Give it to
/// `ListQuery::with_fields`, or to the `parse_with` of a filter or an order.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::{Filter, OrderBy, QueryFields, mask};
///
/// let fields = QueryFields::all()
///     .with_filtered(mask!(Book: title, rating))
///     .with_sorted(mask!(Book: create_time));
///
/// assert!(Filter::parse_with("rating > 3", &fields).is_ok());
/// let error = OrderBy::parse_with("rating", &fields).unwrap_err();
/// assert!(error.to_string().contains(r#"cannot sort by "rating"; it can by create_time"#));
/// ```
pub struct QueryFields<M> {
    filtered: Option<Mask<M>>,
    searched: Option<Mask<M>>,
    sorted: Option<Mask<M>>,
    pub(crate) key: Option<Mask<M>>,
    pub(super) max_length: usize,
    pub(super) max_terms: usize,
}

impl<M: Message> QueryFields<M> {
    /// Every field.
    #[must_use]
    pub fn all() -> Self {
        Self {
            filtered: None,
            searched: None,
            sorted: None,
            key: None,
            max_length: MAX_LENGTH,
            max_terms: usize::MAX,
        }
    }

    /// Lets filters name only what `fields` covers. That narrows searches too, unless
    /// [`Self::with_searched`] is used.
    #[must_use]
    pub fn with_filtered(self, fields: Mask<M>) -> Self {
        Self { filtered: Some(fields), ..self }
    }

    /// Looks for a filter's bare words only in the top-level string fields among `fields`.
    /// Without this, `etag` is not searched.
    #[must_use]
    pub fn with_searched(self, fields: Mask<M>) -> Self {
        Self { searched: Some(fields), ..self }
    }

    /// Lets `order_by` name only what `fields` covers.
    #[must_use]
    pub fn with_sorted(self, fields: Mask<M>) -> Self {
        Self { sorted: Some(fields), ..self }
    }

    /// Sets the key of the rows, by which they are sorted when they tie in the client's order. Together,
    /// `fields` must tell all the rows of a list apart.
    ///
    /// Without this, the key is a resource's name, or else a string or integer field `id`. Each path must
    /// lead to a single scalar that is not `INPUT_ONLY`. Several paths are compared in the order of
    /// [`Mask::paths`].
    #[must_use]
    pub fn with_key(self, fields: Mask<M>) -> Self {
        Self { key: Some(fields), ..self }
    }

    /// Refuses a filter of more than `bytes`. The limit is never over 64 KiB.
    #[must_use]
    pub fn with_max_filter_length(self, bytes: usize) -> Self {
        Self { max_length: bytes.min(MAX_LENGTH), ..self }
    }

    /// Refuses a filter of more than `terms`. Each comparison, bare word and lone bool is a term, and
    /// so is each value in `path = (a OR b)`.
    #[must_use]
    pub fn with_max_filter_terms(self, terms: usize) -> Self {
        Self { max_terms: terms, ..self }
    }

    /// For `prost-aip-sqlx`: the same, unless a limit has been set.
    #[doc(hidden)]
    #[must_use]
    pub fn or_max_filter_terms(self, terms: usize) -> Self {
        if self.max_terms == usize::MAX { self.with_max_filter_terms(terms) } else { self }
    }

    pub(super) fn check_filtered(&self, route: &Route) -> Result<(), String> {
        check(self.filtered.as_ref(), route, "filter")
    }

    pub(crate) fn check_sorted(&self, route: &Route) -> Result<(), String> {
        check(self.sorted.as_ref(), route, "sort")
    }

    pub(super) fn searched_paths(&self) -> Arc<[Path]> {
        let allowed = self.searched.as_ref().or(self.filtered.as_ref());
        let readable = M::TABLE.fields.iter().filter(|field| !field.is(flag::INPUT_ONLY));
        readable
            // It is random text, in which any short word turns up now and then.
            .filter(|field| {
                self.searched.is_some()
                    || !(field.is(flag::ETAG) || legacy::is_wrapped_etag(M::TABLE, field))
            })
            .map(|field| Route::to_field(M::TABLE, field))
            .filter(|route| matches!(route.leads_to, Type::String))
            .filter(|route| allowed.is_none_or(|allowed| allowed.contains(&route.text)))
            .map(Path::new)
            .collect()
    }
}

fn check<M: Message>(allowed: Option<&Mask<M>>, route: &Route, verb: &str) -> Result<(), String> {
    let Some(allowed) = allowed.filter(|allowed| !covers(allowed, route)) else {
        return Ok(());
    };
    let path = echo(&route.text);
    let choices =
        if allowed.is_empty() { "nothing".to_owned() } else { allowed.paths().join(", ") };
    let choices = shorten(&choices, 512);
    Err(format!("this method cannot {verb} by {path}; it can by {choices}"))
}

/// Asks for each start of the path, because a mask cannot spell all that a filter can.
fn covers<M: Message>(allowed: &Mask<M>, route: &Route) -> bool {
    let mut keys = route.moves.iter().filter(|step| matches!(step, Move::Key(_)));
    let mut path = String::new();
    route.segments.iter().any(|segment| {
        let key = if let Segment::Key(_) = segment { keys.next() } else { None };
        if !path.is_empty() {
            path.push('.');
        }
        match key {
            Some(Move::Key(Key::Bool(_))) => path.push('*'),
            _ => path.push_str(&segment.spelling()),
        }
        allowed.contains(&path)
    })
}

impl<M: Message> Default for QueryFields<M> {
    fn default() -> Self {
        Self::all()
    }
}

impl<M> Clone for QueryFields<M> {
    fn clone(&self) -> Self {
        Self {
            filtered: self.filtered.clone(),
            searched: self.searched.clone(),
            sorted: self.sorted.clone(),
            key: self.key.clone(),
            ..*self
        }
    }
}

impl<M> fmt::Debug for QueryFields<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueryFields")
            .field("filtered", &self.filtered)
            .field("searched", &self.searched)
            .field("sorted", &self.sorted)
            .field("key", &self.key)
            .field("max_filter_length", &self.max_length)
            .field("max_filter_terms", &self.max_terms)
            .finish()
    }
}
