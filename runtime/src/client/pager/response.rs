//! What a pager needs of a response.

/// A response with a token for the next page, and a list or map of items.
///
/// The generator implements it. Do not implement it by hand.
///
/// Use it as a bound, in code that works for any list:
///
/// ```
/// # use doc_api::{ListBooksRequest, list_books};
/// use prost_aip::{Error, PagedRequest, PagedResponse};
///
/// fn fetch_all<Q: PagedRequest, R: PagedResponse>(
///     request: Q,
///     call: impl FnMut(Q) -> Result<R, Error>,
/// ) -> Result<Vec<R::Item>, Error> {
///     request.paginate_blocking(call).items().collect()
/// }
///
/// let request = ListBooksRequest { page_size: 2, ..Default::default() };
/// assert_eq!(fetch_all(request, list_books)?.len(), 3);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a paged response, or has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait PagedResponse {
    /// An element of the list, or the `(key, value)` of a map.
    type Item;

    #[doc(hidden)]
    fn next_token(response: &Self) -> &[u8];

    #[doc(hidden)]
    fn into_items(response: Self) -> Vec<Self::Item>;

    #[doc(hidden)]
    fn total(_response: &Self) -> Option<i64> {
        None
    }

    #[doc(hidden)]
    fn each_unreachable(_response: &Self, _visit: &mut dyn FnMut(&str)) {}
}
