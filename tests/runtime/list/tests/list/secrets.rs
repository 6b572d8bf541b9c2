//! Nothing in a list shows an `INPUT_ONLY` value or key.

use list_tests::loose::v1::item::Creds;
use list_tests::loose::v1::{Item, SearchItemsRequest};
use prost_aip::{Code, Dialect, ListQuery, QueryFields, SqlTable, mask};
use prost_types::FieldMask;

use crate::{assert_refused, tokens};

/// With `secret` wherever one fits, unless it is empty.
fn items(secret: &str) -> Vec<Item> {
    let secrets =
        [(secret.to_owned(), secret.to_owned())].into_iter().filter(|_| !secret.is_empty());
    let creds = Creds { user: String::new(), password: secret.into(), secrets: secrets.collect() };
    let item = |id| Item {
        id,
        token: secret.into(),
        creds: Some(creds.clone()),
        spares: vec![creds.clone()],
        ..Item::default()
    };
    (0..3).map(item).collect()
}

#[test]
fn a_response_is_the_same_whatever_the_secrets() {
    let masks =
        ["*", "creds", "creds.secrets.aws", "creds.password", "spares.*.secrets.aws", "token"];
    for filter in ["", "aws", "-aws", "a*", "creds:*", "spares:*", "creds.user = null"] {
        for path in masks {
            let read_mask = Some(FieldMask { paths: vec![path.into()] });
            let request = SearchItemsRequest {
                page_size: 2,
                filter: filter.into(),
                read_mask,
                ..Default::default()
            };
            let query = ListQuery::new(&request, &tokens()).unwrap();
            let [none, named, other] = ["", "aws", "other"].map(|secret| {
                [query.respond(items(secret)), query.respond_with_rows(items(secret))]
                    .map(Result::unwrap)
                    .map(|it| (it.items, it.total_size, it.next_page_token.len()))
            });
            assert_eq!([&named, &other], [&none; 2], "{filter}, {path}");
        }
    }
}

#[test]
fn no_filter_order_key_or_column_takes_a_secret() {
    let filters = [
        "creds.secrets:aws",
        "creds.secrets.aws",
        "creds:secrets",
        "-token",
        "spares.secrets.aws:*",
    ];
    let orders = ["token", "creds.password", "creds.secrets.aws"];
    for (filter, order_by) in
        filters.map(|it| (it, "")).into_iter().chain(orders.map(|it| ("", it)))
    {
        let (filter, order_by) = (filter.into(), order_by.into());
        let request = SearchItemsRequest { filter, order_by, ..Default::default() };
        assert_refused(ListQuery::new(&request, &tokens()), "is INPUT_ONLY");
    }

    let request = SearchItemsRequest { filter: "aws".into(), ..Default::default() };
    let query = |fields| ListQuery::with_fields(&request, &tokens(), &fields);
    assert_refused(query(QueryFields::all().with_searched(mask!(Item: token))), "cannot search");
    let error = query(QueryFields::all().with_key(mask!(Item: token))).unwrap_err();
    assert!(error.code() == Code::Internal && error.to_string().contains("INPUT_ONLY"), "{error}");

    let table = SqlTable::new("t").column("creds", "a").unwrap().column("spares", "b").unwrap();
    let [none, named] = ["", "aws"].map(|it| table.values(&items(it)[0], Dialect::Sqlite).unwrap());
    assert_eq!(none, named);
}
