//! What every generated message can do.

use super::flag;
use super::scrub::scrub;
use super::table::MessageTable;
use super::value::Fields;
use crate::error::Error;
use crate::{methods, update, validate};

/// A prost message that has generated tables and accessors.
///
/// The generator implements it for every message. Do not implement it by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait Message: Fields + Clone + Default {
    #[doc(hidden)]
    const TABLE: &'static MessageTable;

    /// Checks a request's `REQUIRED` fields and `field_info` formats, at any depth.
    ///
    /// A resource beside an update mask is checked only under that mask.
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

    /// Checks that the request's own resource references parse, where they are not empty.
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

    /// Clears the `INPUT_ONLY` fields at any depth.
    fn clear_input_only(&mut self) {
        scrub::<Self, { flag::INPUT_ONLY }>(self);
    }

    /// A quoted digest of every field but `etag` and the `INPUT_ONLY` ones (AIP-154).
    ///
    /// It is the same in every process, for any order of map entries, and in every release.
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
}
