//! Carries the fields that prost drops from a stored encoding over to a new one.

use std::collections::{BTreeMap, HashMap, VecDeque};

use prost::bytes::Bytes;
use prost::encoding::{WireType, encode_key, encode_varint};

use crate::error::{Code, Error};
use crate::message::Message;
use crate::message::canonical::Canonical;
use crate::message::dynamic::Dynamic;
use crate::message::record::Record;
use crate::message::table::{Field, MAX_DEPTH, MessageTable, Shape};

/// `new` with the fields of `stored` that an `R` does not have, at any depth. Both are encodings of an
/// `R`. `None` if there are no such fields.
///
/// prost drops them, so without this an older server would strip what a newer one stored. They go only
/// with a message, map entry or list element that `new` has removed.
///
/// # Errors
///
/// `FAILED_PRECONDITION` if a list element has such fields and `new` may have changed it, since nothing
/// tells which of the new elements it has become.
pub fn keep_unknown_fields<R: Message>(
    stored: &[u8],
    new: &[u8],
) -> Result<Option<Vec<u8>>, Error> {
    if !has_unknown(stored, R::TABLE, 0) {
        return Ok(None);
    }
    graft(stored, new, R::TABLE, 0).map(Some).map_err(|field| {
        let message = format!(
            "an element of `{}` has fields that this server does not know, and changing it would lose them",
            field.name
        );
        Error::new(Code::FailedPrecondition, "UNKNOWN_STORED_FIELDS", message).in_domain(R::TABLE.domain)
    })
}

/// Each field, and all its bytes.
fn records(mut encoded: &[u8]) -> impl Iterator<Item = (Record<'_>, &[u8])> {
    std::iter::from_fn(move || {
        let start = encoded;
        let record = Record::take(&mut encoded)?;
        Some((record, &start[..start.len() - encoded.len()]))
    })
}

const KEY: u32 = 1;
const VALUE: u32 = 2;

/// The key or the value of a map entry. It is empty if it is the default.
fn part(entry: &[u8], number: u32) -> &[u8] {
    let found = records(entry).filter(|(record, _)| record.number == number).last();
    found.map(|(record, _)| record.payload).unwrap_or_default()
}

/// Other encoders write a key that is zero, and prost does not.
fn key_of(entry: &[u8]) -> &[u8] {
    let is_text = |(record, _): (Record<'_>, _)| {
        record.number == KEY && record.wire_type == WireType::LengthDelimited
    };
    let key = part(entry, KEY);
    if records(entry).any(is_text) || key.iter().any(|&byte| byte != 0) { key } else { &[] }
}

fn has_unknown(encoded: &[u8], table: &MessageTable, depth: u32) -> bool {
    depth < MAX_DEPTH
        && records(encoded).any(|(record, _)| {
            let Some(field) = table.numbered(record.number) else { return true };
            let is_map = matches!(field.shape, Shape::Map(_));
            let inside = || if is_map { part(record.payload, VALUE) } else { record.payload };
            field.table().is_some_and(|inner| has_unknown(inside(), inner, depth + 1))
        })
}

type Payloads<'a> = BTreeMap<u32, Vec<&'a [u8]>>;

/// An error is the list that is at fault.
fn graft(
    stored: &[u8],
    new: &[u8],
    table: &MessageTable,
    depth: u32,
) -> Result<Vec<u8>, &'static Field> {
    if !has_unknown(stored, table, depth) {
        return Ok(new.to_vec());
    }
    let (mut olds, mut news) = (Payloads::new(), Payloads::new());
    records(new)
        .for_each(|(record, _)| news.entry(record.number).or_default().push(record.payload));

    // The unknown fields come first, so that a member of a oneof that is set now displaces them.
    let mut out = Vec::new();
    for (record, whole) in records(stored) {
        if table.numbered(record.number).is_some() {
            olds.entry(record.number).or_default().push(record.payload);
        } else if !news.contains_key(&record.number) {
            out.extend(whole);
        }
    }
    let mut grafted = HashMap::new();
    for field in table.fields {
        if let (Some(inner), Some(olds), Some(news)) =
            (field.table(), olds.get(&field.number), news.get(&field.number))
        {
            grafted.insert(
                field.number,
                graft_field(field, inner, olds, news, depth + 1)?.into_iter(),
            );
        }
    }
    for (record, whole) in records(new) {
        match grafted.get_mut(&record.number).and_then(Iterator::next) {
            Some(payload) => write(record.number, record.wire_type, &payload, &mut out),
            None => out.extend(whole),
        }
    }
    Ok(out)
}

/// One payload for each of `news`.
fn graft_field(
    field: &'static Field,
    table: &'static MessageTable,
    olds: &[&[u8]],
    news: &[&[u8]],
    depth: u32,
) -> Result<Vec<Vec<u8>>, &'static Field> {
    match field.shape {
        Shape::Plain | Shape::Optional => {
            news.iter().map(|new| graft(&olds.concat(), new, table, depth)).collect()
        }
        Shape::Map(_) => {
            let olds: HashMap<_, _> =
                olds.iter().map(|entry| (key_of(entry), part(entry, VALUE))).collect();
            let graft_entry = |entry: &&[u8]| {
                let old = olds.get(key_of(entry)).copied().unwrap_or_default();
                let keys = records(entry).filter(|(record, _)| record.number == KEY);
                let mut out: Vec<u8> = keys.flat_map(|(_, whole)| whole).copied().collect();
                let value = graft(old, part(entry, VALUE), table, depth)?;
                write(VALUE, WireType::LengthDelimited, &value, &mut out);
                Ok(out)
            };
            news.iter().map(graft_entry).collect()
        }
        Shape::List => graft_list(field, table, olds, news, depth),
    }
}

/// The stored elements that are equal as far as this server can tell.
#[derive(Default)]
struct LookAlikes<'a> {
    unpaired: VecDeque<&'a [u8]>,
    has_unknown: bool,
    is_used: bool,
}

fn graft_list(
    field: &'static Field,
    table: &'static MessageTable,
    olds: &[&[u8]],
    news: &[&[u8]],
    depth: u32,
) -> Result<Vec<Vec<u8>>, &'static Field> {
    let known = |element: &[u8]| {
        let mut form = Vec::new();
        Canonical::default().message(
            &Dynamic::decode(table, &Bytes::copy_from_slice(element)),
            table,
            depth,
            &mut form,
        );
        form
    };
    let mut groups: HashMap<Vec<u8>, LookAlikes<'_>> = HashMap::new();
    for old in olds {
        let group = groups.entry(known(old)).or_default();
        group.unpaired.push_back(old);
        group.has_unknown |= has_unknown(old, table, depth);
    }
    let (mut elements, mut has_new) = (Vec::new(), false);
    for new in news {
        let old = groups.get_mut(&known(new)).and_then(|group| {
            group.is_used = true;
            group.unpaired.pop_front()
        });
        has_new |= old.is_none();
        elements.push(graft(old.unwrap_or_default(), new, table, depth)?);
    }
    let is_in_doubt = |group: &LookAlikes<'_>| {
        group.has_unknown && !group.unpaired.is_empty() && (has_new || group.is_used)
    };
    if groups.values().any(is_in_doubt) { Err(field) } else { Ok(elements) }
}

fn write(number: u32, wire_type: WireType, payload: &[u8], out: &mut Vec<u8>) {
    encode_key(number, wire_type, out);
    if wire_type == WireType::StartGroup {
        out.extend(payload);
        encode_key(number, WireType::EndGroup, out);
    } else {
        encode_varint(payload.len() as u64, out);
        out.extend(payload);
    }
}
