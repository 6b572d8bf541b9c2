//! Sealed page tokens (AIP-158).

// The format is in docs/internals/formats.md.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit, Payload};

use super::binding::{self, Binding, Purpose};
use crate::error::{Code, Error, OWN_DOMAIN};
use crate::message::role::bytes_in;
use crate::message::{Message, flag};

const VERSION: u8 = 1;
const MAX_TOKEN: usize = 4096;
const NONCE: usize = 24;
const TIME: usize = 8;
const TAG: usize = 16;
/// A gRPC client takes 4 MiB by default. The rest is left for the response's other fields.
const DEFAULT_PAGE_BYTES: usize = 4_000_000;

/// Seals cursors into page tokens that clients can neither read nor forge.
///
/// A token holds no server state, so every replica that has the key can open it. `ListQuery` seals and
/// opens tokens for you. If your store has cursors of its own, do it yourself:
///
/// ```
/// # use doc_api::ListBooksRequest;
/// use prost_aip::PageTokens;
///
/// # let secret_key = [7; 32];
/// let tokens = PageTokens::new(secret_key);
/// let mut request = ListBooksRequest { parent: "shelves/fiction".into(), ..Default::default() };
/// assert_eq!(tokens.open_request(&request)?, None); // the first page
///
/// // The client sends back the response's `next_page_token`.
/// request.page_token = tokens.seal(&request, b"after emma")?;
/// assert_eq!(tokens.open_request(&request)?.unwrap(), b"after emma");
///
/// // The token is of no use for another list.
/// request.parent = "shelves/poetry".into();
/// assert_eq!(tokens.open_request(&request).unwrap_err().reason(), "PAGE_TOKEN_MISMATCH");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone)]
pub struct PageTokens {
    current: Arc<XChaCha20Poly1305>,
    previous: Vec<Arc<XChaCha20Poly1305>>,
    ttl: Duration,
    default_size: usize,
    max_size: usize,
    pub(super) max_bytes: usize,
    clock: Arc<dyn Fn() -> SystemTime + Send + Sync>,
}

impl PageTokens {
    /// The most bytes that a cursor may have, so that its token has at most 4 KiB.
    pub const MAX_CURSOR: usize = MAX_TOKEN / 4 * 3 - (1 + NONCE + TIME + binding::LENGTH + TAG);

    /// Seals and opens with `key`, which should be random and the same on every replica.
    #[must_use]
    pub fn new(key: [u8; 32]) -> Self {
        Self {
            current: Arc::new(XChaCha20Poly1305::new(&key.into())),
            previous: Vec::new(),
            ttl: Duration::from_secs(3 * 24 * 60 * 60),
            default_size: 50,
            max_size: 1000,
            max_bytes: DEFAULT_PAGE_BYTES,
            clock: Arc::new(SystemTime::now),
        }
    }

    /// Seals and opens with a new random key, for a server that is one process.
    ///
    /// Only this value and its clones have the key, so a token does not survive a restart, and no other
    /// replica can open it. If you need either, use [`Self::new`].
    ///
    /// ```
    /// # use prost_aip::PageTokens;
    /// let tokens = PageTokens::random()?;
    /// let token = tokens.seal_bytes(b"books", b"after emma")?;
    /// assert_eq!(tokens.clone().open_bytes(b"books", &token)?, b"after emma");
    /// assert!(PageTokens::random()?.open_bytes(b"books", &token).is_err());
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `INTERNAL` if the system gives no random bytes.
    pub fn random() -> Result<Self, Error> {
        let mut key = [0; 32];
        getrandom::fill(&mut key).map_err(|cause| {
            let message = format!("cannot make a key for page tokens: {cause}");
            Error::new(Code::Internal, "PAGE_TOKEN_KEY_NOT_MADE", message).in_domain(OWN_DOMAIN)
        })?;
        Ok(Self::new(key))
    }

    /// Adds a key that opens tokens but seals none, so that lists can go on while you change keys.
    ///
    /// ```
    /// # use prost_aip::PageTokens;
    /// # let (old_key, new_key) = ([1; 32], [2; 32]);
    /// let token = PageTokens::new(old_key).seal_bytes(b"books", b"after emma")?;
    ///
    /// let tokens = PageTokens::new(new_key).with_previous_key(old_key);
    /// assert_eq!(tokens.open_bytes(b"books", &token)?, b"after emma");
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    #[must_use]
    pub fn with_previous_key(mut self, key: [u8; 32]) -> Self {
        self.previous.push(Arc::new(XChaCha20Poly1305::new(&key.into())));
        self
    }

