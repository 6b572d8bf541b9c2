//! Updating four paths: a required string, a number, a nested field and a map key.

use std::hint::black_box;

use prost_aip::Mask;
use prost_reflect::{DescriptorPool, DynamicMessage, MapKey, MessageDescriptor, ReflectMessage};
use prost_types::FieldMask;

use crate::api::Book;
use crate::book;
use crate::report::{Goal, Report};

pub const PATHS: [&str; 4] = ["title", "rating", "author.given_name", "labels.env"];

/// A path as a server's own code would hold it.
pub enum Path<'a> {
    Title,
    Rating,
    InPrint,
    Pages,
    GivenName,
    FamilyName,
    Tags,
    Labels,
    Label(&'a str),
    Ignored,
}

/// The key that follows `map` in `path`.
#[inline]
pub fn key_in<'a>(path: &'a str, map: &str) -> Option<&'a str> {
    let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    path.strip_prefix(map).filter(|key| !key.is_empty() && key.bytes().all(is_bare))
}

pub fn parse_path(path: &str) -> Result<Path<'_>, &'static str> {
    Ok(match path.trim() {
        "title" => Path::Title,
        "rating" => Path::Rating,
        "in_print" | "inPrint" => Path::InPrint,
        "pages" => Path::Pages,
        "author.given_name" | "author.givenName" => Path::GivenName,
        "author.family_name" | "author.familyName" => Path::FamilyName,
        "tags" => Path::Tags,
        "labels" => Path::Labels,
        "name" | "etag" | "create_time" | "createTime" | "author.verified" => Path::Ignored,
        other => Path::Label(key_in(other, "labels.").ok_or("unknown path")?),
    })
}

/// Like a `Mask`, the result is on the heap, and can be kept.
fn parse_by_hand(mask: &FieldMask) -> Result<Vec<Path<'_>>, &'static str> {
    mask.paths.iter().map(|path| parse_path(path)).collect()
}

/// Whether the patch leaves a required field under `path` empty.
pub fn lacks_required(path: &Path<'_>, patch: &Book) -> bool {
    match path {
        Path::Title => patch.title.is_empty(),
        Path::FamilyName => {
            patch.author.as_ref().is_some_and(|author| author.family_name.is_empty())
        }
        _ => false,
    }
}

/// It checks first, so that it changes all or nothing, and reuses the stored strings' memory.
fn update_by_hand(paths: &[Path<'_>], stored: &mut Book, patch: &Book) -> Result<(), &'static str> {
    if paths.iter().any(|path| lacks_required(path, patch)) {
        return Err("a required field is empty");
    }
    for path in paths {
        match (path, &patch.author) {
            (Path::Title, _) => stored.title.clone_from(&patch.title),
            (Path::Rating, _) => stored.rating = patch.rating,
            (Path::InPrint, _) => stored.in_print = patch.in_print,
            (Path::Pages, _) => stored.pages = patch.pages,
            (Path::GivenName, Some(sent)) => {
                stored.author.get_or_insert_default().given_name.clone_from(&sent.given_name);
            }
            (Path::GivenName, None) => {
                stored.author.iter_mut().for_each(|author| author.given_name.clear());
            }
            (Path::FamilyName, Some(sent)) => {
                stored.author.get_or_insert_default().family_name.clone_from(&sent.family_name);
            }
            (Path::FamilyName, None) => {
                stored.author.iter_mut().for_each(|author| author.family_name.clear());
            }
            (Path::Tags, _) => stored.tags.clone_from(&patch.tags),
            (Path::Labels, _) => stored.labels.clone_from(&patch.labels),
            (Path::Label(key), _) => match (patch.labels.get(*key), stored.labels.get_mut(*key)) {
                (Some(sent), Some(value)) => value.clone_from(sent),
                (Some(sent), None) => drop(stored.labels.insert((*key).to_owned(), sent.clone())),
                (None, _) => drop(stored.labels.remove(*key)),
            },
            (Path::Ignored, _) => {}
        }
    }
    Ok(())
}

/// prost's structs have no reflection, so they go to dynamic messages and back. This checks nothing.
fn update_by_reflection(
    descriptor: &MessageDescriptor,
    mask: &FieldMask,
    stored: &mut Book,
    patch: &Book,
) -> Option<()> {
    let dynamic = |book: &Book| {
        let mut message = DynamicMessage::new(descriptor.clone());
        message.transcode_from(book).ok().map(|()| message)
    };
    let (mut target, source) = (dynamic(stored)?, dynamic(patch)?);
    for path in &mask.paths {
        copy_path(path, &mut target, &source)?;
    }
    *stored = target.transcode_to().ok()?;
    Some(())
}

fn copy_path(path: &str, target: &mut DynamicMessage, source: &DynamicMessage) -> Option<()> {
    let (name, rest) = path.split_once('.').unwrap_or((path, ""));
    let field = source.descriptor().get_field_by_name(name)?;
    let sent = source.get_field(&field);
    if rest.is_empty() {
        target.set_field(&field, sent.into_owned());
    } else if field.is_map() {
        let key = MapKey::String(rest.to_owned());
        let value = sent.as_map()?.get(&key)?.clone();
        target.get_field_mut(&field).as_map_mut()?.insert(key, value);
    } else {
        copy_path(rest, target.get_field_mut(&field).as_message_mut()?, sent.as_message()?)?;
    }
    Some(())
}

pub fn measure(report: &mut Report) {
    let field_mask = FieldMask { paths: PATHS.map(String::from).into() };
    let (mask, paths) =
        (Mask::<Book>::try_from(&field_mask).unwrap(), parse_by_hand(&field_mask).unwrap());
    let pool =
        DescriptorPool::decode(&include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"))[..])
            .unwrap();
    let descriptor = pool.get_message_by_name("bench.v1.Book").unwrap();
    let patch = book("Children of Dune");
    let [mut ours, mut by_hand, mut reflected] = [book("Dune"), book("Dune"), book("Dune")];

    mask.update(&mut ours, &patch).unwrap();
    update_by_hand(&paths, &mut by_hand, &patch).unwrap();
    update_by_reflection(&descriptor, &field_mask, &mut reflected, &patch).unwrap();
    assert!(ours == patch && by_hand == patch && reflected == patch);

    report.against_hand_written(
        "update four paths, mask parsed",
        2.0,
        || black_box(&mask).update(black_box(&mut ours), black_box(&patch)),
        || update_by_hand(black_box(&paths), black_box(&mut by_hand), black_box(&patch)),
    );
    let id = "update four paths, parsing the mask";
    let mut parse_and_update = || {
        Mask::<Book>::try_from(black_box(&field_mask))?
            .update(black_box(&mut ours), black_box(&patch))
    };
    report.against_hand_written(id, 2.5, &mut parse_and_update, || {
        update_by_hand(
            &parse_by_hand(black_box(&field_mask))?,
            black_box(&mut by_hand),
            black_box(&patch),
        )
    });
    let reflect = || {
        update_by_reflection(
            &descriptor,
            black_box(&field_mask),
            black_box(&mut reflected),
            black_box(&patch),
        )
    };
    report.ratio(id, "prost-reflect's time / ours", Goal::AtLeast(20.0), reflect, parse_and_update);
}
