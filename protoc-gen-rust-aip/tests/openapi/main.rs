//! What the option `openapi` writes. `tests/runtime/http` and `.ci/steps/openapi` check it against the layer.

mod options;
mod paths;
mod requests;
mod responses;
mod schemas;
mod support;
mod words;
