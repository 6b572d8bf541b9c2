//! Who calls, and whether they may.

use std::fmt;
use std::sync::{Arc, OnceLock};

use prost_aip::Code;
use tonic::metadata::MetadataMap;
use tonic::{Extensions, Request, Status};

use super::admission::Admission;
use super::rpc::{Rpc, Verb};
use crate::error::Error;

/// Says who makes a call, or refuses it. It runs before anything else, for every RPC of the service.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip_sqlx::{Access, Call, Caller, Verb};
/// use tonic::Status;
///
/// /// Trusts a header that a proxy has checked.
/// struct Proxy;
///
/// #[tonic::async_trait]
/// impl Access for Proxy {
///     async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
///         let user = call.metadata().get("x-user").and_then(|it| it.to_str().ok());
///         match (user, call.verb()) {
///             (Some(user), _) => Ok(Caller::new(user)),
///             (None, Verb::Get | Verb::List) => Ok(Caller::new("guest")),
///             (None, _) => Err(Status::unauthenticated("sign in to write")),
///         }
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), Proxy).await?;
/// let refusal = store.edit(lend(DUNE), |_, _| Ok(())).await.unwrap_err();
/// assert_eq!(refusal.code(), tonic::Code::Unauthenticated);
/// # Ok(())
/// # }
/// ```
#[tonic::async_trait]
pub trait Access: Send + Sync + 'static {
    /// The request has not been validated yet, and nothing has been read (AIP-211).
    ///
    /// # Errors
    ///
    /// The answer to the call, such as `UNAUTHENTICATED` or `PERMISSION_DENIED`.
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status>;

    /// Makes a caller again from its id, for each attempt at a job that it has started.
    ///
    /// By default it has only the id. Implement this if your callers have values, or their jobs fail.
    ///
    /// # Errors
    ///
    /// The attempt's failure, as when the caller is no longer known.
    async fn resume(&self, id: &str) -> Result<Caller, Status> {
        Ok(Caller::new(id).with(Assumed))
    }

    /// Whose operations `caller` can get, list, cancel and delete. By default only its own.
    fn operation_owners(&self, caller: &Caller) -> Owners {
        Owners::Only(vec![caller.id().to_owned()])
    }
}

/// Marks the caller that the default of `resume` gives.
#[derive(Clone)]
struct Assumed;

/// The callers whose operations someone sees.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip_sqlx::{Access, Call, Caller, Owners};
///
/// /// Lets clients start operations, and shows them none.
/// struct Blind;
///
/// #[tonic::async_trait]
/// impl Access for Blind {
///     async fn authorize(&self, _: &Call<'_>) -> Result<Caller, tonic::Status> {
///         Ok(Caller::new("guest"))
///     }
///
///     fn operation_owners(&self, _: &Caller) -> Owners {
///         Owners::Only(Vec::new())
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), Blind).await?;
/// let operation = store.start(LEND_BOOK, lend(DUNE)).await?;
/// assert_eq!(outcome(store.operations(), operation).await.unwrap_err().code(), tonic::Code::NotFound);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Owners {
    /// Those with these ids.
    Only(Vec<String>),
    /// Every caller, and the server itself.
    All,
}

/// Lets every call in, as the one caller `anyone`. So all clients share their request ids
/// and operations.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let builder = builder().await?.table(books()?);
/// let store = open(builder, prost_aip_sqlx::Anyone).await?;
/// let caller = store.write(lend(DUNE), async |work, _| Ok(work.caller().id().to_owned())).await?;
/// assert_eq!(caller.get_ref(), "anyone");
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Anyone;

#[tonic::async_trait]
impl Access for Anyone {
    async fn authorize(&self, _: &Call<'_>) -> Result<Caller, Status> {
        Ok(Caller::new("anyone"))
    }
}

/// What [`Access`] knows of a call.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip_sqlx::{Access, Call, Caller};
/// use tonic::Status;
///
/// struct OneShelf;
///
/// #[tonic::async_trait]
/// impl Access for OneShelf {
///     async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
///         let is_inside = |name: &String| name.split('/').take(2).eq(["shelves", "a"]);
///         let stays_in = !call.names().is_empty() && call.names().iter().all(is_inside);
///         stays_in.then(|| Caller::new("a")).ok_or_else(|| Status::permission_denied("another shelf"))
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), OneShelf).await?;
/// assert!(store.edit(lend("shelves/a/books/dune"), |_, _| Ok(())).await.is_ok());
/// let refusal = store.edit(lend("shelves/b/books/dune"), |_, _| Ok(())).await.unwrap_err();
/// assert_eq!(refusal.code(), tonic::Code::PermissionDenied);
/// # Ok(())
/// # }
/// ```
pub struct Call<'a> {
    pub(super) metadata: &'a MetadataMap,
    pub(super) extensions: &'a Extensions,
    pub(super) rpc: &'a Rpc,
    pub(super) find_names: &'a (dyn Fn() -> Vec<String> + Sync),
    pub(super) names: OnceLock<Vec<String>>,
}

