//! The program itself, as one process or two, on a file or on `PostgreSQL`.

mod faults;
mod methods;
mod support;
