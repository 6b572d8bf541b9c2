//! [`Error`] as a `google.rpc.Status` (AIP-193).

use std::collections::HashMap;

use tonic_types::{ErrorDetails, StatusExt};

use super::text::shorten;
use super::{Code, Error};

/// gRPC peers usually refuse more than 8 KiB of trailers. The rest is for header names and framing.
const TRAILER_BUDGET: usize = 7_400;

impl From<Code> for tonic::Code {
    fn from(code: Code) -> Self {
        Self::from_i32(code as i32)
    }
}

impl From<Error> for tonic::Status {
    /// The details are `ErrorInfo` and, with as many violations as fit in 8 KiB, `BadRequest`.
    fn from(error: Error) -> Self {
        let text = error.to_string();
        let message = shorten(&text, 900);
        let (reason, domain) = (shorten(error.reason(), 63), shorten(error.domain(), 253));

        // The message travels twice: percent-encoded in a header, and in base64 with the details.
        let escaped = message
            .bytes()
            .map(|byte| if byte.is_ascii_alphanumeric() { 1 } else { 3 })
            .sum::<usize>();
        let mut room =
            (TRAILER_BUDGET - escaped) / 4 * 3 - message.len() - reason.len() - domain.len() - 128;
        let mut fits = |first: &str, second: &str| {
            const TAGS_AND_LENGTHS: usize = 9;
            room.checked_sub(first.len() + second.len() + TAGS_AND_LENGTHS)
                .map(|left| room = left)
                .is_some()
        };

        let mut violations = error
            .violations()
            .iter()
            .map(|it| (shorten(it.field(), 512), shorten(it.description(), 900)));
        // The first violation matters more than the metadata, which repeats it.
        let mut kept: Vec<_> =
            violations.next().filter(|(field, what)| fits(field, what)).into_iter().collect();
        let metadata = error.metadata().filter(|(key, value)| fits(key, value));
        let metadata: HashMap<_, _> =
            metadata.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
        kept.extend(violations.take_while(|(field, what)| fits(field, what)));

        let mut details = ErrorDetails::with_error_info(reason, domain, metadata);
        for (field, description) in kept {
            details.add_bad_request_violation(field, description);
        }
        Self::with_error_details(error.code().into(), message, details)
    }
}
