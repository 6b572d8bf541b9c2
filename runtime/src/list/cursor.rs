//! Where a page starts, and its form inside a token.

// The format is in docs/internals/formats.md.

use std::cmp::Ordering;

use super::filter::datum::Datum;
use super::filter::route::Type;
use super::order_by::SortKey;
use super::tokens::PageTokens;
use crate::message::Fields;

#[derive(Clone, Default)]
pub(crate) struct Cursor {
    /// The sort keys of a row before the page, or none at the start of the list.
    pub after: Vec<Datum<'static>>,
    /// How many rows lie between that row and the page.
    pub offset: u64,
}

impl Cursor {
    /// Whether `row` comes after the keys. Every row does if there are none.
    #[inline]
    pub fn precedes(&self, row: &dyn Fields, keys: &[SortKey]) -> bool {
        self.after.is_empty() || self.order_of(row, keys).is_gt()
    }

    /// Whether `row` has just the keys.
    pub fn is_at(&self, row: &dyn Fields, keys: &[SortKey]) -> bool {
        !self.after.is_empty() && self.order_of(row, keys).is_eq()
    }

    /// How `row` sorts against the keys.
    fn order_of(&self, row: &dyn Fields, keys: &[SortKey]) -> Ordering {
        let mut orders = std::iter::zip(keys, &self.after)
            .map(|(key, after)| key.direct(key.path().read(row).order(after)));
        orders.find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// The cursor that follows a page of `size` rows which started here and ends in `last`.
    pub fn encode_next(&self, last: &dyn Fields, size: usize, keys: &[SortKey]) -> Vec<u8> {
        let after: Vec<_> = keys.iter().map(|key| key.path().read(last)).collect();
        let keyset = encode(&after, 0);
        if keyset.len() <= PageTokens::MAX_CURSOR {
            return keyset;
        }
        // Counting from the last keys that did fit leaves only the rows since then open to shifts.
        encode(&self.after, self.offset.saturating_add(size as u64))
    }

    /// `None` unless it fits `keys`, as when a field has changed its type since.
    pub fn decode(mut bytes: &[u8], keys: &[SortKey]) -> Option<Self> {
        let offset = u64::from_be_bytes(take(&mut bytes)?);
        let keys = if bytes.is_empty() { &[] } else { keys };
        let after = keys.iter().map(|key| take_datum(&mut bytes, key.path().route.leads_to));
        let after = after.collect::<Option<_>>()?;
        bytes.is_empty().then_some(Self { after, offset })
    }
}

fn encode(after: &[Datum<'_>], offset: u64) -> Vec<u8> {
    let mut out = offset.to_be_bytes().to_vec();
    for datum in after {
        let (tag, contents): (u8, &[u8]) = match datum {
            Datum::Null => (b'-', &[]),
            Datum::Int(value) => (b'i', &value.to_be_bytes()),
            Datum::Float(value) => (b'f', &value.to_be_bytes()),
            Datum::Text(value) => (b's', value.as_bytes()),
            Datum::Bytes(value) => (b'b', value),
        };
        out.push(tag);
        // What is too long for this is too long for a token.
        out.extend(u16::try_from(contents.len()).unwrap_or(u16::MAX).to_be_bytes());
        out.extend(contents);
    }
    out
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

fn take_datum(bytes: &mut &[u8], wanted: Type) -> Option<Datum<'static>> {
    let [tag] = take(bytes)?;
    let length = usize::from(u16::from_be_bytes(take(bytes)?));
    let contents = bytes.split_off(..length)?;
    let (expected, datum) = match wanted {
        _ if tag == b'-' => return Some(Datum::Null),
        Type::String => (b's', Datum::Text(str::from_utf8(contents).ok()?.to_owned().into())),
        Type::Bytes => (b'b', Datum::Bytes(contents.to_vec().into())),
        Type::Float | Type::Double => {
            (b'f', Datum::Float(f64::from_be_bytes(contents.try_into().ok()?)))
        }
        _ => (b'i', Datum::Int(i128::from_be_bytes(contents.try_into().ok()?))),
    };
    (tag == expected).then_some(datum)
}
