//! The words that a name is made of.

use heck::ToSnakeCase;

/// The words of a name in any case, in lower case.
pub(crate) fn split(name: &str) -> Vec<String> {
    name.to_snake_case().split('_').map(str::to_owned).collect()
}

/// Whether it prints as a space or as nothing, so that text with it looks like text without.
pub(crate) fn is_invisible(c: char) -> bool {
    // `escape_debug` knows what is printable. After a letter, it lets a combining mark pass.
    c.is_whitespace()
        || c.is_control()
        || (!c.is_ascii() && format!("a{c}").escape_debug().count() > 2)
}
