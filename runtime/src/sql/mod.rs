//! List queries as SQL text and bound values, for any driver.
//!
//! A `table` maps paths to each `column`, whose `storage` or `json` form depends on the `dialect`, and
//! can `round` a message to them. A `statement` is a `condition` for the filter, and a `keyset` for the
//! order and the page. A condition's `restriction`s are built of each `operand` and `pattern`; `merge`
//! makes fewer of them, and `clause` joins those. `values` collects what is bound, and a `draft` gives
//! a condition its placeholders.
//! `stored_names` are what renamed fields are still called in a database. A `computed` field comes from an
//! expression, and `texts` reads the names that a field refers to.

mod clause;
mod column;
#[expect(missing_docs, clippy::missing_errors_doc, reason = "public only for our other crate")]
mod computed;
mod condition;
mod dialect;
mod draft;
mod json;
mod keyset;
mod merge;
mod operand;
mod pattern;
mod restriction;
mod round;
mod statement;
mod storage;
mod stored_names;
mod table;
#[expect(missing_docs, clippy::missing_errors_doc, reason = "public only for our other crate")]
mod texts;
#[expect(missing_docs, reason = "partly public only for our other crate")]
mod values;

pub use computed::Computed;
pub use dialect::Dialect;
pub use statement::{Sql, Statement};
pub use table::SqlTable;
pub use texts::Texts;
pub use values::{Bindings, SqlValue};
