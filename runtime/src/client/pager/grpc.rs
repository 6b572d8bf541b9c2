//! The pager behind a tonic client's `<rpc>_pager` methods.

use tonic::{Request, Response, Status};

use super::request::{PagedRequest, Pager};
use super::response::PagedResponse;
use super::source::PageSource;

/// A pager that sends the request's metadata, which holds its timeout, and its extensions with
/// every page.
pub fn client_pager<Q, R, C, F, Fut>(
    client: C,
    request: Request<Q>,
    call: F,
) -> Pager<Q, R, impl PageSource<Q, R, Error = Status>>
where
    Q: PagedRequest,
    R: PagedResponse,
    C: Clone,
    F: Fn(C, Request<Q>) -> Fut,
    Fut: Future<Output = Result<Response<R>, Status>>,
{
    let (metadata, extensions, first) = request.into_parts();
    first.paginate(move |message| {
        call(client.clone(), Request::from_parts(metadata.clone(), extensions.clone(), message))
    })
}
