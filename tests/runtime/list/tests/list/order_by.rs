//! `order_by`.

use list_tests::library::v1::Book;
use prost_aip::{ListQuery, OrderBy, QueryFields, mask};
use prost_types::{Duration, Timestamp};

use crate::{assert_refused, request, tokens};

/// The values are in strictly ascending order.
#[track_caller]
fn check<T: Clone>(path: &str, values: &[T], set: impl Fn(&mut Book, T)) {
    let up = OrderBy::parse(path).unwrap();
    let down = OrderBy::parse(&format!("{path} desc")).unwrap();
    let book = |index: usize| {
        let mut book = Book::default();
        set(&mut book, values[index].clone());
        book
    };
    for a in 0..values.len() {
        for b in 0..values.len() {
            assert_eq!(up.compare(&book(a), &book(b)), a.cmp(&b), "{path}: {a} and {b}");
            assert_eq!(down.compare(&book(a), &book(b)), b.cmp(&a), "{path}: {a} and {b}");
        }
    }

    // A List keeps only the first rows, by a number that stands for the start of each key.
    let named = |index| Book { name: format!("{}", values.len() - index), ..book(index) };
    let mut books: Vec<Book> = (0..values.len()).map(named).collect();
    for order_by in [path.to_owned(), format!("{path} desc")] {
        for size in 1..books.len() {
            let request = request("", &order_by, size.try_into().unwrap());
            let page = ListQuery::new(&request, &tokens()).unwrap().respond(books.iter().rev());
            let page = page.unwrap().books;
            assert!(page.iter().map(|it| &it.name).eq(books[..size].iter().map(|it| &it.name)));
        }
        books.reverse();
    }
}

#[test]
fn each_type_has_its_order() {
    check("title", &["", "Z", "a", "é", "\u{ffff}", "😀"], |book, it| book.title = it.into());
    let alike = ["a", "a\0", "a\0a", "abcdefgh", "abcdefghi", "abcdefghj", "abcdefgi"];
    check("title", &alike, |book, it| book.title = it.into());
    check("price", &[-2.0, -1.0, -5e-324, -0.0, 5e-324, 1.0], |book, it| book.price = it);
    check("sales", &[(1 << 63) - 1, 1 << 63, (1 << 63) + 1], |book, it| book.sales = it);
    let times = [None, Some(-62_135_596_800), Some(-1 << 35), Some(1 << 35), Some(1 << 36)];
    check("createTime", &times, |book, it| {
        book.create_time = it.map(|seconds| Timestamp { seconds, nanos: 0 });
    });
    // LOST is 1 and ACTIVE is 2.
    check("state", &[0, 1, 2], |book, it| book.state = it);
    check("pages", &[None, Some(-1), Some(0)], |book, it| book.pages = it);
    check("edition", &[None, Some(-1), Some(0)], |book, it| book.edition = it);
    check("sales", &[0, 1 << 63, u64::MAX], |book, it| book.sales = it);
    check("price", &[f64::NEG_INFINITY, 0.0, f64::INFINITY, -f64::NAN], |book, it| book.price = it);
    check("labels.env", &[None, Some(""), Some("a")], |book, it| {
        book.labels.extend(it.map(|value| ("env".into(), value.into())));
    });
    check("createTime", &[None, Some((-1, 9)), Some((0, 0)), Some((0, 1))], |book, it| {
        book.create_time = it.map(|(seconds, nanos)| Timestamp { seconds, nanos });
    });
    check("loan", &[(-1, -1), (-1, 0), (0, -1), (0, 1)], |book, (seconds, nanos)| {
        book.loan = Some(Duration { seconds, nanos });
    });
    check("rating, pages", &[None, Some(0)], |book, it| book.pages = it);
}

#[test]
fn spaces_and_letter_case_are_free() {
    let order = OrderBy::<Book>::parse("  rating   DESC,author.givenName Asc , labels.'a.b' ");
    assert_eq!(order.unwrap().to_string(), "rating desc, author.given_name, labels.`a.b`");
    assert_eq!(OrderBy::<Book>::parse(" ").unwrap().keys(), []);
}

#[test]
fn bad_orders_say_why() {
    for (text, cause) in [
        ("rating, titel", "position 9: Book has no field \"titel\"; did you mean `title`?"),
        ("in_print, inPrint desc", "position 11: \"in_print\" is a key already"),
        ("rating descending", "position 8: expected `asc`, `desc` or a comma"),
        ("rating desc title", "position 13: expected a comma"),
        ("rating,", "position 8: expected the name"),
        ("-rating", "write `desc`"),
        ("tags", "has no order"),
        ("author", "has no order"),
        ("editors.given_name", "has no order"),
        ("extra.a", "has no order"),
        ("secret", "INPUT_ONLY"),
    ] {
        let error = assert_refused(OrderBy::<Book>::parse(text), cause);
        assert_eq!(error.reason(), "INVALID_ORDER_BY");
    }
}

#[test]
fn a_server_narrows_the_keys() {
    let fields = QueryFields::all().with_sorted(mask!(Book: title, labels));
    assert!(OrderBy::parse_with("title, labels.env", &fields).is_ok());
    assert_refused(OrderBy::parse_with("rating", &fields), "cannot sort by \"rating\"");
}
