//! What a page token is bound to.

// The format is in docs/internals/formats.md.

use sha2::{Digest, Sha256};

use crate::message::canonical::Canonical;
use crate::message::flag;
use crate::message::{Edit, Message, Value, legacy};

pub(super) const LENGTH: usize = 16;

/// A digest of what a token may be used for.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub digest: [u8; LENGTH],
    /// Version 0.1 bound tokens to a size of any other name, such as `max_page_size`. They open with this.
    with_size: Option<[u8; LENGTH]>,
}

/// Keeps a token for one of these from being opened as another.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Bytes = 1,
    Request = 2,
    #[cfg(feature = "list")]
    List = 3,
}

impl Binding {
    pub fn of_bytes(scope: &[u8]) -> Self {
        Self { digest: digest(Purpose::Bytes, scope), with_size: None }
    }

    /// `key` has the paths that break ties, unless that is the resource's name.
    pub fn of_request<Q: Message>(purpose: Purpose, request: &Q, key: &[&str]) -> Self {
        let digest_of = |request: &Q| {
            let mut scope = [Q::TABLE.name.as_bytes(), &[0]].concat();
            Canonical::default().message(request, Q::TABLE, 0, &mut scope);
            for path in key {
                scope.extend((path.len() as u64).to_be_bytes());
                scope.extend(path.as_bytes());
            }
            digest(purpose, &scope)
        };
        let mut request = request.clone();
        let token = Q::TABLE.find(flag::PAGE_TOKEN).map(|field| field.number);
        for field in Q::TABLE.fields {
            if Some(field.number) == token
                || field.is(flag::SKIP | flag::UNBOUND)
                || legacy::is_unbound(Q::TABLE, field)
            {
                request.edit_field(field.number, Edit::Set(&Value::Unset));
            }
        }
        let size = Q::TABLE.find(flag::PAGE_SIZE).or_else(|| legacy::page_size(Q::TABLE));
        let size = size.filter(|field| request.get_field(field.number).fills(field.shape));
        let with_size = size.map(|field| {
            let with_size = digest_of(&request);
            request.edit_field(field.number, Edit::Set(&Value::Unset));
            with_size
        });
        Self { digest: digest_of(&request), with_size }
    }

    /// What follows this binding in `contents`, if they start with it.
    pub fn strip<'a>(&self, contents: &'a [u8]) -> Option<&'a [u8]> {
        contents.strip_prefix(&self.digest).or_else(|| contents.strip_prefix(&self.with_size?))
    }
}

fn digest(purpose: Purpose, scope: &[u8]) -> [u8; LENGTH] {
    let digest = Sha256::new().chain_update([purpose as u8]).chain_update(scope).finalize();
    std::array::from_fn(|index| digest[index])
}
