//! APIs that bend the AIPs. `plain` is generated without options, and `chosen` with those that its
//! warnings offer.

mod creates;
mod gets;
mod halves;
mod masks;
mod orchard;
mod pages;
mod support;
mod updates;
mod wrappers;
