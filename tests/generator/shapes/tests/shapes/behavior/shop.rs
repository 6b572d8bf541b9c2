use prost_aip::prelude::*;
use prost_aip::{Code, Filter, ListQuery, Mask, PageTokens};

use super::generated::odd::shop::v1::{
    CreateItemRequest, GetItemRequest, Item, ListImagesResponse, ListItemsRequest,
    ListItemsResponse, ListPricesRequest, ListPricesResponse, UpdateItemRequest,
};
use crate::text::{assert_is, make, server, violated_fields};

/// A value for each field that a client can write, but for the oneof.
const FIELDS: &[(&str, &str)] = &[
    ("title", ": 'Lamp'"),
    ("price", "{ currency: 'EUR' cents: -250 rounding: ROUNDING_UP market: 'spot' }"),
    ("old_prices", "{ currency: 'DEM' history { values: [1.5, 2] start_time { seconds: 9 } } }"),
    ("regional_prices", "{ key: 'uk' value { currency: 'GBP' notes { key: 'a' value: 'b' } } }"),
    ("image", ": '\\377'"),
    ("thumbnail", ": ''"),
    ("attachments", ": ['a', '']"),
    ("images_by_size", ": [{ key: 16 value: 's' }, { key: -1 value: 'm' }]"),
    ("labels", ": [{ key: 'env' value: 'prod' }, { key: 'team' value: 'red' }]"),
    ("states", "{ key: true value: STATE_SOLD }"),
    ("state", ": STATE_SOLD"),
    ("replacement", "{ title: 'Torch' replacement { title: 'Candle' } }"),
    ("part", "{ serial: 'p1' item { title: 'Bulb' } parts { serial: 'p2' } }"),
    ("expire_time", "{ seconds: 1700000000 nanos: 5 }"),
    ("warranty", "{ seconds: 90 }"),
    (
        "extra",
        "{ fields { key: 'a' value { struct_value { fields { key: 'b' value { number_value: 2 } } } } } }",
    ),
    (
        "anything",
        "{ list_value { values { null_value: NULL_VALUE } values { bool_value: true } } }",
    ),
    ("detail", "{ type_url: 'x/y' value: 'z' }"),
    ("visible_fields", "{ paths: 'title' }"),
    ("stock", "{}"),
    ("nickname", "{ value: 'Lampy' }"),
    ("checksum", "{ value: 'c' }"),
    ("weights", ": [{ value: 0.5 }, {}]"),
    ("switches", "{ key: 'on' value { value: true } }"),
];

const OFFERS: &[(&str, &str)] = &[
    ("sale", "{ currency: 'EUR' }"),
    ("coupon", ": ''"),
    ("bundle", "{ title: 'Set' }"),
    ("free", "{}"),
    ("discount", "{ value: 10 }"),
];

fn full<M: prost::Message + Default>() -> M {
    make(&FIELDS.iter().flat_map(|(field, value)| [field, value, " "]).collect::<String>())
}

#[track_caller]
fn assert_update(paths: &str, stored: &str, patch: &str, expected: &str) {
    let mut stored: Item = make(stored);
    Mask::parse(paths).unwrap().update(&mut stored, &make(patch)).unwrap();
    assert_is(&stored, expected);
}

#[test]
fn each_field_is_set_projected_and_cleared() {
    for (field, value) in FIELDS.iter().chain(OFFERS).skip(1) {
        let alone = format!("{field} {value}");
        assert_update(field, "", &format!("title: 'Other' {alone}"), &alone);
        assert_update(field, &format!("title: 'Kept' {alone}"), "", "title: 'Kept'");

        let mut item: Item = make(&format!("title: 'Dropped' {alone}"));
        Mask::parse(field).unwrap().project(&mut item);
        assert_is(&item, &alone);
    }
}

#[test]
fn a_diff_turns_one_item_into_another() {
    let (mut item, target): (Item, Item) = (make("title: 'Old' labels { key: 'x' }"), full());
    Mask::diff(&item, &target).update(&mut item, &target).unwrap();
    assert!(item == target);
    assert!(Mask::diff(&item, &target).is_empty());

    let (old, new): (Item, Item) =
        (make("price { cents: 1 } stock {}"), make("price { cents: 2 }"));
    assert_eq!(Mask::diff(&old, &new).paths(), ["price.cents", "stock"]);
    assert_eq!(Mask::populated(&old).paths(), ["price.cents", "stock"]);
}

#[test]
fn paths_reach_inside_messages_and_maps() {
    assert_update(
        "price.cents, price.notes.a, price.history.start_time.seconds, price.list",
        "price { currency: 'EUR' cents: 1 checked: true market: 'm' notes { key: 'b' value: 'kept' } }",
        "price { currency: 'USD' cents: 2 list: 3 notes { key: 'a' value: 'new' } history { start_time { seconds: 4 nanos: 5 } } }",
        "price { currency: 'EUR' cents: 2 checked: true list: 3 history { start_time { seconds: 4 } }
                 notes: [{ key: 'a' value: 'new' }, { key: 'b' value: 'kept' }] }",
    );
    assert_update(
        "labels.env, images_by_size.16, regional_prices.uk.cents, old_prices.*.cents",
        "labels: [{ key: 'env' value: 'a' }, { key: 'team' value: 'b' }] old_prices { currency: 'DEM' }
         regional_prices { key: 'uk' value { currency: 'GBP' } }",
        "images_by_size { key: 16 value: 's' } regional_prices { key: 'uk' value { cents: 5 } } old_prices { cents: 6 }",
        "labels { key: 'team' value: 'b' } images_by_size { key: 16 value: 's' } old_prices { currency: 'DEM' cents: 6 }
         regional_prices { key: 'uk' value { currency: 'GBP' cents: 5 } }",
    );
    assert_update(
        "extra.a, warranty.nanos, stock.value",
        "extra { fields { key: 'b' value { bool_value: true } } } warranty { seconds: 1 }",
        "extra { fields { key: 'a' value { string_value: 'x' } } } warranty { seconds: 2 nanos: 3 } stock { value: 4 }",
        "extra { fields: [{ key: 'a' value { string_value: 'x' } }, { key: 'b' value { bool_value: true } }] }
         warranty { seconds: 1 nanos: 3 } stock { value: 4 }",
    );
}

