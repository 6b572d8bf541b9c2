//! What annotations and method shapes say about a field. Generated files name these.

pub type Flags = u64;

pub const REQUIRED: Flags = 1;
pub const OUTPUT_ONLY: Flags = 1 << 1;
pub const INPUT_ONLY: Flags = 1 << 2;
pub const IMMUTABLE: Flags = 1 << 3;
pub const UNORDERED_LIST: Flags = 1 << 4;
pub const IDENTIFIER: Flags = 1 << 5;
pub const UUID4: Flags = 1 << 6;
/// `IPV4_OR_IPV6` sets both.
pub const IPV4: Flags = 1 << 7;
pub const IPV6: Flags = 1 << 8;
/// A proto2 group.
pub const GROUP: Flags = 1 << 9;
/// A page token is not bound to it.
pub const UNBOUND: Flags = 1 << 10;

// The roles, whose order is part of format 3. One of a scalar type may be wrapped, unless it holds a resource name.

/// A resource's own name.
pub const NAME: Flags = 1 << 16;
pub const ETAG: Flags = 1 << 17;
/// The name of the resource that a request acts on.
pub const TARGET: Flags = 1 << 18;
pub const PARENT: Flags = 1 << 19;
/// The resource in a request that creates it.
pub const CREATED: Flags = 1 << 20;
pub const RESOURCE_ID: Flags = 1 << 21;
/// The resource in a request that updates it.
pub const PATCH: Flags = 1 << 22;
/// On a `PATCH` that has no mask and is bound to HTTP `put`.
pub const REPLACES: Flags = 1 << 23;
pub const UPDATE_MASK: Flags = 1 << 24;
pub const ALLOW_MISSING: Flags = 1 << 25;
pub const READ_MASK: Flags = 1 << 26;
pub const PAGE_TOKEN: Flags = 1 << 27;
pub const PAGE_SIZE: Flags = 1 << 28;
pub const SKIP: Flags = 1 << 29;
pub const FILTER: Flags = 1 << 30;
pub const ORDER_BY: Flags = 1 << 31;
pub const ITEMS: Flags = 1 << 32;
pub const NEXT_PAGE_TOKEN: Flags = 1 << 33;
pub const TOTAL_SIZE: Flags = 1 << 34;
pub const VALIDATE_ONLY: Flags = 1 << 35;
pub const REQUEST_ID: Flags = 1 << 36;
pub const SHOW_DELETED: Flags = 1 << 37;
pub const FORCE: Flags = 1 << 38;
pub const UID: Flags = 1 << 39;
pub const CREATE_TIME: Flags = 1 << 40;
pub const UPDATE_TIME: Flags = 1 << 41;
pub const DELETE_TIME: Flags = 1 << 42;
pub const DELETED: Flags = 1 << 43;
/// What tells apart the items of a List that have no name.
pub const ROW_ID: Flags = 1 << 44;
/// When a soft-deleted resource will be purged.
pub const PURGE_TIME: Flags = 1 << 45;

pub(crate) const FIRST_ROLE: u32 = NAME.trailing_zeros();
pub(crate) const SWITCHES: Flags = VALIDATE_ONLY | ALLOW_MISSING | SHOW_DELETED | FORCE;
/// The times and marks that a plan sets.
pub(crate) const STAMPS: Flags = UID | CREATE_TIME | UPDATE_TIME | DELETE_TIME | DELETED;
pub(crate) const MASKS: Flags = UPDATE_MASK | READ_MASK;
pub(crate) const FORMAT: Flags = UUID4 | IPV4 | IPV6;
/// What validation looks for.
pub(crate) const CHECKED: Flags = REQUIRED | FORMAT | PATCH;
/// What an update never takes from the patch at the top level.
pub(crate) const IDENTITY: Flags = NAME | ETAG;
/// What stays when only its parent is replaced and the patch leaves it out.
pub(crate) const STICKY: Flags = INPUT_ONLY | IMMUTABLE;
pub(crate) const PROTECTED: Flags = OUTPUT_ONLY | STICKY;
