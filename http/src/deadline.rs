//! How long a call may take, and the header `grpc-timeout`.

use std::time::Duration;

use http::{HeaderMap, HeaderName, HeaderValue};
use tokio::time::Instant;

use crate::refusal::Refusal;

pub const GRPC_TIMEOUT: HeaderName = HeaderName::from_static("grpc-timeout");

/// tonic's server times `grpc-timeout` too, outside every layer, and answers in gRPC with the HTTP
/// status 200. Ours must run out first, on a clock that ticks in milliseconds.
const HEAD_START: Duration = Duration::from_millis(2);

const UNITS: [(&str, Duration); 6] = [
    ("n", Duration::from_nanos(1)),
    ("u", Duration::from_micros(1)),
    ("m", Duration::from_millis(1)),
    ("S", Duration::from_secs(1)),
    ("M", Duration::from_secs(60)),
    ("H", Duration::from_secs(3600)),
];
const MAX_DIGITS: usize = 8;

pub struct Deadline {
    /// When the response must have begun.
    pub to_begin: Option<Instant>,
    /// When the call must be over. The inner service counts later, so it never gives up earlier.
    pub to_end: Option<Instant>,
    /// What the inner service is told.
    pub header: Option<HeaderValue>,
}

impl Deadline {
    /// `own` is the layer's timeout. gRPC's is for a whole call, so a stream is not told ours.
    pub fn new(
        headers: &HeaderMap,
        own: Option<Duration>,
        is_stream: bool,
    ) -> Result<Self, Refusal> {
        let after = |timeout| Instant::now().checked_add(timeout);
        let asked = asked(headers)?.map(|timeout| timeout.saturating_sub(HEAD_START));
        let to_begin = asked.into_iter().chain(own).min().and_then(after);
        if let Some(own) = own.filter(|own| !is_stream && asked.is_none_or(|asked| *own < asked)) {
            return Ok(Self { to_begin, to_end: to_begin, header: format(own) });
        }
        let header = headers.get(GRPC_TIMEOUT).cloned();
        Ok(Self { to_begin, to_end: asked.and_then(after), header })
    }
}

fn asked(headers: &HeaderMap) -> Result<Option<Duration>, Refusal> {
    let mut values = headers.get_all(GRPC_TIMEOUT).iter();
    let Some(value) = values.next() else { return Ok(None) };
    let advice = "the header grpc-timeout takes up to 8 digits and a unit, such as 5S or 250m";
    let timeout = value.to_str().ok().and_then(parse).filter(|_| values.next().is_none());
    timeout.map(Some).ok_or_else(|| Refusal::invalid("INVALID_TIMEOUT", advice))
}

fn parse(text: &str) -> Option<Duration> {
    let (digits, unit) =
        UNITS.iter().find_map(|(name, unit)| Some((text.strip_suffix(name)?, *unit)))?;
    let is_number = digits.len() <= MAX_DIGITS && digits.bytes().all(|it| it.is_ascii_digit());
    is_number.then_some(unit * digits.parse().ok()?)
}

/// Rounds up. `None` if it is longer than the header can say, which is 11,000 years.
fn format(timeout: Duration) -> Option<HeaderValue> {
    UNITS.iter().find_map(|(name, unit)| {
        let digits = timeout.as_nanos().div_ceil(unit.as_nanos()).to_string();
        (digits.len() <= MAX_DIGITS).then(|| (digits + name).try_into().ok())?
    })
}
