//! Which fields a server lets its clients query.

use std::fmt;
use std::sync::Arc;

use super::path::Path;
use super::route::{Route, Type};
use crate::error::text::{echo, shorten};
use crate::mask::Mask;
use crate::message::Message;
use crate::message::flag;

/// The fields of `M` that may be filtered, searched and sorted. `INPUT_ONLY` fields never may.
pub struct QueryFields<M> {
    filtered: Option<Mask<M>>,
    searched: Option<Mask<M>>,
    sorted: Option<Mask<M>>,
}

impl<M: Message> QueryFields<M> {
    /// Every field.
    #[must_use]
    pub fn all() -> Self {
        Self { filtered: None, searched: None, sorted: None }
    }

    /// Lets filters name only what `fields` covers. That narrows searches too, unless
    /// [`Self::with_searched`] is used.
    #[must_use]
    pub fn with_filtered(self, fields: Mask<M>) -> Self {
        Self { filtered: Some(fields), ..self }
    }

    /// Looks for a filter's bare words only in the top-level string fields among `fields`.
    #[must_use]
    pub fn with_searched(self, fields: Mask<M>) -> Self {
        Self { searched: Some(fields), ..self }
    }

    /// Lets `order_by` name only what `fields` covers.
    #[must_use]
    pub fn with_sorted(self, fields: Mask<M>) -> Self {
        Self { sorted: Some(fields), ..self }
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
            .map(|field| Route::to_field(M::TABLE, field))
            .filter(|route| matches!(route.leads_to, Type::String))
            .filter(|route| allowed.is_none_or(|allowed| allowed.contains(&route.text)))
            .map(Path::new)
            .collect()
    }
}

fn check<M: Message>(allowed: Option<&Mask<M>>, route: &Route, verb: &str) -> Result<(), String> {
    let Some(allowed) = allowed.filter(|allowed| !allowed.contains(&route.text)) else {
        return Ok(());
    };
    let path = echo(&route.text);
    let choices =
        if allowed.is_empty() { "nothing".to_owned() } else { allowed.paths().join(", ") };
    let choices = shorten(&choices, 512);
    Err(format!("this method cannot {verb} by {path}; it can by {choices}"))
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
        }
    }
}

impl<M> fmt::Debug for QueryFields<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueryFields")
            .field("filtered", &self.filtered)
            .field("searched", &self.searched)
            .field("sorted", &self.sorted)
            .finish()
    }
}
