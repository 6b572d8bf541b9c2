//! What is true of the protos, whichever package is being generated. `model`, `lint` and `openapi` read it.
//!
//! `facts` holds [`Api`], which is built in passes, each from those before it: `run` (what is being
//! generated), `resources` with their `patterns` and `name_field`, the `roles` that go by name, `paging` with
//! its `tokens`, the `http` bindings, the standard `methods`, the other methods that make `changes`, and each
//! field's `behaviors`. `forms` has the spellings and types in which a field can have a role.
//!
//! `references`, `operations`, `routing`, `identity`, `shared`, `servable` and `store` answer for one field or
//! RPC when asked. `labels` doubts a name field. `template` parses the path templates of `http` and `routing`,
//! and `words` splits names.

pub(crate) mod behaviors;
pub(crate) mod changes;
mod facts;
pub(crate) mod forms;
pub(crate) mod http;
pub(crate) mod identity;
mod labels;
pub(crate) mod methods;
mod name_field;
pub(crate) mod operations;
pub(crate) mod paging;
pub(crate) mod patterns;
pub(crate) mod references;
pub(crate) mod resources;
mod roles;
pub(crate) mod routing;
pub(crate) mod run;
pub(crate) mod servable;
pub(crate) mod shared;
pub(crate) mod store;
pub(crate) mod template;
mod tokens;
pub(crate) mod words;

pub(crate) use facts::Api;
