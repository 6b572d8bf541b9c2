//! JSON text apart from any type: what is wrong with it, and what stands where.

use std::borrow::Cow;
use std::fmt;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use serde_json::de::StrRead;
use serde_json::value::RawValue;

use crate::refusal::Refusal;

/// What people write for JSON, and JSON lacks. No other word is repeated: it could be a secret.
const WORDS: [&str; 9] =
    ["nan", "infinity", "-infinity", "inf", "-inf", "undefined", "none", "true", "false"];

/// The body without its byte order mark.
pub fn text(body: &[u8]) -> Result<&str, Refusal> {
    let text = std::str::from_utf8(body).map_err(|error| {
        Refusal::invalid_json(&format!("the byte at offset {} is not UTF-8", error.valid_up_to()))
    })?;
    Ok(text.strip_prefix('\u{feff}').unwrap_or(text))
}

/// Whether it is `{}`, but for spaces.
pub fn is_empty_object(json: &str) -> bool {
    let inside = json.trim_ascii().strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    inside.is_some_and(|inside| inside.trim_start_matches([' ', '\t', '\n', '\r']).is_empty())
}

/// The caller has limited the depth.
pub fn parser(json: &str) -> serde_json::Deserializer<StrRead<'_>> {
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.disable_recursion_limit();
    parser
}

pub fn check(json: &str) -> Result<(), Refusal> {
    serde_json::from_str::<IgnoredAny>(json).map(drop).map_err(|error| explain(json, &error))
}

#[cold]
pub fn explain(json: &str, error: &serde_json::Error) -> Refusal {
    let line = json.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let culprit = culprit(line.as_bytes(), error.column().saturating_sub(1));
    Refusal::invalid_json(&match culprit.filter(|_| error.is_syntax()) {
        Some(culprit) => format!("{error}, where it has {culprit}"),
        None => error.to_string(),
    })
}

fn culprit(line: &[u8], at: usize) -> Option<String> {
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    let (before, rest) = line.split_at_checked(at)?;
    match rest {
        [b'/', second @ (b'/' | b'*'), ..] => {
            Some(format!("a comment, \"/{}\"", char::from(*second)))
        }
        [b'#', ..] => Some("a comment, \"#\"".to_owned()),
        [first, ..] if is_in_word(&first) => {
            let start = at - before.iter().rev().take_while(is_in_word).count();
            let end = at + rest.iter().take_while(is_in_word).count();
            let word = std::str::from_utf8(&line[start..end]).ok()?;
            if WORDS.iter().any(|known| known.eq_ignore_ascii_case(word)) {
                return Some(format!("{word} without quotes"));
            }
            let is_name = word.starts_with(|first: char| first.is_ascii_alphabetic())
                && !before[..start].ends_with(b"\\");
            is_name.then(|| "a word without quotes".to_owned())
        }
        [first @ (b'\'' | b',' | b':' | b';' | b'=' | b'[' | b']' | b'{' | b'}' | b'<'), ..] => {
            Some(format!("\"{}\"", char::from(*first)))
        }
        _ => None,
    }
}

/// Reads a key, and copies it only if it has an escape.
pub struct Key;

impl<'de> DeserializeSeed<'de> for Key {
    type Value = Cow<'de, str>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_str(self)
    }
}

impl<'de> Visitor<'de> for Key {
    type Value = Cow<'de, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a key")
    }

    #[inline]
    fn visit_borrowed_str<E>(self, key: &'de str) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(key))
    }

    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        Ok(Cow::Owned(key.to_owned()))
    }
}

/// Any crate in a build may turn on `arbitrary_precision`, and then `serde_json` gives a number as an
/// object with one key. No other key is borrowed from outside the text.
#[inline]
#[expect(clippy::ptr_arg, reason = "whether it is borrowed is the question")]
pub fn is_number_in_disguise(json: &str, key: &Cow<'_, str>) -> bool {
    matches!(key, Cow::Borrowed(key) if !json.as_bytes().as_ptr_range().contains(&key.as_ptr()))
}

/// Calls a function with each member of an object or an array, until that returns `false`.
struct Members<F>(F);

impl<'de, F: FnMut(&str, &'de str) -> bool> Visitor<'de> for Members<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        while let Some(key) = object.next_key_seed(Key)? {
            if !self.0(&key, object.next_value::<&RawValue>()?.get()) {
                return Err(A::Error::custom(""));
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> Result<(), A::Error> {
        while let Some(element) = array.next_element::<&RawValue>()? {
            if !self.0("", element.get()) {
                return Err(A::Error::custom(""));
            }
        }
        Ok(())
    }
}

/// Gives `visit` the key and the JSON of each member of the object or the array that `json` starts
/// with, while it returns `true`. Returns whether it got to the end.
pub fn all_members<'a>(json: &'a str, visit: impl FnMut(&str, &'a str) -> bool) -> bool {
    parser(json).deserialize_any(Members(visit)).is_ok()
}

/// The JSON of the member `name` of the object whose first key is the part `first_key` of `json`.
pub fn look_ahead<'a>(json: &'a str, first_key: &str, name: &str) -> Option<&'a str> {
    let offset = first_key.as_ptr().addr().checked_sub(json.as_ptr().addr())?;
    let (brace, mut found) = (json.get(..offset)?.rfind('{')?, None);
    all_members(&json[brace..], |key, value| {
        found = (key == name).then_some(value);
        found.is_none()
    });
    found
}

/// The text of the next value.
#[inline]
pub fn raw<'de, D: Deserializer<'de>>(parser: D) -> Result<&'de str, D::Error> {
    <&RawValue>::deserialize(parser).map(RawValue::get)
}

/// Enough of an array to show in a message.
pub fn start_of<'de, A: SeqAccess<'de>>(mut array: A) -> Result<String, A::Error> {
    let mut elements = String::new();
    while elements.len() < 200
        && let Some(element) = array.next_element::<&RawValue>()?
    {
        elements.extend(element.get().chars().take(200).chain([',']));
    }
    elements.pop();
    Ok(format!("[{elements}]"))
}
