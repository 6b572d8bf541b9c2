//! The roles of fields, from the generator to the runtime and the HTTP layer.

mod forms;
mod generator;
mod identity;
mod index;
mod layer;
mod options;
mod server;
mod support;
mod templates;
