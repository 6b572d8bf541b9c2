//! Lists of items that are no resources: their keys, and other sizes and tokens.

use std::time::{Duration, SystemTime};

use list_tests::database::Database;
use list_tests::loose::v1::item::Stats;
use list_tests::loose::v1::{
    Crate, Event, Item, ListCratesRequest, ListEventsRequest, SearchItemsRequest,
};
use prost::Message;
use prost_aip::{Code, Dialect, Error, ListQuery, Mask, OrderBy, QueryFields, SqlTable, mask};

use crate::{assert_refused, tokens};

crate::on_both_databases!(
    ties_are_broken_by_the_id_or_a_named_key,
    equal_keys_across_the_end_of_a_page_are_internal,
    numbers_in_json_page_and_match,
    a_column_that_differs_from_its_message_cannot_loop,
);

struct Depot {
    database: Database,
    table: SqlTable<Item>,
    items: Vec<Item>,
}

impl Depot {
    fn new(mut database: Database, items: Vec<Item>) -> Self {
        let paths = ["id", "name", "zone", "stats"];
        let table = paths.iter().try_fold(SqlTable::new("items"), |it, path| it.column(path, path));
        let (table, dialect) = (table.unwrap(), database.dialect());
        let columns = "id bigint, name text, zone text, stats text, data bytea";
        database.run(&format!("CREATE TEMPORARY TABLE items ({columns})"), &[]);
        for item in &items {
            let mut values = table.values(item, dialect).unwrap();
            values.push(item.encode_to_vec().into());
            database.run("INSERT INTO items VALUES ($1, $2, $3, $4, $5)", &values);
        }
        Self { database, table, items }
    }

    /// The ids on all pages, from memory and from SQL.
    fn ids(
        &mut self,
        request: &SearchItemsRequest,
        fields: &QueryFields<Item>,
    ) -> [Result<Vec<i64>, Error>; 2] {
        [false, true].map(|in_sql| {
            let (mut request, mut ids) = (request.clone(), Vec::new());
            while ids.len() <= self.items.len() {
                let query = ListQuery::with_fields(&request, &tokens(), fields)?;
                let page = if in_sql {
                    let select = query.to_sql(&self.table, self.database.dialect())?.select("data");
                    let rows = self.database.column::<Vec<u8>>(&select.text, &select.values);
                    query.respond_with_rows(rows.iter().map(|it| Item::decode(&it[..]).unwrap()))?
                } else {
                    query.respond(&self.items)?
                };
                ids.extend(page.items.iter().map(|item| item.id));
                if page.next_page_token.is_empty() {
                    return Ok(ids);
                }
                request.page_token = page.next_page_token;
            }
            panic!("the list does not end: {ids:?}")
        })
    }
}

fn search(order_by: &str, page_size: i32) -> SearchItemsRequest {
    SearchItemsRequest { order_by: order_by.into(), page_size, ..Default::default() }
}

/// No two have both the same name and the same zone.
fn items() -> Vec<Item> {
    let item = |(id, name, zone): (i64, &str, &str)| Item {
        id,
        name: name.into(),
        zone: zone.into(),
        ..Item::default()
    };
    [(10, "a", "x"), (-1, "b", "y"), (2, "a", "y"), (3, "b", "x")].map(item).into()
}

fn scored(scores: impl IntoIterator<Item = f64>) -> Vec<Item> {
    let item = |(id, score)| Item { id, stats: Some(Stats { score }), ..Item::default() };
    (0..).zip(scores).map(item).collect()
}

#[track_caller]
fn assert_internal<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    let error = result.expect_err(cause);
    assert_eq!(error.code(), Code::Internal, "{error}");
    assert!(error.to_string().contains(cause) && !error.domain().is_empty(), "{error:?}");
}

