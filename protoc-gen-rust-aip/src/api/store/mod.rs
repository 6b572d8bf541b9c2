//! What `prost-aip-sqlx`'s store can do for an RPC.
//!
//! `call` recognises a standard method of a stored resource, by its shape and by its `nouns`. `plan` says how
//! the store serves it, from its `answer` and its `unread` fields, or gives a `refusal`. For every RPC, `names`
//! finds what it acts on, and `family` the resources whose tables it needs.

mod answer;
mod call;
mod family;
mod names;
mod nouns;
mod plan;
mod refusal;
mod unread;

pub(crate) use answer::Answer;
pub(crate) use call::{Act, Call, Form, recognise};
pub(crate) use family::needs;
pub(crate) use names::names;
pub(crate) use plan::{Plan, plan};
pub(crate) use refusal::Refusal;
pub(crate) use unread::warn_of_unread;
