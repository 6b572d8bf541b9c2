//! List queries as SQL text and bound values, for any driver.
//!
//! A `table` maps paths to each `column`, whose `storage` or `json` form depends on the `dialect`, and
//! can `round` a message to them. A `statement` is a `condition` for the filter, and a `keyset` for the
//! order and the page. A condition is a `draft` until it gets its placeholders.
//! Its `restriction`s are built of each `operand` and `pattern`; `merge`
//! makes fewer of them, and `clause` joins those. `values` collects what is bound.

mod clause;
mod column;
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
mod table;
mod values;

pub use dialect::Dialect;
pub use statement::{Sql, Statement};
pub use table::SqlTable;
pub use values::SqlValue;
