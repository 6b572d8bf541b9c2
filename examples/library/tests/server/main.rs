//! The server, as its clients see it.

mod books;
mod listing;
mod process;
mod secrets;
mod support;
