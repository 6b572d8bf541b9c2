//! Who calls, by a bearer key.

use std::collections::HashMap;

use prost_aip_sqlx::{Access, Anyone, Call, Caller};
use sha2::{Digest, Sha256};
use tonic::Status;

const MIN_KEY_LENGTH: usize = 16;

/// Marks a caller who sees and writes everything.
#[derive(Clone)]
struct Staff;

pub fn is_staff(caller: &Caller) -> bool {
    caller.get::<Staff>().is_some()
}

/// The callers, by the digests of their keys, so that the time of a lookup says nothing of a key.
pub struct Keys(Option<HashMap<[u8; 32], Caller>>);

impl Keys {
    /// Lets every call in, as one caller who is of the staff.
    #[must_use]
    pub fn none() -> Self {
        Self(None)
    }

    /// Reads a list such as `staff=KEY,ann=KEY`. The caller called `staff` is the staff.
    ///
    /// # Errors
    ///
    /// What is wrong with the list, without any key in it.
    pub fn parse(list: &str) -> Result<Self, String> {
        let mut callers = HashMap::new();
        for entry in list.split(',') {
            let parts = entry.trim().split_once('=').filter(|(id, _)| !id.is_empty());
            let (id, key) = parts.ok_or("each entry must be CALLER=KEY")?;
            if key.len() < MIN_KEY_LENGTH || !key.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(format!(
                    "a key needs at least {MIN_KEY_LENGTH} ASCII characters, and no space"
                ));
            }
            let caller = if id == "staff" { Caller::new(id).with(Staff) } else { Caller::new(id) };
            if callers.insert(Sha256::digest(key).into(), caller).is_some() {
                return Err("two entries have the same key".into());
            }
        }
        Ok(Self(Some(callers)))
    }
}

#[tonic::async_trait]
impl Access for Keys {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        let Some(callers) = &self.0 else { return Ok(Anyone.authorize(call).await?.with(Staff)) };
        let caller = bearer_key(call)
            .and_then(|key| callers.get::<[u8; 32]>(&Sha256::digest(key).into()))
            .ok_or_else(|| Status::unauthenticated("send `authorization: Bearer KEY`"))?;
        if call.rpc() == "ShipOrder" && !is_staff(caller) {
            return Err(Status::permission_denied("only the staff can ship an order"));
        }
        Ok(caller.clone())
    }

    /// A job keeps only its caller's id. One whose key has been withdrawn since gets no further.
    async fn resume(&self, id: &str) -> Result<Caller, Status> {
        let Some(callers) = &self.0 else { return Ok(Caller::new(id).with(Staff)) };
        let caller = callers.values().find(|caller| caller.id() == id).cloned();
        caller.ok_or_else(|| Status::permission_denied("the caller has no key any more"))
    }
}

fn bearer_key<'a>(call: &'a Call<'_>) -> Option<&'a str> {
    let (scheme, key) = call.metadata().get("authorization")?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(key)
}
