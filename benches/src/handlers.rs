//! What the handlers of Create, Get and List call, on a resource of 21 fields.

use std::cmp::Reverse;
use std::hint::black_box;

use prost::Message as _;
use prost_aip::prelude::*;
use prost_aip::{ListQuery, PageTokens};
use prost_types::{FieldMask, Timestamp};
use sha2::{Digest, Sha256};

use crate::api::product::{Delivery, State};
use crate::api::{
    CreateProductRequest, GetProductRequest, ListProductsRequest, Maker, Product, Size, Variant,
};
use crate::report::{Goal, Report};

/// Every field is set.
pub fn product(number: i32) -> Product {
    let variant = |code: &str| Variant { code: code.into(), colour: "walnut".into(), sold: 12 };
    let time = Some(Timestamp { seconds: 1_700_000_000, nanos: 5_000 });
    Product {
        name: format!("shops/north/products/p{number:05}"),
        uid: "0b3c1f6e-8a52-4d7b-9c41-2e6f5a7d9b10".into(),
        title: "Writing desk".into(),
        description: "A desk of solid oak, with two drawers and a hole for cables.".into(),
        sku: "DESK-0042".into(),
        supplier_key: "key-7731".into(),
        stock: number % 40,
        price_cents: i64::from(number * 7919 % 50_000),
        weight: 21.5,
        is_listed: number % 3 != 0,
        state: State::Active.into(),
        maker: Some(Maker {
            display_name: "Oak works".into(),
            email: "sales@example.com".into(),
            is_verified: true,
        }),
        size: Some(Size { width: 120, height: 75, depth: 60 }),
        variants: vec![variant("small"), variant("medium"), variant("large")],
        labels: [("room".into(), "office".into()), ("wood".into(), "oak".into())].into(),
        regional_cents: [("eu".into(), 31_000), ("us".into(), 33_000)].into(),
        delivery: Some(Delivery::ShippingDays(5)),
        create_time: time,
        update_time: time,
        etag: "\"mJ0xT3kq8Zr1Vb6Yc2Nd5Hs7\"".into(),
    }
}

fn create_by_hand(request: CreateProductRequest) -> Result<Product, &'static str> {
    let is_id = |id: &str| !matches!(id, "" | "-" | "." | "..") && !id.contains('/');
    let mut product = request.product.ok_or("no product")?;
    if product.title.is_empty()
        || product.maker.as_ref().is_some_and(|maker| maker.display_name.is_empty())
        || product.variants.iter().any(|variant| variant.code.is_empty())
    {
        return Err("a required field is empty");
    }
    if !request.parent.strip_prefix("shops/").is_some_and(is_id) || !is_id(&request.product_id) {
        return Err("a bad parent or id");
    }
    product.name = [&request.parent, "/products/", &request.product_id].concat();
    if product.name.len() > 8192 {
        return Err("too long");
    }
    product.uid.clear();
    product.etag.clear();
    (product.state, product.create_time, product.update_time) = (0, None, None);
    if let Some(maker) = &mut product.maker {
        maker.is_verified = false;
    }
    for variant in &mut product.variants {
        variant.sold = 0;
    }
    Ok(product)
}

/// It moves what the mask names to a new message.
fn read_by_hand(request: &GetProductRequest, mut from: Product) -> Result<Product, &'static str> {
    use std::mem::take;
    let mut to = Product::default();
    for path in &request.read_mask.as_ref().ok_or("no mask")?.paths {
        match path.trim() {
            "name" => to.name = take(&mut from.name),
            "uid" => to.uid = take(&mut from.uid),
            "title" => to.title = take(&mut from.title),
            "description" => to.description = take(&mut from.description),
            "sku" => to.sku = take(&mut from.sku),
            "stock" => to.stock = from.stock,
            "price_cents" | "priceCents" => to.price_cents = from.price_cents,
            "variants" => to.variants = take(&mut from.variants),
            "labels" => to.labels = take(&mut from.labels),
            "maker.display_name" | "maker.displayName" => {
                if let Some(maker) = from.maker.as_mut().filter(|it| !it.display_name.is_empty()) {
                    to.maker.get_or_insert_default().display_name = take(&mut maker.display_name);
                }
            }
            _ => return Err("unknown path"),
        }
    }
    Ok(to)
}

/// It parses nothing and seals no token.
fn list_by_hand(rows: &[Product], least_stock: i32, is_listed: bool) -> (Vec<Product>, String) {
    fn key(row: &Product) -> (Reverse<i64>, &str) {
        (Reverse(row.price_cents), &row.name)
    }
    let mut found: Vec<_> =
        rows.iter().filter(|row| row.stock >= least_stock && row.is_listed == is_listed).collect();
    found.select_nth_unstable_by_key(50, |row| key(row));
    found.truncate(50);
    found.sort_unstable_by_key(|row| key(row));
    let token = format!("{} {}", found[49].price_cents, found[49].name);
    let mut page: Vec<_> = found.into_iter().cloned().collect();
    for product in &mut page {
        product.supplier_key.clear();
    }
    (page, token)
}

pub fn measure(report: &mut Report) {
    let stored = product(26);
    let create = CreateProductRequest {
        parent: "shops/north".into(),
        product: Some(stored.clone()),
        product_id: "desk".into(),
    };
    let ours = |request: CreateProductRequest| request.into_resource(String::new);
    assert_eq!(ours(create.clone()).unwrap(), create_by_hand(create.clone()).unwrap());
    report.against_hand_written_on("into_resource", 1.5, || create.clone(), ours, create_by_hand);

    let paths = ["name", "title", "maker.display_name"].map(String::from).into();
    let get = GetProductRequest { name: stored.name.clone(), read_mask: Some(FieldMask { paths }) };
    let ours = |mut product| black_box(&get).apply_read_mask(&mut product).map(|()| product);
    let by_hand = |product| read_by_hand(black_box(&get), product);
    assert_eq!(ours(stored.clone()).unwrap(), by_hand(stored.clone()).unwrap());
    report.against_hand_written_on(
        "apply_read_mask, three paths",
        1.5,
        || stored.clone(),
        ours,
        by_hand,
    );

    report.ratio(
        "compute_etag",
        "time / SHA-256 of encode_to_vec",
        Goal::AtMost(2.0),
        || black_box(&stored).compute_etag(),
        || Sha256::digest(black_box(&stored).encode_to_vec()),
    );

    let (rows, tokens) = ((0..2_000).map(product).collect::<Vec<_>>(), PageTokens::new([7; 32]));
    let list = ListProductsRequest {
        page_size: 50,
        filter: "stock >= 10 AND is_listed = true".into(),
        order_by: "price_cents desc".into(),
        ..ListProductsRequest::default()
    };
    let ours =
        || ListQuery::new(black_box(&list), &tokens).unwrap().respond(black_box(&rows)).unwrap();
    let by_hand = || list_by_hand(black_box(&rows), black_box(10), black_box(true));
    assert_eq!(ours().products, by_hand().0);
    report.against_hand_written("ListQuery, 50 of 2,000 rows", 1.5, ours, by_hand);
}
