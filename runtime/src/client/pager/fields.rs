//! Reading and writing paging fields, whichever types prost was told to give them.

use std::collections::{BTreeMap, HashMap};

use prost::Message;
use prost::bytes::Bytes;

/// A string or bytes field that holds a page token.
pub trait TokenField: AsRef<[u8]> + Sized {
    /// `None` if it is a string and `token` is not UTF-8.
    fn from_token(token: &[u8]) -> Option<Self>;

    /// The token in `field`, which may be unset.
    #[inline]
    fn read(field: Option<&Self>) -> &[u8] {
        field.map_or(&[], Self::as_ref)
    }
}

impl TokenField for String {
    fn from_token(token: &[u8]) -> Option<Self> {
        std::str::from_utf8(token).ok().map(str::to_owned)
    }
}

impl TokenField for Vec<u8> {
    fn from_token(token: &[u8]) -> Option<Self> {
        Some(token.to_vec())
    }
}

impl TokenField for Bytes {
    fn from_token(token: &[u8]) -> Option<Self> {
        Some(Self::copy_from_slice(token))
    }
}

/// A list or map field, as the items `T` in order.
pub trait ItemsField<T> {
    /// Maps are in key order.
    fn into_items(self) -> Vec<T>;
}

impl<T> ItemsField<T> for Vec<T> {
    #[inline]
    fn into_items(self) -> Vec<T> {
        self
    }
}

/// Items of type `bytes` are always `Bytes`, since the generator may not know which prost chose.
impl ItemsField<Bytes> for Vec<Vec<u8>> {
    fn into_items(self) -> Vec<Bytes> {
        self.into_iter().map(Bytes::from).collect()
    }
}

impl<K: Ord, V: Into<T>, T, S> ItemsField<(K, T)> for HashMap<K, V, S> {
    fn into_items(self) -> Vec<(K, T)> {
        let mut items: Vec<_> = self.into_iter().map(|(key, value)| (key, value.into())).collect();
        items.sort_unstable_by(|(left, _), (right, _)| left.cmp(right));
        items
    }
}

impl<K, V: Into<T>, T> ItemsField<(K, T)> for BTreeMap<K, V> {
    fn into_items(self) -> Vec<(K, T)> {
        self.into_iter().map(|(key, value)| (key, value.into())).collect()
    }
}

/// The value of an integer or of any crate's wrapper for one: prost encodes them all alike.
pub fn total(count: &impl Message) -> Option<i64> {
    const TAG_AND_LONGEST_VARINT: usize = 11;
    let mut encoded = [0; TAG_AND_LONGEST_VARINT];
    count.encode(&mut encoded.as_mut_slice()).ok()?;
    i64::decode(encoded.get(..count.encoded_len())?).ok()
}
