//! How many bytes a table reads and writes.

use prost_aip::change::Change;
use prost_aip::{Code, Message, store};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub batch: usize,
    pub resource: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { batch: 16 << 20, resource: None }
    }
}

impl Limits {
    /// `bytes` is what the batch has so far.
    pub fn check_batch<R: Message>(self, bytes: usize) -> Result<(), prost_aip::Error> {
        let limit = self.batch;
        if bytes <= limit {
            return Ok(());
        }
        let message = format!("the batch's resources have over {limit} bytes; name fewer at once");
        Err(too_large::<R>(Code::ResourceExhausted, "BATCH_TOO_LARGE", message, limit))
    }

    /// A resource from before the limit can still shrink, and a soft delete may always add its time.
    pub fn check_result<R: Message + prost::Message>(
        self,
        change: Change<R>,
    ) -> Result<Change<R>, prost_aip::Error> {
        let Some(limit) = self.resource else { return Ok(change) };
        let allowed = change.previous().map_or(0, R::encoded_len).max(limit);
        // Only an edit sees the result under `validate_only`.
        change.edit(|result| {
            let bytes = result.encoded_len();
            if bytes <= allowed || store::is_deleted(result) == Some(true) {
                return Ok(());
            }
            let message = format!("the resource would have {bytes} bytes; the limit is {limit}");
            Err(too_large::<R>(Code::InvalidArgument, "RESOURCE_TOO_LARGE", message, limit))
        })
    }
}

fn too_large<R: Message>(
    code: Code,
    reason: &'static str,
    message: String,
    limit: usize,
) -> prost_aip::Error {
    let error = prost_aip::Error::new(code, reason, message);
    error.with_metadata("maxBytes", limit.to_string()).with_domain(store::domain::<R>())
}
