//! What is true of the protos.

pub(crate) mod behaviors;
mod facts;
pub(crate) mod methods;
pub(crate) mod operations;
pub(crate) mod paging;
pub(crate) mod patterns;
pub(crate) mod references;
pub(crate) mod resources;
pub(crate) mod routing;
pub(crate) mod template;

pub(crate) use facts::Api;
