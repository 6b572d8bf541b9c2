//! One binary for all the tests, since each links tonic.

mod generator;
mod names;
mod operations;
mod pagers;
mod polling;
mod request_ids;
mod retries;
mod routing;
mod server;
mod shapes;
mod tonic_pagers;
