//! List queries as SQL text and bound values, for any driver.
//!
//! A `table` maps paths to each `column`, whose `storage` or `json` form depends on the `dialect`. A
//! `statement` is a `condition` for the filter, built of each `operand` and `pattern`, and a `keyset`
//! for the order and the page. `values` collects what is bound.

mod column;
mod condition;
mod dialect;
mod json;
mod keyset;
mod operand;
mod pattern;
mod statement;
mod storage;
mod table;
mod values;

pub use dialect::Dialect;
pub use statement::{Sql, Statement};
pub use table::SqlTable;
pub use values::SqlValue;