    /// Sets the age past which a token is refused. The default is 3 days.
    #[must_use]
    pub fn with_ttl(mut self, ttl: Duration) -> Self {
        self.ttl = ttl;
        self
    }

    /// Sets the size of a page when the request asks for none, and the largest size that it can get.
    /// Without this they are 50 and 1000.
    ///
    /// A size of 0 counts as 1, and a `default` above `max` counts as `max`.
    ///
    /// ```
    /// # use prost_aip::PageTokens;
    /// # let secret_key = [7; 32];
    /// let tokens = PageTokens::new(secret_key).with_page_sizes(20, 100);
    /// assert_eq!((tokens.page_size(0)?, tokens.page_size(30)?, tokens.page_size(5000)?), (20, 30, 100));
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    #[must_use]
    pub fn with_page_sizes(mut self, default: usize, max: usize) -> Self {
        self.max_size = max.max(1);
        self.default_size = default.clamp(1, self.max_size);
        self
    }

    /// Sets how many bytes of encoded rows `ListQuery` puts on a page. The default is 4,000,000, which
    /// keeps a response within the 4 MiB that a gRPC client takes by default.
    ///
    /// A page ends early, with a token, before the row that would pass this. It always has its first row.
    #[must_use]
    pub fn with_max_page_bytes(mut self, bytes: usize) -> Self {
        self.max_bytes = bytes;
        self
    }

    /// For `prost-aip-sqlx`, which pages operations.
    #[doc(hidden)]
    #[must_use]
    pub fn max_page_bytes(&self) -> usize {
        self.max_bytes
    }

    /// Reads the time from `clock` in place of the system's, as a test of expiry needs.
    #[must_use]
    pub fn with_clock(mut self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        self.clock = Arc::new(clock);
        self
    }

    /// How many items to return for a request's `page_size`.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if it is negative.
    pub fn page_size(&self, requested: impl Into<i64>) -> Result<usize, Error> {
        self.size_for(requested.into()).map_err(|error| error.in_domain(OWN_DOMAIN))
    }

    pub(super) fn size_for(&self, requested: i64) -> Result<usize, Error> {
        match requested {
            0 => Ok(self.default_size),
            size @ ..0 => {
                Err(Error::invalid("INVALID_PAGE_SIZE", format!("the size {size} is negative")))
            }
            size => Ok(usize::try_from(size).unwrap_or(usize::MAX).min(self.max_size)),
        }
    }

    /// Seals `cursor` into a token.
    ///
    /// The token opens only with a request that has the same type and the same field values as `request`.
    /// Only the token, the page size and `skip` may differ. If the response's field for the token has the
    /// type `bytes`, send the bytes of the string.
    ///
    /// # Errors
    ///
    /// `INTERNAL` if the cursor is over [`Self::MAX_CURSOR`] or the system gives no random bytes.
    pub fn seal<Q: Message>(&self, request: &Q, cursor: &[u8]) -> Result<String, Error> {
        self.seal_for(Binding::of_request(Purpose::Request, request, &[]), cursor)
            .map_err(in_domain_of::<Q>)
    }

    /// The cursor that [`Self::seal`] put into `token`.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the token's field, if the token is empty, altered, expired, sealed
    /// with another key or made for another request.
    pub fn open<Q: Message>(&self, request: &Q, token: &str) -> Result<Vec<u8>, Error> {
        self.open_in(request, token.as_bytes())
    }

    /// The cursor in the token that `request` brings, or `None` for the first page.
    ///
    /// The token's field may be a string or bytes, and have any name that the generator knows.
    ///
    /// # Errors
    ///
    /// As for [`Self::open`], and `INTERNAL` if the request has no field for a token.
    pub fn open_request<Q: Message>(&self, request: &Q) -> Result<Option<Vec<u8>>, Error> {
        let field = Q::TABLE.find(flag::PAGE_TOKEN).ok_or_else(|| {
            let message = format!("{} has no field that is known as a page token", Q::TABLE.name);
            in_domain_of::<Q>(Error::new(Code::Internal, "REQUEST_WITHOUT_TOKEN", message))
        })?;
        match &*bytes_in(field, request.get_field(field.number)) {
            [] => Ok(None),
            token => self.open_in(request, token).map(Some),
        }
    }

    fn open_in<Q: Message>(&self, request: &Q, token: &[u8]) -> Result<Vec<u8>, Error> {
        let field = Q::TABLE.find(flag::PAGE_TOKEN).map_or("page_token", |field| field.name);
        self.open_for(Binding::of_request(Purpose::Request, request, &[]), token)
            .map_err(|error| in_domain_of::<Q>(error.with_field(field)))
    }