#[test]
fn paths_follow_recursive_fields() {
    let mask = mask!(Item: part.item.title, part.item.replacement.title, bundle.title, bundle.part.serial);
    assert_update(
        &mask.paths().join(","),
        "part { serial: 'kept' } coupon: 'gone'",
        "part { item { title: 'A' replacement { title: 'Deep' } } } bundle { title: 'B' part { serial: 's' } }",
        "part { serial: 'kept' item { title: 'A' replacement { title: 'Deep' } } } bundle { title: 'B' part { serial: 's' } }",
    );
}

#[test]
fn create_validates_names_and_scrubs() {
    let request: CreateItemRequest =
        make("parent: 'shops/s' item { price {} old_prices {} sale {} }");
    assert_eq!(
        violated_fields(request.validate_request()),
        ["item.title", "item.price.currency", "item.old_prices[0].currency", "item.sale.currency"]
    );
    let request: CreateItemRequest = make(
        "parent: 'shops/s' item { title: 'Lamp' create_time { seconds: 1 } price { currency: 'EUR' checked: true } }",
    );
    let item = request.into_resource(|| "i1".to_owned()).unwrap();
    assert_is(&item, "name: 'shops/s/items/i1' title: 'Lamp' price { currency: 'EUR' }");
}

#[test]
fn update_and_get_read_their_masks() {
    let old: Item = make("name: 'shops/s/items/i' title: 'Lamp' create_time { seconds: 1 }");
    let new: Item =
        make("name: 'shops/s/items/i' title: 'Lamp' image: 'x' create_time { seconds: 1 }");
    let request = UpdateItemRequest::from_diff(&old, new.clone()).unwrap();
    assert_eq!(request.target_name().unwrap().item(), "i");
    let mut stored = old;
    assert!(request.apply_update(&mut stored).unwrap());
    assert!(stored == new);

    let stale: UpdateItemRequest =
        make("item { name: 'shops/s/items/i' etag: 'old' } update_mask { paths: 'image' }");
    assert_eq!(stale.apply_update(&mut stored).unwrap_err().code(), Code::Aborted);

    make::<GetItemRequest>("read_mask { paths: 'image' }").apply_read_mask(&mut stored).unwrap();
    assert_is(&stored, "image: 'x'");
}

#[test]
fn the_etag_does_not_depend_on_the_shape() {
    let plain: crate::plain::generated::odd::shop::v1::Item = full();
    assert_eq!(full::<Item>().compute_etag(), plain.compute_etag());
    assert_ne!(full::<Item>().compute_etag(), Item::default().compute_etag());
}

#[test]
fn filters_read_each_kind_of_field() {
    for text in [
        "price.cents = -250",
        "price.rounding = ROUNDING_UP",
        "old_prices.currency:DEM",
        "regional_prices.uk.currency = GBP",
        "labels.env = prod",
        "state = STATE_SOLD",
        "replacement.replacement.title = Candle",
        "expire_time > \"2023-01-01T00:00:00Z\"",
        "warranty = 90s",
        "extra.a.b > 1",
        "stock = 0",
        "nickname:lamp",
        "image:*",
    ] {
        let filter = Filter::<Item>::parse(text).unwrap();
        assert!(filter.matches(&full()) && !filter.matches(&Item::default()), "{text}");
    }
}

#[test]
fn a_pager_walks_what_a_list_query_serves() {
    let tokens = PageTokens::new([1; 32]);
    let items = [3, 1, 2]
        .map(|id| make::<Item>(&format!("name: 'shops/s/items/{id}' price {{ cents: {id} }}")));
    let request: ListItemsRequest =
        make("parent: 'shops/s' page_size: 2 order_by: 'price.cents desc'");
    let pager =
        request.paginate_blocking(|request| -> Result<ListItemsResponse, prost_aip::Error> {
            ListQuery::new(&request, &tokens)?.respond(items.clone())
        });
    let ids = pager.items().map(|item| item.unwrap().parse_name().unwrap().item().to_owned());
    assert_eq!(ids.collect::<Vec<_>>(), ["3", "2", "1"]);
}

#[test]
fn pagers_yield_map_entries_and_bytes() {
    let request: ListPricesRequest = make("max_results { value: 2 }");
    let next = "max_results { value: 2 } page_token: 't'";
    let calls = [
        (
            "max_results { value: 2 }",
            "prices: [{ key: 'b' value { cents: 2 } }, { key: 'a' value { cents: 1 } }] next_page_token: 't'",
        ),
        (next, "prices { key: 'c' value { cents: 3 } }"),
    ];
    let prices = request.clone().paginate_blocking(server::<_, ListPricesResponse>(&calls)).items();
    let prices = prices.map(Result::unwrap).map(|(key, price)| format!("{key}{}", price.cents));
    assert_eq!(prices.collect::<Vec<_>>(), ["a1", "b2", "c3"]);

    let calls = [(calls[0].0, "images: ['a', 'b'] next_page_token: 't'"), (next, "images: 'c'")];
    let images = request.paginate_blocking(server::<_, ListImagesResponse>(&calls)).items();
    assert_eq!(images.flat_map(Result::unwrap).collect::<Vec<u8>>(), b"abc");
}
