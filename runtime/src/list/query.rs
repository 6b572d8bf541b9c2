//! Serves a List request (AIP-132, AIP-158, AIP-160).

use std::borrow::Borrow;
use std::fmt;

use super::binding::{Binding, Purpose};
use super::cursor::Cursor;
use super::filter::checked::Filter;
use super::filter::fields::QueryFields;
use super::filter::key;
use super::filter::path::Path;
use super::filter::route::{Route, Type};
use super::order_by::{self, OrderBy, SortKey};
use super::select::{First, Room, bytes_on_page};
use super::tokens::{PageTokens, in_domain_of, mismatch};
use crate::error::{Code, Error};
use crate::mask::Tree;
use crate::message::flag::{self, Flags};
use crate::message::role::{role, role_bytes, role_text, set_role, set_scalar, unwrapped};
use crate::message::{Edit, Message, Place, Value};
use crate::methods::{ListRequest, read_mask, show};

/// A List request that has been checked, and the means to answer it.
///
/// It covers the page size, the token, `skip`, `filter`, `order_by` and the read mask. The parent
/// and any other field, such as `show_deleted`, are for the server to apply.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// use prost_aip::{ListQuery, PageTokens};
///
/// # let (books, secret_key) = (doc_api::books(), [7; 32]);
/// let tokens = PageTokens::new(secret_key);
/// let mut request = ListBooksRequest {
///     filter: "rating >= 4".into(),
///     order_by: "title desc".into(),
///     page_size: 1,
///     ..Default::default()
/// };
/// let first = ListQuery::new(&request, &tokens)?.respond(&books)?;
/// assert_eq!((first.books[0].title.as_str(), first.total_size), ("Emma", 2));
///
/// request.page_token = first.next_page_token;
/// let last = ListQuery::new(&request, &tokens)?.respond(&books)?;
/// assert_eq!((last.books[0].title.as_str(), last.next_page_token.as_str()), ("Dune", ""));
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub struct ListQuery<Q: ListRequest> {
    filter: Filter<Q::Resource>,
    order_by: OrderBy<Q::Resource>,
    /// Those of `order_by`, then the key that breaks ties.
    pub(crate) keys: Vec<SortKey>,
    #[cfg(feature = "sql")]
    pub(crate) tie_breakers: Vec<Path>,
    /// With `skip` added.
    pub(crate) start: Cursor,
    room: Room,
    read_mask: Tree<'static>,
    total_size: Option<u64>,
    tokens: PageTokens,
    binding: Binding,
}

impl<Q: ListRequest> ListQuery<Q> {
    /// Checks `request` and opens its token.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the field, or `INTERNAL` if the rows have no
    /// [key](QueryFields::with_key).
    pub fn new(request: &Q, tokens: &PageTokens) -> Result<Self, Error> {
        Self::with_fields(request, tokens, &QueryFields::all())
    }

    /// Like [`ListQuery::new`], but only `fields` may be filtered, searched and sorted.
    ///
    /// # Errors
    ///
    /// As for [`ListQuery::new`].
    pub fn with_fields(
        request: &Q,
        tokens: &PageTokens,
        fields: &QueryFields<Q::Resource>,
    ) -> Result<Self, Error> {
        let size = tokens.size_for(integer(request, flag::PAGE_SIZE));
        let size = size.map_err(blame::<Q>(flag::PAGE_SIZE))?;
        let skip = skip(request).map_err(blame::<Q>(flag::SKIP))?;
        let filter = Filter::parse_with(&role_text(request, flag::FILTER), fields)
            .map_err(blame::<Q>(flag::FILTER))?;
        let order_by = OrderBy::parse_with(&role_text(request, flag::ORDER_BY), fields)
            .map_err(blame::<Q>(flag::ORDER_BY))?;
        let key = order_by.tie_breakers().map_err(in_domain_of::<Q::Resource>)?;
        let mut mask = Tree::new();
        read_mask(request, &mut mask, |key| key.to_owned().into())?;
        let is_name = key == key::name(<Q::Resource as Message>::TABLE).as_slice();
        let bound_key: Vec<_> = key.iter().filter(|_| !is_name).map(Path::as_str).collect();
        let binding = Binding::of_request(Purpose::List, request, &bound_key);
        let keys = order_by.total_keys(key.clone());
        let mut start = match &*role_bytes(request, flag::PAGE_TOKEN) {
            [] => Cursor::default(),
            token => (tokens.open_for(binding, token))
                .and_then(|cursor| Cursor::decode(&cursor, &keys).ok_or_else(mismatch))
                .map_err(blame::<Q>(flag::PAGE_TOKEN))?,
        };
        start.offset = start.offset.saturating_add(skip);
        let tokens = tokens.clone();
        Ok(Self {
            filter,
            order_by,
            keys,
            #[cfg(feature = "sql")]
            tie_breakers: key,
            start,
            room: Room { rows: size, bytes: tokens.max_bytes },
            read_mask: mask,
            total_size: None,
            tokens,
            binding,
        })
    }

