//! `apply_update` on a resource of 21 fields, against code that allocates nothing.

use std::collections::HashMap;
use std::hint::black_box;

use prost_aip::prelude::*;
use prost_types::FieldMask;
use smallvec::SmallVec;

use crate::api::{Maker, Product, UpdateProductRequest};
use crate::handlers::product;
use crate::masks::key_in;
use crate::report::Report;

/// A required string, a number, a nested field and a map key.
const PATHS: [&str; 4] = ["title", "stock", "maker.display_name", "labels.room"];
const ETAG: &str = "\"mJ0xT3kq8Zr1Vb6Yc2Nd5Hs7\"";

/// A path as a server's own code would hold it.
#[derive(Clone, Copy)]
enum Path<'a> {
    Title,
    Description,
    Sku,
    SupplierKey,
    Stock,
    PriceCents,
    Weight,
    IsListed,
    MakerName,
    MakerEmail,
    Size,
    Labels,
    Label(&'a str),
    RegionalCents,
    RegionalPrice(&'a str),
    Delivery,
    Ignored,
}

fn parse_path(path: &str) -> Option<Path<'_>> {
    Some(match path.trim() {
        "title" => Path::Title,
        "description" => Path::Description,
        "sku" => Path::Sku,
        "supplier_key" | "supplierKey" => Path::SupplierKey,
        "stock" => Path::Stock,
        "price_cents" | "priceCents" => Path::PriceCents,
        "weight" => Path::Weight,
        "is_listed" | "isListed" => Path::IsListed,
        "maker.display_name" | "maker.displayName" => Path::MakerName,
        "maker.email" => Path::MakerEmail,
        "size" => Path::Size,
        "labels" => Path::Labels,
        "regional_cents" | "regionalCents" => Path::RegionalCents,
        "download_uri" | "downloadUri" | "shipping_days" | "shippingDays" => Path::Delivery,
        "name" | "uid" | "state" | "etag" | "create_time" | "createTime" | "update_time"
        | "updateTime" | "maker.is_verified" | "maker.isVerified" => Path::Ignored,
        other => (key_in(other, "labels.").map(Path::Label))
            .or_else(|| key_in(other, "regional_cents.").map(Path::RegionalPrice))?,
    })
}

fn is_allowed(path: Path<'_>, patch: &Product, stored: &Product) -> bool {
    match path {
        Path::Title => !patch.title.is_empty(),
        Path::Sku => patch.sku == stored.sku,
        Path::MakerName => patch.maker.as_ref().is_some_and(|maker| !maker.display_name.is_empty()),
        Path::MakerEmail => patch.maker.is_some() && stored.maker.is_some(),
        _ => true,
    }
}

fn assign<T: PartialEq + Clone>(place: &mut T, value: &T) -> bool {
    let differs = place != value;
    if differs {
        place.clone_from(value);
    }
    differs
}

fn assign_entry<T: PartialEq + Clone>(
    stored: &mut HashMap<String, T>,
    sent: &HashMap<String, T>,
    key: &str,
) -> bool {
    match (sent.get(key), stored.get_mut(key)) {
        (Some(sent), Some(value)) => assign(value, sent),
        (Some(sent), None) => stored.insert(key.to_owned(), sent.clone()).is_none(),
        (None, _) => stored.remove(key).is_some(),
    }
}

fn write(path: Path<'_>, stored: &mut Product, patch: &Product) -> bool {
    let mut in_maker = |write: fn(&mut Maker, &Maker) -> bool| {
        patch.maker.as_ref().is_some_and(|sent| write(stored.maker.get_or_insert_default(), sent))
    };
    match path {
        Path::MakerName => in_maker(|it, sent| assign(&mut it.display_name, &sent.display_name)),
        Path::MakerEmail => in_maker(|it, sent| assign(&mut it.email, &sent.email)),
        Path::Title => assign(&mut stored.title, &patch.title),
        Path::Description => assign(&mut stored.description, &patch.description),
        Path::SupplierKey => assign(&mut stored.supplier_key, &patch.supplier_key),
        Path::Stock => assign(&mut stored.stock, &patch.stock),
        Path::PriceCents => assign(&mut stored.price_cents, &patch.price_cents),
        Path::Weight => assign(&mut stored.weight, &patch.weight),
        Path::IsListed => assign(&mut stored.is_listed, &patch.is_listed),
        Path::Size => assign(&mut stored.size, &patch.size),
        Path::Labels => assign(&mut stored.labels, &patch.labels),
        Path::Label(key) => assign_entry(&mut stored.labels, &patch.labels, key),
        Path::RegionalCents => assign(&mut stored.regional_cents, &patch.regional_cents),
        Path::RegionalPrice(key) => {
            assign_entry(&mut stored.regional_cents, &patch.regional_cents, key)
        }
        Path::Delivery => assign(&mut stored.delivery, &patch.delivery),
        Path::Sku | Path::Ignored => false,
    }
}

/// What `apply_update` does: it checks the target, the etag and the mask, and says if anything changed.
fn apply_by_hand(request: &UpdateProductRequest, stored: &mut Product) -> Option<bool> {
    let patch = request.product.as_ref()?;
    let is_stale = !patch.etag.is_empty() && patch.etag != stored.etag;
    if patch.name.is_empty() || patch.name != stored.name || is_stale {
        return None;
    }
    let mut paths = SmallVec::<[Path<'_>; 32]>::new();
    for path in &request.update_mask.as_ref()?.paths {
        paths.push(parse_path(path).filter(|path| is_allowed(*path, patch, stored))?);
    }
    let mut has_changed = false;
    for path in &paths {
        has_changed |= write(*path, stored, patch);
    }
    if has_changed {
        stored.etag.clear();
    }
    Some(has_changed)
}

/// Two requests take turns, so that each call changes all four values.
fn measure_with(report: &mut Report, id: &str, more_labels: usize) {
    let version = |text: &str, stock| {
        let mut product = Product { title: text.into(), stock, ..product(1) };
        text.clone_into(&mut product.maker.get_or_insert_default().display_name);
        product.labels.insert("room".into(), text.into());
        product.labels.extend((0..more_labels).map(|at| (format!("key{at}"), "value".into())));
        product
    };
    let requests = [("Standing desk", 5), ("Desk", 3)].map(|(text, stock)| UpdateProductRequest {
        product: Some(version(text, stock)),
        update_mask: Some(FieldMask { paths: PATHS.map(String::from).into() }),
    });
    let both = |stored: &mut Product, apply: fn(&UpdateProductRequest, &mut Product) -> bool| {
        black_box(&requests).iter().all(|request| {
            stored.etag.push_str(ETAG);
            apply(request, black_box(&mut *stored))
        })
    };
    let ours = |stored: &mut Product| both(stored, |it, to| it.apply_update(to).unwrap());
    let by_hand = |stored: &mut Product| both(stored, |it, to| apply_by_hand(it, to).unwrap());
    let [mut stored, mut twin] = [(); 2].map(|()| version("Desk", 3));
    stored.etag.clear();
    twin.etag.clear();
    assert!(ours(&mut stored) && by_hand(&mut twin) && stored == twin);
    assert!(crate::allocator::usage(|| by_hand(&mut twin)).allocations < 1.0);

    report.against_hand_written(id, 3.5, || ours(&mut stored), || by_hand(&mut twin));
    report.allocations(id, 0.0, || ours(&mut stored));
}

pub fn measure(report: &mut Report) {
    measure_with(report, "apply_update, four paths", 0);
    measure_with(report, "apply_update, four paths, 32 labels", 30);
}
