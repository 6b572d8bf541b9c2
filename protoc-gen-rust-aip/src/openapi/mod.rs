//! Writes OpenAPI 3.1 documents of what `prost-aip-http` serves. It reads `api`, never `model`.
//!
//! `packages` chooses each document's services, and `document` puts one together. `routes` turns bindings
//! into paths, with the parameters that `path_names` names. Each `operation` has its `query` parameters
//! and its `responses`, and leaves out what the path has `bound`.
//!
//! `schemas` describes messages, with the `values` that JSON writes in a form of their own. `required`
//! says which fields a request must have, `resources` what patterns say, and `comments` what the protos
//! say in words. `shared` has what is the same in every API.

mod bound;
mod comments;
mod document;
mod operation;
mod packages;
mod path_names;
mod query;
mod required;
mod resources;
mod responses;
mod routes;
mod schemas;
mod shared;
mod values;

pub(crate) use packages::documents;