impl Call<'_> {
    /// The request's headers.
    #[must_use]
    pub fn metadata(&self) -> &MetadataMap {
        self.metadata
    }

    /// What the transport and the layers in front have added, such as a client's certificate.
    #[must_use]
    pub fn extensions(&self) -> &Extensions {
        self.extensions
    }

    /// The service's full name, such as `library.v1.Library`.
    #[must_use]
    pub fn service(&self) -> &str {
        self.rpc.service
    }

    /// The RPC's name, such as `GetBook`.
    #[must_use]
    pub fn rpc(&self) -> &str {
        self.rpc.name
    }

    /// Which standard method it is. A batch has the verb of its items.
    #[must_use]
    pub fn verb(&self) -> Verb {
        self.rpc.verb
    }

    /// Each name or parent that the call acts on, a batch's too, as the client sent it. A parent may have `-`
    /// for an id. There are none for a top-level List or Create, or for a stream of requests.
    #[must_use]
    pub fn names(&self) -> &[String] {
        self.names.get_or_init(self.find_names)
    }
}

/// It leaves out the metadata, which holds credentials.
impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut call = f.debug_struct("Call");
        call.field("rpc", &self.rpc()).field("names", &self.names()).finish_non_exhaustive()
    }
}

/// Whom [`Access`] has let in, with any values of the server's own, such as roles. It is cheap to clone.
///
/// ```
/// use prost_aip_sqlx::Caller;
///
/// #[derive(Clone, PartialEq)]
/// enum Role { Reader, Admin }
///
/// let caller = Caller::new("users/ann").with(Role::Admin);
/// assert!(caller.id() == "users/ann" && caller.get() == Some(&Role::Admin));
/// ```
#[derive(Clone)]
pub struct Caller(Arc<Identity>);

#[derive(Clone)]
struct Identity {
    id: String,
    values: Extensions,
    is_server: bool,
}

impl Caller {
    /// `id` is written to the log, and owns the caller's request ids. So it must be no secret, and differ
    /// between any two callers.
    #[must_use]
    pub fn new(id: impl Into<String>) -> Self {
        Self(Arc::new(Identity { id: id.into(), values: Extensions::new(), is_server: false }))
    }

    pub(crate) fn has_values(&self) -> bool {
        !self.0.values.is_empty()
    }

    pub(crate) fn is_assumed(&self) -> bool {
        self.get::<Assumed>().is_some()
    }

    pub(crate) fn server() -> Self {
        Self(Arc::new(Identity { id: String::new(), values: Extensions::new(), is_server: true }))
    }

    /// The caller of a request that a generated handler has been given.
    ///
    /// # Errors
    ///
    /// `INTERNAL` if no [`Access`] has seen it, as when a test calls the handler and not the service.
    pub fn of<Q>(request: &Request<Q>) -> Result<Self, Status> {
        let admission = request.extensions().get::<Admission>().ok_or_else(|| {
            let cause =
                "no `Access` has seen the request; call the method of tonic's service trait";
            Error::hiding(Code::Internal, "NO_CALLER", "the caller is not known", cause)
        })?;
        Ok(admission.caller.clone())
    }

    /// Adds `value`, in place of any other of its type.
    #[must_use]
    pub fn with<T: Clone + Send + Sync + 'static>(mut self, value: T) -> Self {
        Arc::make_mut(&mut self.0).values.insert(value);
        self
    }

    /// The value of type `T` that it was given.
    #[must_use]
    pub fn get<T: Send + Sync + 'static>(&self) -> Option<&T> {
        self.0.values.get()
    }

    /// It is empty for the server itself.
    #[must_use]
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// Whether it is no client, but a task of the server's, such as a purge.
    #[must_use]
    pub fn is_server(&self) -> bool {
        self.0.is_server
    }
}

impl fmt::Debug for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller").field("id", &self.id()).finish_non_exhaustive()
    }
}