fn ties_are_broken_by_the_id_or_a_named_key(database: Database) {
    let mut depot = Depot::new(database, items());
    let (by_id, by_two) =
        (QueryFields::all(), QueryFields::all().with_key(mask!(Item: name, zone)));
    for (order_by, fields, expected) in [
        ("", &by_id, [-1, 2, 3, 10]),
        ("name", &by_id, [2, 10, -1, 3]),
        ("id desc, name", &by_id, [10, 3, 2, -1]),
        ("", &by_two, [10, 2, 3, -1]),
        ("zone desc", &by_two, [2, -1, 10, 3]),
        ("name desc, id", &by_two, [-1, 3, 2, 10]),
    ] {
        for ids in depot.ids(&search(order_by, 1), fields) {
            assert_eq!(ids.unwrap(), expected, "{order_by}");
        }
    }
}

fn equal_keys_across_the_end_of_a_page_are_internal(database: Database) {
    let mut depot = Depot::new(database, items());
    let by_name = QueryFields::all().with_key(mask!(Item: name));
    for ids in depot.ids(&search("", 1), &by_name) {
        assert_internal(ids, "cannot page by name: two rows are equal");
    }
    for ids in depot.ids(&search("", 2), &by_name) {
        assert_eq!(ids.unwrap().len(), 4);
    }
}

fn numbers_in_json_page_and_match(database: Database) {
    let mut random = fastrand::Rng::with_seed(7);
    let others = (0..150).map(|_| random.f64() * 10_f64.powi(random.i32(-200..200)));
    let scores: Vec<_> = others.chain([141.871_749_909_103_4]).collect();
    let mut depot = Depot::new(database, scored(scores.repeat(2)));
    for order_by in ["stats.score", "stats.score desc"] {
        let [in_memory, in_sql] = depot.ids(&search(order_by, 3), &QueryFields::all());
        assert_eq!(in_sql.unwrap(), in_memory.unwrap());
    }
    for (id, score) in (0..).zip(scores) {
        let filter = format!("stats.score = {score:?} stats.score >= {score:?}");
        let request = SearchItemsRequest { filter, ..search("", 0) };
        for ids in depot.ids(&request, &QueryFields::all()) {
            assert_eq!(ids.unwrap(), [id, id + 151], "{score:?}");
        }
    }
}

fn a_column_that_differs_from_its_message_cannot_loop(database: Database) {
    let mut depot = Depot::new(database, scored([0.0, 1.0]));
    depot.table = depot.table.column("stats.score", "id + 0.5").unwrap();
    let [_, in_sql] = depot.ids(&search("stats.score", 1), &QueryFields::all());
    assert_internal(in_sql, "the list would never end");
}

#[test]
fn a_key_must_be_there_and_be_sound() {
    assert_internal(ListQuery::new(&ListEventsRequest::default(), &tokens()), "with_key");
    let query =
        |key| ListQuery::with_fields(&search("", 0), &tokens(), &QueryFields::all().with_key(key));
    assert_internal(query(Mask::default()), "an empty mask");
    assert_internal(query(Mask::all()), "cannot page loose.v1.Item by");
    assert_internal(query(mask!(Item: stats)), "not a single scalar");
    assert_internal(query(Mask::from_paths(["spares.*.user"]).unwrap()), "not a single scalar");

    let table = SqlTable::new("items").column("zone", "z").unwrap();
    let key = mask!(Item: name, zone);
    assert_internal(query(key.clone()).unwrap().to_sql(&table, Dialect::Sqlite), "mapped `name`");
    let order = OrderBy::parse_with("zone desc", &QueryFields::all().with_key(key)).unwrap();
    let columns = table.column("name", "n").unwrap().index_columns(&order, Dialect::Sqlite);
    assert_eq!(columns.unwrap(), "z COLLATE BINARY DESC, n COLLATE BINARY");
}

fn crates() -> Vec<Crate> {
    (0..60).map(|it| Crate { name: format!("crates/{it:02}"), id: (99 - it).to_string() }).collect()
}

