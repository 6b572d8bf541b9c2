//! The program itself, as one process or two, on a file or on `PostgreSQL`.

mod callers;
mod exports;
mod faults;
mod methods;
mod released;
mod support;
