//! One package's output as plain data: every decision about what to generate, made from `api`.
//!
//! `package` puts it together from `names`, `references`, `methods`, `changes`, `paging`, `descriptors`,
//! `tables` with their `index`, `store`, and `clients`, which takes in `routing` and `operations`.
//! `rust` knows what prost calls things, `modules` what a service's modules are called, and
//! `domain` whose errors a message's are.

mod changes;
pub(crate) mod clients;
pub(crate) mod descriptors;
mod domain;
mod index;
pub(crate) mod methods;
mod modules;
pub(crate) mod names;
pub(crate) mod operations;
mod package;
pub(crate) mod paging;
pub(crate) mod references;
pub(crate) mod routing;
pub(crate) mod rust;
pub(crate) mod store;
pub(crate) mod tables;

pub(crate) use package::Package;