    /// A token for `cursor` that opens only with the same `scope`, which may be any bytes.
    ///
    /// # Errors
    ///
    /// As for [`Self::seal`].
    pub fn seal_bytes(&self, scope: &[u8], cursor: &[u8]) -> Result<String, Error> {
        self.seal_for(Binding::of_bytes(scope), cursor).map_err(|error| error.in_domain(OWN_DOMAIN))
    }

    /// The cursor that [`Self::seal_bytes`] put into `token`.
    ///
    /// # Errors
    ///
    /// As for [`Self::open`], but no field is blamed.
    pub fn open_bytes(&self, scope: &[u8], token: &str) -> Result<Vec<u8>, Error> {
        self.open_for(Binding::of_bytes(scope), token.as_bytes())
            .map_err(|error| error.in_domain(OWN_DOMAIN))
    }

    pub(super) fn seal_for(&self, binding: Binding, cursor: &[u8]) -> Result<String, Error> {
        if cursor.len() > Self::MAX_CURSOR {
            let (length, limit) = (cursor.len(), Self::MAX_CURSOR);
            return Err(unsealed(format!("its cursor has {length} bytes; the limit is {limit}")));
        }
        let mut nonce = [0; NONCE];
        getrandom::fill(&mut nonce).map_err(unsealed)?;
        let contents = [&self.now_in_millis().to_be_bytes()[..], &binding.digest, cursor].concat();
        let payload = Payload { msg: &contents, aad: &[VERSION] };
        let sealed = self.current.encrypt(&nonce.into(), payload).map_err(unsealed)?;
        Ok(URL_SAFE_NO_PAD.encode([&[VERSION][..], &nonce, &sealed].concat()))
    }

    pub(super) fn open_for(&self, binding: Binding, token: &[u8]) -> Result<Vec<u8>, Error> {
        let contents = self.decrypt(token)?;
        let (sealed_at, rest) = contents.split_first_chunk::<TIME>().ok_or_else(not_a_token)?;
        let age = self.now_in_millis().saturating_sub(u64::from_be_bytes(*sealed_at));
        if Duration::from_millis(age) > self.ttl {
            let message = "the token has expired; start the list again without one";
            return Err(Error::invalid("PAGE_TOKEN_EXPIRED", message));
        }
        binding.strip(rest).map(<[u8]>::to_vec).ok_or_else(mismatch)
    }

    fn decrypt(&self, token: &[u8]) -> Result<Vec<u8>, Error> {
        if token.len() > MAX_TOKEN {
            let length = token.len();
            return Err(invalid(format!("the token has {length} bytes; the limit is {MAX_TOKEN}")));
        }
        let bytes = URL_SAFE_NO_PAD.decode(token).map_err(|_| not_a_token())?;
        let rest = bytes.strip_prefix(&[VERSION]).ok_or_else(not_a_token)?;
        let (nonce, sealed) = rest.split_first_chunk::<NONCE>().ok_or_else(not_a_token)?;
        std::iter::once(&self.current)
            .chain(&self.previous)
            .find_map(|key| {
                key.decrypt(&(*nonce).into(), Payload { msg: sealed, aad: &[VERSION] }).ok()
            })
            .ok_or_else(|| invalid("the token is altered, cut short or from another service"))
    }

    fn now_in_millis(&self) -> u64 {
        let elapsed = (self.clock)().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        elapsed.as_millis().try_into().unwrap_or(u64::MAX)
    }
}

impl fmt::Debug for PageTokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PageTokens")
            .field("previous_keys", &self.previous.len())
            .field("ttl", &self.ttl)
            .field("default_size", &self.default_size)
            .field("max_size", &self.max_size)
            .field("max_bytes", &self.max_bytes)
            .finish_non_exhaustive()
    }
}

/// A message outside any package has no domain of its own.
pub(crate) fn in_domain_of<M: Message>(error: Error) -> Error {
    error.in_domain(M::TABLE.domain).in_domain(OWN_DOMAIN)
}

fn invalid(message: impl Into<String>) -> Error {
    Error::invalid("INVALID_PAGE_TOKEN", message)
}

fn not_a_token() -> Error {
    invalid("this is not a page token; send the last response's next_page_token unchanged")
}

pub(crate) fn mismatch() -> Error {
    Error::invalid(
        "PAGE_TOKEN_MISMATCH",
        "the token is for another request; only the page size and skip may change between pages",
    )
}

fn unsealed(cause: impl fmt::Display) -> Error {
    Error::new(
        Code::Internal,
        "PAGE_TOKEN_NOT_SEALED",
        format!("cannot seal a page token: {cause}"),
    )
}