    /// The request's filter.
    #[must_use]
    pub fn filter(&self) -> &Filter<Q::Resource> {
        &self.filter
    }

    /// The request's order. Rows that tie in it are sorted by their
    /// [key](QueryFields::with_key).
    #[must_use]
    pub fn order_by(&self) -> &OrderBy<Q::Resource> {
        &self.order_by
    }

    /// The most rows that the response will have.
    #[must_use]
    pub fn page_size(&self) -> usize {
        self.room.rows
    }

    /// The most bytes that the response's rows will have, unless there is only one. See
    /// [`PageTokens::with_max_page_bytes`].
    #[must_use]
    pub fn page_bytes(&self) -> usize {
        self.room.bytes
    }

    /// Sets the `total_size` to report, for a server that has counted the matching rows itself.
    #[must_use]
    pub fn with_total_size(self, total_size: u64) -> Self {
        Self { total_size: Some(total_size), ..self }
    }

    /// Filters, sorts and pages `rows`, which may be owned or borrowed and come in any order.
    ///
    /// It reads them once, and holds only the page, the rows to skip and one more.
    ///
    /// # Errors
    ///
    /// `INTERNAL` if the rows on both sides of the page's end have the same keys, or if the system
    /// gives no random bytes for the token.
    pub fn respond<R: Borrow<Q::Resource>>(
        &self,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Q::Response, Error> {
        let offset = usize::try_from(self.start.offset).unwrap_or(usize::MAX);
        let order = |a: &R, b: &R| order_by::compare(&self.keys, a.borrow(), b.borrow());
        // A borrowed row takes no memory, and any row may turn out to be one that is skipped.
        let weigh = |row: &R| {
            let counts = std::mem::needs_drop::<R>() && offset == 0;
            if counts { bytes_on_page(Message::wire_length(row.borrow())) } else { 0 }
        };
        let room = Room { rows: offset.saturating_add(self.room.rows), ..self.room };
        let (mut first, mut matches) = (First::new(room, &order, weigh), 0);
        for row in rows {
            let message = row.borrow();
            if self.filter.matches(message) {
                matches += 1;
                if self.start.precedes(message, &self.keys) {
                    first.offer(self.keys.first().map_or(0, |key| key.rank(message)), row);
                }
            }
        }
        let first = first.into_sorted();
        let rows = first.iter().skip(offset).map(R::borrow);
        let (page, next) = self.room.fill(rows.map(|row| (row, Q::Resource::wire_length(row))));
        self.response(page.into_iter().cloned().collect(), next, self.total_size.or(Some(matches)))
    }

    /// Answers with the rows that this query's SQL selected, in their order.
    ///
    /// The SQL asks for one row more than the page, which shows that there is another page. Each
    /// row must have its key and the fields that it is sorted by. It takes no row after the first that
    /// does not fit [the page's bytes](Self::page_bytes), so pass an iterator that reads them one by one.
    ///
    /// # Errors
    ///
    /// As for [`ListQuery::respond`].
    #[cfg(feature = "sql")]
    pub fn respond_with_rows(
        &self,
        rows: impl IntoIterator<Item = Q::Resource>,
    ) -> Result<Q::Response, Error> {
        self.respond_with_sized_rows(rows.into_iter().map(|row| {
            let length = Message::wire_length(&row);
            (row, length)
        }))
    }

    /// Like [`ListQuery::respond_with_rows`], for a store that stops reading by its own count of bytes.
    ///
    /// Each row comes with its stored size, and counts as that long. So the store may leave out all
    /// that follows a row, other than the first, with which those sizes add up to more than
    /// [`ListQuery::page_bytes`]. The page then has a token, however small the decoded rows are.
    ///
    /// # Errors
    ///
    /// As for [`ListQuery::respond`].
    #[cfg(feature = "sql")]
    pub fn respond_with_sized_rows(
        &self,
        rows: impl IntoIterator<Item = (Q::Resource, usize)>,
    ) -> Result<Q::Response, Error> {
        let (page, next) = self.room.fill(rows.into_iter());
        self.response(page, next.as_ref(), self.total_size)
    }

    /// For `prost-aip-sqlx`: the same, but each row is shown as its entry in `views`, or left out if that is
    /// `None`. The token comes from the rows, and a view that is larger than its row counts as that large.
    #[doc(hidden)]
    #[cfg(feature = "sql")]
    pub fn respond_with_views(
        &self,
        rows: &[(Q::Resource, usize)],
        views: Vec<Option<Q::Resource>>,
    ) -> Result<Q::Response, Error> {
        let sized = rows.iter().enumerate().map(|(index, (row, size))| {
            let view = views.get(index).and_then(Option::as_ref);
            (row, view.map_or(0, Message::wire_length).max(*size))
        });
        let (page, next) = self.room.fill(sized);
        let token = self.token_after(page.last().copied(), next, page.len())?;
        self.filled(views.into_iter().take(page.len()).flatten().collect(), token, self.total_size)
    }

    /// How many rows to fetch.
    #[cfg(feature = "sql")]
    pub(crate) fn limit(&self) -> usize {
        self.room.rows.saturating_add(1)
    }

    /// `next` is the row after the page, if there is one.
    fn response(
        &self,
        rows: Vec<Q::Resource>,
        next: Option<&Q::Resource>,
        total_size: Option<u64>,
    ) -> Result<Q::Response, Error> {
        let token = self.token_after(rows.last(), next, rows.len())?;
        self.filled(rows, token, total_size)
    }

    fn token_after(
        &self,
        last: Option<&Q::Resource>,
        next: Option<&Q::Resource>,
        size: usize,
    ) -> Result<Option<String>, Error> {
        let token = last.zip(next).map(|(last, next)| self.token_between(last, next, size));
        token.transpose().map_err(in_domain_of::<Q::Resource>)
    }

    fn filled(
        &self,
        mut rows: Vec<Q::Resource>,
        token: Option<String>,
        total_size: Option<u64>,
    ) -> Result<Q::Response, Error> {
        let mut response = Q::Response::default();
        if let Some(token) = token {
            set_role(&mut response, flag::NEXT_PAGE_TOKEN, Value::Str(&token));
        }
        for row in &mut rows {
            show(self.read_mask.root(), row);
        }
        *items(&mut response)? = rows;
        if let Some(total_size) = total_size {
            set_total_size(&mut response, total_size);
        }
        Ok(response)
    }

    /// The token for the page that starts with `next`, after one of `size` rows.
    fn token_between(
        &self,
        last: &Q::Resource,
        next: &Q::Resource,
        size: usize,
    ) -> Result<String, Error> {
        let refusal = |reason, cause: &str| {
            let keys: Vec<_> = self.keys.iter().map(|key| key.path().as_str()).collect();
            let message = format!("cannot page by {}: {cause}", keys.join(", "));
            Err(Error::new(Code::Internal, reason, message))
        };
        if order_by::compare(&self.keys, last, next).is_eq() {
            let cause = "two rows are equal in that, so the next page would skip one; name fields \
                         that tell all rows apart with QueryFields::with_key";
            return refusal("DUPLICATE_LIST_KEY", cause);
        }
        if self.start.is_at(last, &self.keys) {
            let cause = "the page ends with the row that it should follow, so the list would never \
                         end; a column does not hold what its row's message has";
            return refusal("LIST_DOES_NOT_ADVANCE", cause);
        }
        self.tokens.seal_for(self.binding, &self.start.encode_next(last, size, &self.keys))
    }
}

impl<Q: ListRequest> fmt::Debug for ListQuery<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ListQuery")
            .field("filter", &self.filter)
            .field("order_by", &self.order_by)
            .field("page_size", &self.room.rows)
            .finish_non_exhaustive()
    }
}

