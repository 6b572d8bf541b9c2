//! What every generated message can do.

use super::flag;
use super::scrub::scrub;
use super::table::{Field, MessageTable};
use super::unroll::KnownFields;
use super::value::Fields;
use crate::error::Error;
use crate::{methods, update, validate};

/// A prost message that has generated code of ours, so that it can be validated, masked and filtered.
///
/// The generator implements it for every message. Do not implement it by hand.
///
/// ```
/// # use doc_api::{Book, CreateBookRequest};
/// use prost_aip::prelude::*;
///
/// let book = Some(Book::default()); // its `title` is REQUIRED
/// let request = CreateBookRequest { parent: "shelves/fiction".into(), book, ..Default::default() };
///
/// let error = request.validate_request().unwrap_err();
/// assert_eq!(error.reason(), "REQUIRED_FIELD_MISSING");
/// assert_eq!(error.violations()[0].field(), "book.title");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait Message: Fields + Clone + Default {
    #[doc(hidden)]
    const TABLE: &'static MessageTable;

    /// prost's `encoded_len`, which a bound on this trait does not otherwise give.
    #[doc(hidden)]
    fn wire_length(message: &Self) -> usize;

    /// Checks a request's `REQUIRED` fields and `field_info` formats, at any depth.
    ///
    /// If the request has a resource and an update mask, only the fields that the mask covers are checked
    /// in that resource.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` with every violation, up to 100.
    #[inline]
    fn validate_request(&self) -> Result<(), Error> {
        if self.is_plainly_valid(0) {
            return Ok(());
        }
        methods::validate_request(self, Self::TABLE, update::EmptyMask::Populated)
    }

    /// Checks that each of the request's own resource references is empty or parses.
    ///
    /// ```
    /// # use doc_api::GetBookRequest;
    /// # use prost_aip::prelude::*;
    /// let request = GetBookRequest { name: "shelves/fiction".into(), ..Default::default() };
    /// assert_eq!(request.validate_references().unwrap_err().violations()[0].field(), "name");
    /// ```
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` with every violation, up to 100.
    fn validate_references(&self) -> Result<(), Error> {
        validate::references(self, Self::TABLE)
    }

    /// Like [`validate_references`](Self::validate_references), but at any depth, as in the resource
    /// of a Create or an Update.
    ///
    /// It passes over `OUTPUT_ONLY` fields, that resource's own name, and what is outside an update
    /// mask.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` with every violation, up to 100.
    fn validate_nested_references(&self) -> Result<(), Error> {
        validate::nested_references(self, Self::TABLE)
    }

    /// Clears the `OUTPUT_ONLY` fields at any depth. A resource's name and `etag` stay.
    fn clear_output_only(&mut self) {
        scrub::<Self, { flag::OUTPUT_ONLY }>(self);
    }

    /// Clears the `INPUT_ONLY` fields at any depth. Call it on a resource before you return it.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::prelude::*;
    /// let mut book = Book { title: "Dune".into(), access_code: "1965".into(), ..Default::default() };
    /// book.clear_input_only();
    /// assert_eq!(book, Book { title: "Dune".into(), ..Default::default() });
    /// ```
    fn clear_input_only(&mut self) {
        scrub::<Self, { flag::INPUT_ONLY }>(self);
    }

    /// A quoted digest of every field but `etag` and the `INPUT_ONLY` ones (AIP-154).
    ///
    /// It is the same in every process, for any order of map entries, and in every release.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::prelude::*;
    /// let mut book = Book { title: "Dune".into(), ..Default::default() };
    /// book.etag = book.compute_etag();
    /// assert_eq!(book.compute_etag(), book.etag);
    ///
    /// book.rating = 5;
    /// assert_ne!(book.compute_etag(), book.etag);
    /// ```
    #[cfg(feature = "etag")]
    #[must_use]
    fn compute_etag(&self) -> String {
        use base64::Engine;
        use sha2::Digest;

        let form = super::canonical::Canonical { skip_top: flag::ETAG, skip: flag::INPUT_ONLY };
        // Enough for most resources, and still a size that allocators keep at hand.
        let mut contents = Vec::with_capacity(1000);
        form.message(self, Self::TABLE, 0, &mut contents);
        let digest = sha2::Sha256::digest(contents);
        let mut etag = String::with_capacity(26);
        etag.push('"');
        base64::engine::general_purpose::URL_SAFE_NO_PAD.encode_string(&digest[..18], &mut etag);
        etag.push('"');
        etag
    }
}

#[diagnostic::do_not_recommend]
impl<M: Message> Message for Box<M> {
    const TABLE: &'static MessageTable = M::TABLE;

    fn wire_length(message: &Self) -> usize {
        M::wire_length(message)
    }
}

impl<M: Message> KnownFields for M {
    const FIELDS: &'static [Field] = M::TABLE.fields;
}
