//! The protos as the compiler sent them, checked and linked.
//!
//! `input` holds the files, once those in `editions` are rewritten in an older syntax. `raw` decodes the few descriptor fields that we need, with their annotations, and `aep` the
//! AEPs' twins of those. `link` checks them and builds the `pool`, whose elements refer to each other
//! by `ids`. `source` finds an element's line and comments, and `set` puts `whole` files together again.

mod aep;
mod editions;
mod ids;
mod input;
mod link;
mod pool;
pub(crate) mod raw;
mod set;
mod source;
mod whole;

pub(crate) use editions::LAST_EDITION;
pub(crate) use ids::{EnumId, FileId, MessageId};
pub(crate) use input::Input;
pub(crate) use pool::{
    Behavior, Enum, FIELD_MASK, Field, File, Format, Kind, Message, Method, Pool, ProtoType,
    Service, Shape, Syntax,
};
pub(crate) use source::Site;
