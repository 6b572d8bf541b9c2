//! The checked, typed trees of a [`Filter`] and an [`OrderBy`](crate::OrderBy), for servers that
//! translate them for a store of their own.

// `scan` and `parse` read the text, `route`, `literal` and `restriction` check its parts against the
// message and the allowed `fields`, and the result is a `tree` of `path`s inside a `checked` filter.
// `lookalike` refuses what would be searched for by mistake. `program` flattens the tree, and `eval`
// tests each `datum` that it reaches, with `caseless` to search text. `key` picks what breaks ties.
// A `template` puts a `bound` value, of a `bindable` type, where the parser meets a `?`.

mod bindable;
mod bound;
mod caseless;
pub(crate) mod checked;
pub(crate) mod datum;
mod eval;
pub(crate) mod fields;
#[cfg(feature = "list")]
pub(crate) mod key;
pub(crate) mod literal;
mod lookalike;
mod parse;
pub(crate) mod path;
mod program;
mod restriction;
pub(crate) mod route;
pub(crate) mod scan;
mod template;
mod tree;

pub use checked::Filter;
pub use fields::QueryFields;
pub use path::Path;
pub use route::Segment;
pub use tree::{Comparator, Expr, Literal, Pattern, Test};

pub use super::order_by::SortKey;
