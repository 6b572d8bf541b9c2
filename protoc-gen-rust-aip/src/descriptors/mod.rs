//! The protos as the compiler sent them, checked and linked.
//!
//! `raw` decodes the few descriptor fields that we need, with their annotations, and `aep` the
//! AEPs' twins of those. `link` checks them and builds the `pool`, whose elements refer to each other
//! by `ids`. `source` finds an element's line and comments, and `set` puts `whole` files together again.

mod aep;
mod ids;
mod link;
mod pool;
pub(crate) mod raw;
mod set;
mod source;
pub(crate) mod whole;

pub(crate) use ids::{EnumId, FileId, MessageId};
pub(crate) use pool::{
    Behavior, Enum, FIELD_MASK, Field, File, Format, Kind, Message, Method, Pool, ProtoType,
    Service, Shape,
};
pub(crate) use source::Site;
