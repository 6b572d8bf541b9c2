//! What a pager needs of a response.

/// A response with a token for the next page, and a list or map of items.
///
/// The generator implements it. Do not implement it by hand.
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
