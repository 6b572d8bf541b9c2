//! The words that a name is made of.

use heck::ToSnakeCase;

/// The words of a name in any case, in lower case.
pub(crate) fn split(name: &str) -> Vec<String> {
    name.to_snake_case().split('_').map(str::to_owned).collect()
}
