//! `order_by` (AIP-132).

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::filter::fields::QueryFields;
use super::filter::path::Path;
use super::filter::route::Route;
use super::filter::scan::{Fault, Scanner};
use crate::error::Error;
use crate::error::text::echo;
use crate::mask::Mask;
use crate::message::Fields;
use crate::message::Message;

const MAX_KEYS: usize = 32;
pub(crate) const REASON: &str = "INVALID_ORDER_BY";

/// An `order_by` (AIP-132) that is valid for the message `M`. It has at most 32 keys.
///
/// Strings sort by their bytes, and enums by their numbers. In ascending order, an unset value comes
/// first and NaN comes last.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::OrderBy;
///
/// # let mut books = doc_api::books();
/// let order = OrderBy::<Book>::parse("rating, title desc")?;
/// books.sort_by(|a, b| order.compare(a, b));
/// assert_eq!(books.map(|book| book.rating), [3, 4, 5]);
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub struct OrderBy<M> {
    keys: Vec<SortKey>,
    /// From [`QueryFields::with_key`].
    named_key: Option<Mask<M>>,
}

/// One key of an [`OrderBy`].
///
/// ```
/// # use doc_api::Book;
/// # use prost_aip::OrderBy;
/// let order = OrderBy::<Book>::parse("createTime desc, title")?;
///
/// let keys: Vec<_> = order.keys().iter().map(|key| (key.path().as_str(), key.is_descending())).collect();
/// assert_eq!(keys, [("create_time", true), ("title", false)]);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortKey {
    path: Path,
    is_descending: bool,
}

impl SortKey {
    /// The path of the field to sort by, which is a single scalar, time or duration.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the order is reversed, which also puts unset values last.
    #[must_use]
    pub fn is_descending(&self) -> bool {
        self.is_descending
    }

    /// A number that is never greater for a row that comes earlier.
    #[cfg(feature = "list")]
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "the caller knows the type of the row")]
    pub(crate) fn rank(&self, row: &dyn Fields) -> i64 {
        let rank = self.path.read(row).rank();
        if self.is_descending { !rank } else { rank }
    }

    pub(crate) fn direct(&self, ascending: Ordering) -> Ordering {
        if self.is_descending { ascending.reverse() } else { ascending }
    }
}

impl<M: Message> OrderBy<M> {
    /// Parses paths with commas between them, each with an optional `asc` or `desc`.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` with the position of the fault and, if it is known, the right spelling.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, &QueryFields::all())
    }

    /// Like [`OrderBy::parse`], but only `fields` may be sorted. It also keeps their key, for
    /// `SqlTable::index_columns`.
    ///
    /// # Errors
    ///
    /// As for [`OrderBy::parse`].
    pub fn parse_with(text: &str, fields: &QueryFields<M>) -> Result<Self, Error> {
        let keys = parse_keys(text, fields)
            .map_err(|fault| fault.into_error(REASON, text).in_domain(M::TABLE.domain))?;
        Ok(Self { keys, named_key: fields.key.clone() })
    }

    /// How `a` sorts against `b`. They are equal if no key tells them apart.
    #[must_use]
    pub fn compare(&self, a: &M, b: &M) -> Ordering {
        compare(&self.keys, a, b)
    }

    /// The keys, the most significant first.
    #[must_use]
    pub fn keys(&self) -> &[SortKey] {
        &self.keys
    }

    /// The paths that break ties.
    #[cfg(feature = "list")]
    pub(crate) fn tie_breakers(&self) -> Result<Vec<Path>, Error> {
        super::filter::key::choose(self.named_key.as_ref())
    }

    /// The keys up to the last of `tie_breakers`, which are added if need be, so that no rows tie.
    #[cfg(feature = "list")]
    pub(crate) fn total_keys(&self, mut tie_breakers: Vec<Path>) -> Vec<SortKey> {
        let mut keys = Vec::new();
        for key in &self.keys {
            if tie_breakers.is_empty() {
                break;
            }
            tie_breakers.retain(|path| *path != key.path);
            keys.push(key.clone());
        }
        keys.extend(tie_breakers.into_iter().map(|path| SortKey { path, is_descending: false }));
        keys
    }
}

pub(crate) fn compare(keys: &[SortKey], a: &dyn Fields, b: &dyn Fields) -> Ordering {
    let mut orders = keys.iter().map(|key| key.direct(key.path.read(a).order(&key.path.read(b))));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

fn parse_keys<M: Message>(text: &str, fields: &QueryFields<M>) -> Result<Vec<SortKey>, Fault> {
    let mut scanner = Scanner::new(text)?;
    let mut keys: Vec<SortKey> = Vec::new();
    if text.trim().is_empty() {
        return Ok(keys);
    }
    loop {
        scanner.skip_spaces();
        let at = scanner.at;
        if keys.len() == MAX_KEYS {
            return Err(Fault::new(at, format!("there may be at most {MAX_KEYS} keys")));
        }
        let key = parse_key(&mut scanner, fields)?;
        if keys.iter().any(|earlier| earlier.path == key.path) {
            return Err(Fault::new(at, format!("{} is a key already", echo(key.path.as_str()))));
        }
        keys.push(key);
        scanner.skip_spaces();
        if scanner.peek().is_none() {
            return Ok(keys);
        }
        if !scanner.eat(",") {
            return Err(scanner.unexpected("a comma"));
        }
    }
}

fn parse_key<M: Message>(
    scanner: &mut Scanner<'_>,
    fields: &QueryFields<M>,
) -> Result<SortKey, Fault> {
    let at = scanner.at;
    if matches!(scanner.peek(), Some('-' | '+')) {
        return Err(Fault::new(at, "write `desc` or `asc` after the field in place of a sign"));
    }
    let route = Route::resolve(M::TABLE, &scanner.path()?)?;
    if !route.has_order() {
        let path = echo(&route.text);
        let cause = format!("{path} has no order; name a single scalar, time, duration or map key");
        return Err(Fault::new(at, cause));
    }
    fields.check_sorted(&route).map_err(|cause| Fault::new(at, cause))?;
    scanner.skip_spaces();
    let before = *scanner;
    let is_descending = match &*scanner.name().to_ascii_lowercase() {
        "" | "asc" => false,
        "desc" => true,
        _ => return Err(before.unexpected("`asc`, `desc` or a comma")),
    };
    Ok(SortKey { path: Path::new(route), is_descending })
}

impl<M> Clone for OrderBy<M> {
    fn clone(&self) -> Self {
        Self { keys: self.keys.clone(), named_key: self.named_key.clone() }
    }
}

impl<M> fmt::Debug for OrderBy<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OrderBy").field(&self.to_string()).finish()
    }
}

impl<M> fmt::Display for OrderBy<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, key) in self.keys.iter().enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            write!(f, "{comma}{}{}", key.path, if key.is_descending { " desc" } else { "" })?;
        }
        Ok(())
    }
}

impl<M: Message> FromStr for OrderBy<M> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}
