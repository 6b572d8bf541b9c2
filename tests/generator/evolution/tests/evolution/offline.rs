//! A transport for tonic clients that needs no network and no executor.

use std::future::{Ready, ready};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use tonic::Status;
use tonic::body::Body;
use tonic::codegen::{Service, http};

/// Refuses each call, with the call's path as the message.
#[derive(Clone)]
pub struct Offline;

impl Service<http::Request<Body>> for Offline {
    type Response = http::Response<Body>;
    type Error = Status;
    type Future = Ready<Result<Self::Response, Status>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Status>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<Body>) -> Self::Future {
        ready(Err(Status::unavailable(request.uri().path())))
    }
}

pub fn now<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => panic!("the call waits, though its transport never does"),
    }
}
