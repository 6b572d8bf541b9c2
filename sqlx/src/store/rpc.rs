//! What the generator says of an RPC.

use prost_aip::store::internal::{self, values_at};
use prost_aip::{Code, Message};

/// Which standard method an RPC is.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip_sqlx::{Access, Call, Caller, Verb};
/// use tonic::Status;
///
/// struct ReadOnly;
///
/// #[tonic::async_trait]
/// impl Access for ReadOnly {
///     async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
///         match call.verb() {
///             Verb::Get | Verb::List => Ok(Caller::new("reader")),
///             other => Err(Status::permission_denied(format!("{other:?} may write"))),
///         }
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), ReadOnly).await?;
/// assert_eq!(store.edit(lend(DUNE), |_, _| Ok(())).await.unwrap_err().message(), "Custom may write");
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verb {
    /// Get, or `BatchGet`.
    Get,
    /// List.
    List,
    /// Create, or `BatchCreate`.
    Create,
    /// Update, or `BatchUpdate`. With `allow_missing` it can create.
    Update,
    /// Delete, or `BatchDelete`.
    Delete,
    /// Undelete.
    Undelete,
    /// Any other RPC.
    Custom,
}

/// The numbers of the fields that lead to one.
type Path = &'static [u32];

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Rpc {
    pub(super) service: &'static str,
    pub(super) name: &'static str,
    pub(super) verb: Verb,
    /// Whether it is a standard method whose answer is an operation.
    pub(super) is_long_running: bool,
    pub(super) names: &'static [Path],
    /// The resources that must have a table.
    pub(super) needs: &'static [&'static str],
    /// The fields that a store would ignore, and their names.
    pub(super) unread: &'static [(Path, &'static str)],
}

impl Rpc {
    #[must_use]
    pub const fn new(service: &'static str, name: &'static str, verb: Verb) -> Self {
        Self { service, name, verb, is_long_running: false, names: &[], needs: &[], unread: &[] }
    }

    #[must_use]
    pub const fn long_running(self) -> Self {
        Self { is_long_running: true, ..self }
    }

    #[must_use]
    pub const fn names(self, names: &'static [Path]) -> Self {
        Self { names, ..self }
    }

    #[must_use]
    pub const fn needs(self, needs: &'static [&'static str]) -> Self {
        Self { needs, ..self }
    }

    #[must_use]
    pub const fn unread(self, unread: &'static [(Path, &'static str)]) -> Self {
        Self { unread, ..self }
    }

    /// For a request that has not come through generated code, so that only its type is known.
    pub(super) fn of_request<Q: Message>() -> Self {
        let name = internal::message_name::<Q>().rsplit('.').next().unwrap_or_default();
        Self::new("", name.strip_suffix("Request").unwrap_or(name), Verb::Custom)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        (self.name, self.service) == (other.name, other.service)
    }

    pub(super) fn names_in(&self, request: &impl prost::Message) -> Vec<String> {
        let (encoded, mut names) = (request.encode_to_vec(), Vec::new());
        for path in self.names {
            values_at(&encoded, path, &mut |name| names.push(String::from_utf8_lossy(name).into()));
        }
        names.retain(|name: &String| !name.is_empty());
        names
    }

    pub(crate) fn check_unread(
        &self,
        request: &impl prost::Message,
    ) -> Result<(), prost_aip::Error> {
        let encoded = if self.unread.is_empty() { Vec::new() } else { request.encode_to_vec() };
        for (path, field) in self.unread {
            let mut is_set = false;
            values_at(&encoded, path, &mut |_| is_set = true);
            if is_set {
                let message = "this server does not support it, so leave it unset";
                let error =
                    prost_aip::Error::new(Code::Unimplemented, "FIELD_NOT_SUPPORTED", message);
                return Err(error.with_field(*field));
            }
        }
        Ok(())
    }
}
