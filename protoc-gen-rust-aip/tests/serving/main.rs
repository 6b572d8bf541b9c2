//! What the option `store` serves, and what it says of the rest. `tests/generator/handlers` runs the code.

mod descriptions;
mod options;
mod refusals;
mod support;