#[test]
fn a_token_is_bound_to_any_key_but_the_name() {
    let [default, by_name, by_id] = [None, Some(mask!(Crate: name)), Some(mask!(Crate: id))]
        .map(|key| key.into_iter().fold(QueryFields::all(), QueryFields::with_key));
    let next = |made_with, opened_with| {
        let mut request = ListCratesRequest { max_page_size: 1, ..Default::default() };
        let first = ListQuery::with_fields(&request, &tokens(), made_with)?.respond(crates())?;
        request.page_token = first.next_page_token;
        let query = ListQuery::with_fields(&request, &tokens(), opened_with)?;
        Ok::<_, Error>(query.respond(crates())?.crates.remove(0).name)
    };
    assert_eq!(next(&default, &by_name).unwrap(), "crates/01");
    assert_eq!(next(&by_id, &by_id).unwrap(), "crates/58");
    assert_refused(next(&default, &by_id), "another request");
    assert_refused(next(&by_id, &default), "another request");
}

#[test]
fn a_token_may_be_bytes_and_have_another_name() {
    let events = ["a", "b"].map(|name| Event { name: name.into(), ..Event::default() });
    let fields = QueryFields::all().with_key(mask!(Event: name));
    let list = |request: &_| ListQuery::with_fields(request, &tokens(), &fields)?.respond(&events);
    let mut request = ListEventsRequest { page_size: 1, next_page_token: Vec::new() };
    assert_eq!(tokens().open_request(&request), Ok(None));
    request.next_page_token = list(&request).unwrap().next_page_token;
    let last = list(&request).unwrap();
    assert_eq!((&last.events[..], last.next_page_token.len()), (&events[1..], 0));

    request.next_page_token = tokens().seal(&request, b"own").unwrap().into();
    assert_eq!(tokens().open_request(&request), Ok(Some(b"own".into())));
    request.next_page_token = vec![0xff; 100];
    assert_refused(list(&request), "next_page_token: ");
    assert_refused(tokens().open_request(&request), "next_page_token: ");
    assert_internal(tokens().open_request(&events[0]), "no field that is known as a page token");
}

#[test]
fn max_page_size_is_the_size_and_may_change() {
    let list = |request: &_| ListQuery::new(request, &tokens()).unwrap().respond(crates()).unwrap();
    let mut request = ListCratesRequest { max_page_size: 2, ..Default::default() };
    (request.page_token, request.max_page_size) = (list(&request).next_page_token, 3);
    assert_eq!(list(&request).crates, crates()[2..5]);
}

/// These were made by version 0.1, which bound them to `max_page_size`. Never remake them.
#[test]
fn tokens_that_are_bound_to_max_page_size_still_open() {
    const OWN_TOKEN: &str = "AfdZneBU5eZn7xrZrneyhNOVg2rsJhWEtQOxEaSZ-1heROy4_WdaqCycRRqDxKzszPJKjmsXupeVBUidQwLuLbl4AZaeNQU";
    const LIST_TOKEN: &str = "AQFHrVW0AgPykSUyJS8-fkfqgkgy1xmXlZgU4uMP9yazqB_Yh2B9jB7JRqyrGLUIhShq2-BeP8JbFgRp0J7mRaehSm6ERs8adjpKySk9D0yo8e_3NQ";

    let then = SystemTime::UNIX_EPOCH + Duration::from_secs(20_001 * 24 * 60 * 60);
    let tokens = tokens().with_clock(move || then);
    let mut request = ListCratesRequest {
        max_page_size: 2,
        page_token: LIST_TOKEN.into(),
        filter: "crates".into(),
    };
    assert_eq!(tokens.open(&request, OWN_TOKEN).unwrap(), b"cursor");
    let page = ListQuery::new(&request, &tokens).unwrap().respond(crates()).unwrap();
    assert_eq!(page.crates, crates()[50..52]);
    request.filter.clear();
    assert_refused(ListQuery::new(&request, &tokens), "another request");
}
