//! The roles that a field has by its name, which the option `role` can give to another.

/// What `role` calls a field that has no role.
pub(crate) const NO_ROLE: &str = "none";

macro_rules! roles {
    ($($role:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Role { $($role),* }

        impl Role {
            pub const ALL: &[Self] = &[$(Self::$role),*];

            /// What the option calls it. But for `identity`, that is the name of its field in the AIPs.
            pub fn name(self) -> &'static str {
                match self { $(Self::$role => $name),* }
            }
        }
    };
}

roles! {
    ValidateOnly "validate_only" RequestId "request_id" AllowMissing "allow_missing"
    ShowDeleted "show_deleted" Force "force" Filter "filter" OrderBy "order_by" ReadMask "read_mask"
    Etag "etag" Uid "uid" CreateTime "create_time" UpdateTime "update_time" DeleteTime "delete_time"
    Deleted "deleted" Identity "identity"
}

impl Role {
    pub fn called(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|role| role.name() == name)
    }
}
