//! `mask!`, whose paths are checked while compiling.

use std::borrow::Cow;

use super::origin::Origin;
use super::resolve::{At, Fault};
use super::syntax::Segment;
use super::tree::{ROOT, Tree};
use super::typed::Mask;
use crate::message::Message;
use crate::message::table::{MessageTable, same_text};

/// A [`Mask`] whose paths the compiler checks. A path that the message does not have fails the build.
///
/// A key is a string or integer literal in brackets, and `*` stands for every element.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::{Mask, mask};
///
/// let mask = mask!(Book: title, labels["genre"], editors.*.given_name);
/// assert_eq!(mask.paths(), ["editors.*.given_name", "labels.genre", "title"]);
/// assert_eq!(mask!(Book: *), Mask::all());
/// ```
#[macro_export]
macro_rules! mask {
    ($message:ty: *) => { $crate::Mask::<$message>::all() };
    ($message:ty: $($first:ident $(.$field:tt)* $([$key:literal] $(.$inner:tt)*)*),* $(,)?) => {{
        const PATHS: &[&[$crate::__private::Segment<'static>]] = &[$(&[
            $crate::__private::Segment::token(::core::stringify!($first)),
            $($crate::__private::Segment::token(::core::stringify!($field)),)*
            $(
                $crate::__private::Segment::Quoted(::core::concat!($key)),
                $($crate::__private::Segment::token(::core::stringify!($inner)),)*
            )*
        ]),*];
        const _: () = if let ::core::option::Option::Some(fault) = $crate::__private::first_fault::<$message>(PATHS) {
            ::core::panic!("{}", fault.as_str())
        };
        $crate::__private::literal_mask::<$message>(PATHS)
    }};
}

impl Segment<'static> {
    /// The segment for a Rust token: `*`, or an identifier that may be raw.
    #[must_use]
    pub const fn token(text: &'static str) -> Self {
        match text.as_bytes() {
            b"*" => Self::Wildcard,
            [b'r', b'#', ..] => Self::Bare(text.split_at(2).1),
            _ => Self::Bare(text),
        }
    }
}

/// `paths` have passed [`first_fault`].
#[must_use]
pub fn literal_mask<M: Message>(paths: &[&[Segment<'static>]]) -> Mask<M> {
    let mut tree = Tree::new();
    for path in paths {
        let (mut at, mut node) = (At::Message(M::TABLE), ROOT);
        for (index, &segment) in path.iter().enumerate() {
            if let Ok((step, inside)) = at.advance(segment, index + 1 == path.len()) {
                (at, node) =
                    (inside, step.make(&mut tree, node, || Cow::Borrowed(text_of(segment))));
            }
        }
        tree.finish(node);
    }
    Mask::from_tree(tree, Origin::Code)
}

const fn text_of(segment: Segment<'_>) -> &str {
    match segment {
        Segment::Bare(text) | Segment::Quoted(text) => text,
        Segment::Wildcard => "*",
    }
}

/// What is wrong with the first path that is wrong.
#[must_use]
pub const fn first_fault<M: Message>(mut paths: &[&[Segment<'_>]]) -> Option<Sentence> {
    while let [path, others @ ..] = paths {
        let (mut at, mut rest, mut previous) = (At::Message(M::TABLE), *path, "");
        while let [segment, after @ ..] = rest {
            match at.advance(*segment, after.is_empty()) {
                Ok((_, inside)) => (at, rest, previous) = (inside, after, text_of(*segment)),
                Err(fault) => return Some(describe(fault, previous, text_of(*segment))),
            }
        }
        paths = others;
    }
    None
}

const fn describe(fault: Fault, outer: &str, name: &str) -> Sentence {
    Sentence::of(&match fault {
        Fault::UnknownField(table) if is_oneof(table, name) => {
            ["`", name, "` is a oneof of `", table.name, "`; name one of its members"]
        }
        Fault::UnknownField(table) => ["`", table.name, "` has no field `", name, "`"],
        Fault::KeyOfMessage(table) => {
            ["`", table.name, "` is not a map, so it has no key `", name, "`"]
        }
        Fault::IntoList(_) => ["`", outer, "` is a list, so `.*` must follow it, not `", name, "`"],
        Fault::BadKey(_) => ["`", name, "` is not a key of `", outer, "`"],
        Fault::NoInside => ["`", outer, "` has no field `", name, "`"],
        Fault::MisplacedWildcard => {
            ["`", outer, "` is not a list or a map, so `", name, "` cannot lead into it"]
        }
    })
}

const fn is_oneof(table: &MessageTable, name: &str) -> bool {
    let mut rest = table.fields;
    while let [field, others @ ..] = rest {
        if same_text(field.oneof, name) {
            return true;
        }
        rest = others;
    }
    false
}

/// Text put together at compile time, where `format!` is not allowed.
pub struct Sentence {
    bytes: [u8; 512],
    length: usize,
}

impl Sentence {
    const fn of(mut parts: &[&str]) -> Self {
        let mut sentence = Self { bytes: [0; 512], length: 0 };
        while let [part, others @ ..] = parts {
            let (_, free) = sentence.bytes.split_at_mut(sentence.length);
            if let Some((place, _)) = free.split_at_mut_checked(part.len()) {
                place.copy_from_slice(part.as_bytes());
                sentence.length += part.len();
            }
            parts = others;
        }
        sentence
    }

    #[must_use]
    pub const fn as_str(&self) -> &str {
        match str::from_utf8(self.bytes.split_at(self.length).0) {
            Ok(text) => text,
            Err(_) => "a path is wrong",
        }
    }
}
