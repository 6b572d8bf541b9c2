//! The messages of `google.longrunning.Operations`, as the wire has them.

use prost::Message;
use prost_aip::__private::RawOperation;

/// The request of Get, Cancel, Delete and Wait. Only the last has a timeout.
#[derive(Clone, Message)]
pub(super) struct Named {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, optional, tag = "2")]
    pub timeout: Option<prost_types::Duration>,
}

#[derive(Clone, Message)]
pub(super) struct ListRequest {
    #[prost(string, tag = "4")]
    pub name: String,
    #[prost(string, tag = "1")]
    pub filter: String,
    #[prost(int32, tag = "2")]
    pub page_size: i32,
    #[prost(string, tag = "3")]
    pub page_token: String,
    #[prost(bool, tag = "5")]
    pub return_partial_success: bool,
}

#[derive(Clone, Message)]
pub(super) struct ListResponse {
    #[prost(message, repeated, tag = "1")]
    pub operations: Vec<RawOperation>,
    #[prost(string, tag = "2")]
    pub next_page_token: String,
}

/// What a filter can ask of an operation.
#[derive(Clone, Message)]
pub(super) struct Filtered {
    #[prost(bool, tag = "3")]
    pub done: bool,
}

prost_aip::__message! {
    Filtered: "google.longrunning.Operation" "" [] {
        3 done "done" "done" Plain Bool [];
    }
}