/// Lays an error at the request's field that has `wanted`.
pub(crate) fn blame<Q: ListRequest>(wanted: Flags) -> impl Fn(Error) -> Error {
    move |error| {
        let error = in_domain_of::<Q::Resource>(error);
        match Q::TABLE.find(wanted) {
            Some(field) if error.code() == Code::InvalidArgument => error.with_field(field.name),
            _ => error,
        }
    }
}

/// The integer, wrapped or not, in the field that has `wanted`. Zero if there is none.
fn integer<Q: Message>(request: &Q, wanted: Flags) -> i64 {
    let Some((field, value)) = role(request, wanted) else { return 0 };
    unwrapped(field, value, |value| match value {
        Value::Int(number) => number,
        Value::Uint(number) => number.try_into().unwrap_or(i64::MAX),
        _ => 0,
    })
}

fn skip<Q: Message>(request: &Q) -> Result<u64, Error> {
    let skip = integer(request, flag::SKIP);
    skip.try_into().map_err(|_| Error::invalid("INVALID_SKIP", format!("{skip} is negative")))
}

fn items<P: Message, R: Message>(response: &mut P) -> Result<&mut Vec<R>, Error> {
    let place =
        P::TABLE.find(flag::ITEMS).map(|field| response.edit_field(field.number, Edit::Open));
    let list =
        if let Some(Place::List(list)) = place { list.storage_mut().downcast_mut() } else { None };
    list.ok_or_else(|| {
        let message = format!("{} has no list of {}", P::TABLE.name, R::TABLE.name);
        Error::new(Code::Internal, "RESPONSE_WITHOUT_ITEMS", message)
    })
}

/// A count that is too large for the field becomes the largest that fits.
fn set_total_size<P: Message>(response: &mut P, total: u64) {
    let Some(field) = P::TABLE.find(flag::TOTAL_SIZE) else { return };
    let value = match Route::to_field(P::TABLE, field).leads_to {
        Type::Int32 => Value::Int(i32::try_from(total).unwrap_or(i32::MAX).into()),
        Type::Uint32 => Value::Uint(total.min(u32::MAX.into())),
        Type::Uint64 => Value::Uint(total),
        _ => Value::Int(total.try_into().unwrap_or(i64::MAX)),
    };
    set_scalar(response, field, value);
}
