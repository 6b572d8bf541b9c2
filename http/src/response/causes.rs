//! Finds the cause of a failure for which tonic or the server has only a vague status.

use std::error::Error;

use http::StatusCode;
use tokio::time::Instant;
use tonic::{Code, Status, TimeoutExpired};
use tonic_types::StatusExt;

use super::failure::Failure;
use crate::api::binding::Binding;
use crate::refusal::Refusal;

/// What is known of a call when it fails.
#[derive(Clone, Copy, Default)]
pub struct Circumstances {
    /// When the inner service may give up.
    pub deadline: Option<Instant>,
    /// The size of the largest message that it was sent.
    pub largest_message: usize,
    /// Whether the request's etag is that of `If-Match`.
    pub has_if_match: bool,
}

impl Circumstances {
    /// The failure as the client is told it.
    pub fn explain(self, failure: Failure, binding: &Binding) -> Failure {
        let status = failure.status();
        let refusal = if !status.details().is_empty() {
            None
        } else if self.is_timeout(status) {
            Some(Refusal::timed_out())
        } else {
            self.exceeded_limit(status).map(Refusal::too_large)
        };
        let failure = match refusal {
            Some(refusal) => failure.replaced_by(Failure::refused(refusal, &binding.domain)),
            None if self.has_if_match && is_stale(status) => {
                failure.with_http_status(StatusCode::PRECONDITION_FAILED)
            }
            None => failure,
        };
        failure.reported(binding.rpc.full_name(), &binding.domain)
    }

    /// tonic calls its timeouts `CANCELLED`, and other servers reset the stream.
    fn is_timeout(self, status: &Status) -> bool {
        let is_late = || self.deadline.is_some_and(|deadline| deadline <= Instant::now());
        match status.code() {
            Code::Cancelled => is_late() || is_tonics_timeout(status),
            _ => status.source().is_some() && is_late(),
        }
    }

    /// A message can be a little larger than its body, and a server's limit lower than ours. Servers
    /// refuse it with a text that has its size and then their limit.
    fn exceeded_limit(self, status: &Status) -> Option<usize> {
        let text = status.message();
        let is_about_size = matches!(status.code(), Code::OutOfRange | Code::ResourceExhausted)
            && (text.contains("message length too large") || text.contains("larger than max"));
        let mut numbers = text.split(|it: char| !it.is_ascii_digit()).flat_map(str::parse::<usize>);
        let (size, limit) = (numbers.next()?, numbers.next()?);
        (is_about_size && limit < size && size <= self.largest_message).then_some(limit)
    }
}

/// AIP-154 asks for `ABORTED`, which also stands for other conflicts.
fn is_stale(status: &Status) -> bool {
    match (status.code(), status.get_details_error_info()) {
        (Code::Aborted, None) => true,
        (Code::Aborted | Code::FailedPrecondition, Some(info)) => info.reason.contains("ETAG"),
        _ => false,
    }
}

fn is_tonics_timeout(status: &Status) -> bool {
    status.message() == TimeoutExpired(()).to_string()
}

/// For an error of the inner service or of its body, as opposed to a status in its answer.
pub fn of_transport(status: Status, has_begun: bool) -> Failure {
    let is_deliberate = status.source().is_none() || !status.details().is_empty();
    if is_deliberate {
        return status.into();
    }
    let mut causes = std::iter::successors(status.source(), |&cause| cause.source());
    let is_lost = match status.code() {
        Code::Unavailable => true,
        Code::Cancelled => !is_tonics_timeout(&status),
        // HTTP/2 hides the error of the connection under a body.
        Code::Unknown if has_begun => true,
        _ => causes.any(<dyn Error>::is::<std::io::Error>),
    };
    if !is_lost {
        return Failure::own("CALL_FAILED", status);
    }
    let mut lost = Status::unavailable(status.message());
    lost.set_source(std::sync::Arc::new(status));
    Failure::own("SERVICE_UNAVAILABLE", lost)
}
