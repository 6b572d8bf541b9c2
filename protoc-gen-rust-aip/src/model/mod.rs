//! Every decision about what to generate, as plain data.

pub(crate) mod clients;
pub(crate) mod methods;
pub(crate) mod names;
mod package;
pub(crate) mod paging;
pub(crate) mod rust;
pub(crate) mod tables;

pub(crate) use package::Package;
