//! Items, and an update that takes every route at once.

use prost_aip::prelude::*;
use prost_aip::{Error, Mask};
use prost_types::FieldMask;
use update_tests::holder::Holder;
use update_tests::items::{Item, Key, UpdateItemRequest};

pub fn item(fill: impl FnOnce(&mut Item)) -> Item {
    with(&Item { name: "items/i".into(), ..Item::default() }, fill)
}

pub fn with(item: &Item, change: impl FnOnce(&mut Item)) -> Item {
    let mut item = item.clone();
    change(&mut item);
    item
}

/// What a Get gives, after `change`.
pub fn read(stored: &Item, change: impl FnOnce(&mut Item)) -> Item {
    with(&with(stored, Item::clear_input_only), change)
}

/// Each is an id, then a material and a fingerprint, with `/` between them.
pub fn keys(keys: &str) -> Vec<Key> {
    let key = |text: &str| {
        let mut parts = text.split('/').map(String::from);
        let mut next = || parts.next().unwrap_or_default();
        Key { id: next(), material: next(), fingerprint: next(), note: next(), ..Key::default() }
    };
    keys.split_whitespace().map(key).collect()
}

pub fn mask(paths: &str) -> FieldMask {
    FieldMask { paths: paths.split(',').map(String::from).collect() }
}

pub fn request(paths: &str, patch: &Item) -> UpdateItemRequest {
    UpdateItemRequest { item: Some(patch.clone()), update_mask: Some(mask(paths)) }
}

/// The reason, and the fields that it blames.
pub fn refusal(error: &Error) -> String {
    let fields: Vec<_> =
        error.violations().iter().map(|it| it.field().trim_start_matches("item.")).collect();
    format!("{} {}", error.reason(), fields.join(" "))
}

/// `apply_update`, `Mask::update` and an update without accessors must all give this.
#[track_caller]
pub fn update(stored: &Item, paths: &str, patch: &Item) -> Result<Item, String> {
    let mut by_request = stored.clone();
    let result = request(paths, patch).apply_update(&mut by_request).map_err(|it| refusal(&it));
    assert_eq!(result.clone().unwrap_or(false), by_request != *stored);
    let result = result.map(drop);

    let mut by_mask = stored.clone();
    let mask = Mask::parse(paths).unwrap();
    assert_eq!(mask.update(&mut by_mask, patch).map_err(|it| refusal(&it)), result);

    let hold = |item: &Item| Holder { item: Some(item.clone()), ..Holder::default() };
    let mut holder = hold(stored);
    let mask = Mask::from_paths(paths.split(',').map(|path| format!("item.{path}"))).unwrap();
    assert_eq!(mask.update(&mut holder, &hold(patch)).map_err(|it| refusal(&it)), result);

    assert_eq!((&by_mask, holder.item.as_ref()), (&by_request, Some(&by_request)));
    result.map(|()| by_request)
}
