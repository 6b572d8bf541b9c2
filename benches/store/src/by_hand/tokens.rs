//! Page tokens that a client can neither read, forge nor use under another parent.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit, Payload};
use tonic::Status;

use super::Time;
use crate::api::Issue;

const NONCE: usize = 24;

pub struct Tokens(XChaCha20Poly1305);

impl Tokens {
    pub fn new(key: [u8; 32]) -> Self {
        Self(XChaCha20Poly1305::new(&key.into()))
    }

    pub fn seal(&self, parent: &str, last: &Issue) -> String {
        let mut nonce = [0; NONCE];
        getrandom::fill(&mut nonce).unwrap();
        let cursor = [&Time::of(last).0.to_be_bytes(), last.name.as_bytes()].concat();
        let sealed =
            self.0.encrypt(&nonce.into(), Payload { msg: &cursor, aad: parent.as_bytes() });
        URL_SAFE_NO_PAD.encode([&nonce[..], &sealed.unwrap()].concat())
    }

    /// The time and the name of the last issue so far.
    pub fn open(&self, parent: &str, token: &str) -> Result<(Time, String), Status> {
        let open = || {
            let bytes = URL_SAFE_NO_PAD.decode(token).ok()?;
            let (nonce, msg) = bytes.split_first_chunk::<NONCE>()?;
            let cursor =
                self.0.decrypt(&(*nonce).into(), Payload { msg, aad: parent.as_bytes() }).ok()?;
            let (time, name) = cursor.split_first_chunk()?;
            Some((Time(i64::from_be_bytes(*time)), String::from_utf8(name.into()).ok()?))
        };
        open().ok_or_else(|| Status::invalid_argument("the page token is not valid"))
    }
}
