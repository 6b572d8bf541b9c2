//! `ListQuery` in memory.

use std::rc::Rc;

use list_tests::foreign;
use list_tests::library::v1::{Book, ListBooksRequest, ListBooksResponse, ListOldBooksRequest};
use prost_aip::ListQuery;
use prost_types::FieldMask;

use crate::{assert_refused, book, names, recode, request, tokens};

fn books(count: usize) -> Vec<Book> {
    (0..count).rev().map(book).collect()
}

fn list(request: &ListBooksRequest, books: &[Book]) -> ListBooksResponse {
    ListQuery::new(request, &tokens()).unwrap().respond(books).unwrap()
}

#[test]
fn sizes_have_a_default_and_a_cap() {
    let books = books(1001);
    for (asked, given) in [(0, 50), (7, 7), (1000, 1000), (i32::MAX, 1000)] {
        let response = list(&request("", "", asked), &books);
        assert_eq!((response.books.len(), response.total_size), (given, 1001));
    }
    let tokens = tokens().with_page_sizes(3, 5);
    let size = |asked| ListQuery::new(&request("", "", asked), &tokens).unwrap().page_size();
    assert_eq!([size(0), size(4), size(6)], [3, 4, 5]);
    assert_eq!(tokens.clone().with_page_sizes(0, 0).page_size(0), Ok(1));
    assert_eq!(tokens.with_page_sizes(9, 2).page_size(0), Ok(2));
}

#[test]
fn errors_blame_their_field() {
    let read_mask = Some(FieldMask { paths: vec!["titel".into()] });
    for (request, field, cause) in [
        (request("", "", -1), "page_size", "negative"),
        (ListBooksRequest { skip: -1, ..Default::default() }, "skip", "negative"),
        (request("titel = x", "", 0), "filter", "`title`"),
        (request("", "titel", 0), "order_by", "`title`"),
        (ListBooksRequest { read_mask, ..Default::default() }, "read_mask", "title"),
        (ListBooksRequest { page_token: "50".into(), ..Default::default() }, "page_token", "not a"),
    ] {
        let error = assert_refused(ListQuery::new(&request, &tokens()), cause);
        assert_eq!((error.violations()[0].field(), error.domain()), (field, "library.example.com"));
    }
}

#[test]
fn skip_counts_from_the_token_and_the_size_may_change() {
    let books = books(10);
    let first = list(&ListBooksRequest { skip: 1, ..request("", "", 2) }, &books);
    assert_eq!(first.books, [book(1), book(2)]);
    let next = ListBooksRequest { page_token: first.next_page_token, ..request("", "", 3) };
    let second = list(&ListBooksRequest { skip: 2, ..next.clone() }, &books);
    assert_eq!((second.books, second.total_size), (vec![book(5), book(6), book(7)], 10));
    let past_the_end = list(&ListBooksRequest { skip: i32::MAX, ..next }, &books);
    assert_eq!(past_the_end, ListBooksResponse { total_size: 10, ..Default::default() });
}

#[test]
fn a_full_last_page_has_no_token() {
    assert_eq!(list(&request("", "", 4), &books(4)).next_page_token, "");
    assert_ne!(list(&request("", "", 4), &books(5)).next_page_token, "");
}

#[test]
fn total_size_counts_what_matches() {
    let request = request("name = *1 OR name = *2", "name desc", 1);
    let response = list(&request, &books(20));
    assert_eq!((response.books, response.total_size), (vec![book(12)], 4));

    let query = ListQuery::new(&request, &tokens()).unwrap();
    assert_eq!(query.respond_with_rows([]).unwrap().total_size, 0);
    assert_eq!(query.with_total_size(1 << 40).respond_with_rows([]).unwrap().total_size, i32::MAX);
}

#[test]
fn the_read_mask_comes_after_paging_and_secrets_never_leave() {
    let full = |rating| Book { rating, title: "t".into(), secret: "s".into(), ..book(rating) };
    let books = [full(1), full(2), full(3)];
    let query = ListQuery::new(&request("", "", 0), &tokens()).unwrap();
    for response in [query.respond(&books), query.respond_with_rows(books.clone())] {
        assert_eq!(response.unwrap().books[0], Book { secret: String::new(), ..full(1) });
    }

    let mut request = request("rating > 0", "rating desc", 2);
    request.read_mask = Some(FieldMask { paths: vec!["title".into(), "secret".into()] });
    request.page_token = list(&request, &books).next_page_token;
    assert_eq!(list(&request, &books).books, [Book { title: "t".into(), ..Book::default() }]);
}

#[test]
fn keys_too_long_for_a_token_fall_back_to_an_offset() {
    let title =
        |id| format!("{id}{}", "x".repeat(if (2..6).contains(&id) { 70_000 } else { 2900 }));
    let mut books: Vec<_> = (0..9).map(|id| Book { title: title(id), ..book(id) }).collect();
    let all = books.clone();
    let (mut request, mut seen) = (request("", "title", 2), Vec::new());
    for _ in 0..5 {
        let page = list(&request, &books);
        assert!(page.next_page_token.len() <= 4096);
        seen.extend(page.books);
        request.page_token = page.next_page_token;
        // The offset counts from the last keys that fit, so this shifts nothing.
        books.retain(|it| it.name != all[0].name);
    }
    assert_eq!((names(&seen), &*request.page_token), (names(&all), ""));
}

#[test]
fn only_a_page_is_held() {
    struct Row(Book, #[expect(dead_code, reason = "it counts the rows")] Rc<()>);
    impl std::borrow::Borrow<Book> for Row {
        fn borrow(&self) -> &Book {
            &self.0
        }
    }
    let (alive, mut most) = (Rc::new(()), 0);
    let rows = (0..5000).rev().map(|id| {
        most = most.max(Rc::strong_count(&alive) - 1);
        Row(book(id), Rc::clone(&alive))
    });
    let response = ListQuery::new(&request("", "", 10), &tokens()).unwrap().respond(rows).unwrap();
    assert_eq!((most, &response.books[0]), (11, &book(0)));
}

#[test]
fn wrapped_sizes_and_optional_tokens() {
    let books = books(3);
    let mut request = ListOldBooksRequest { max_results: Some(2), ..Default::default() };
    let first = ListQuery::new(&request, &tokens()).unwrap().respond(&books).unwrap();
    assert_eq!((first.items.len(), first.total_size), (2, Some(3)));

    request.page_token = first.next_page_token;
    let request: foreign::ListOldBooksRequest = recode(&request);
    let rows = books.iter().map(recode::<foreign::Book>);
    let last = ListQuery::new(&request, &tokens()).unwrap().respond(rows).unwrap();
    assert_eq!((last.items, last.next_page_token), (vec![recode(&book(2))], None));
    assert_eq!(last.total_size, Some(3.into()));
}
