//! `ListQuery` in memory.

use std::rc::Rc;

use list_tests::foreign;
use list_tests::library::v1::{Book, ListBooksRequest, ListBooksResponse, ListOldBooksRequest};
use prost::Message;
use prost_aip::{ListQuery, PageTokens};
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

/// The most of `books` that are alive at once while they are listed, and the page.
fn held(books: impl Iterator<Item = Book>, size: i32, tokens: &PageTokens) -> (usize, Vec<Book>) {
    struct Row(Book, #[expect(dead_code, reason = "it counts the rows")] Rc<()>);
    impl std::borrow::Borrow<Book> for Row {
        fn borrow(&self) -> &Book {
            &self.0
        }
    }
    let (alive, mut most) = (Rc::new(()), 0);
    let rows = books.map(|book| {
        most = most.max(Rc::strong_count(&alive) - 1);
        Row(book, Rc::clone(&alive))
    });
    let response = ListQuery::new(&request("", "", size), tokens).unwrap().respond(rows).unwrap();
    (most, response.books)
}

#[test]
fn only_a_page_is_held() {
    let (most, page) = held((0..5000).rev().map(book), 10, &tokens());
    assert_eq!((most, &page[0]), (11, &book(0)));

    let large = (0..5000).rev().map(|id| sized(id, 3000));
    let (most, page) = held(large, 1000, &tokens().with_max_page_bytes(10_000));
    assert_eq!((most, page.len()), (4, 3));
}

fn sized(id: usize, bytes: usize) -> Book {
    Book { title: "x".repeat(bytes), ..book(id) }
}

#[test]
fn a_page_fits_a_default_grpc_client() {
    let books: Vec<_> = (0..1000).map(|id| sized(id, 4300)).collect();
    let first = list(&request("", "", 1000), &books);
    assert!((3_900_000..4 << 20).contains(&first.encoded_len()), "{}", first.encoded_len());
    let next = ListBooksRequest { page_token: first.next_page_token, ..request("", "", 1000) };
    let last = list(&next, &books);
    assert_eq!(last.next_page_token, "");
    assert!([first.books, last.books].concat() == books);
}

#[test]
fn rows_are_taken_only_as_far_as_the_bytes_allow() {
    let query = ListQuery::new(&request("", "", 50), &tokens().with_max_page_bytes(2500)).unwrap();
    let mut rows = (0..51).map(|id| sized(id, 1000));
    assert_eq!(query.respond_with_rows(&mut rows).unwrap().books.len(), 2);
    assert_eq!(rows.len(), 48);

    // The stored rows had fields that this server does not know.
    let page = query.respond_with_sized_rows((0..3).map(|id| (book(id), 1000))).unwrap();
    assert_eq!((page.books.len(), page.next_page_token.is_empty()), (2, false));
}

/// By title, most rows are too long for a token, which then counts rows.
#[test]
fn pages_that_end_early_are_as_full_as_they_can_be_and_lose_no_row() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut length = || [0, 100, 3500, 9000][random.usize(..4)] + random.usize(..500);
        let mut books: Vec<_> = (0..20).map(|id| sized(id, length())).collect();
        random.shuffle(&mut books);
        let (order, size) = (["", "title", "title desc"][random.usize(..3)], random.i32(1..12));
        let sorted = list(&request("", order, 0), &books).books;
        let limit = random.usize(..20_000);
        let tokens = tokens().with_max_page_bytes(limit);
        let mut request = ListBooksRequest { skip: random.i32(0..3), ..request("", order, size) };
        let mut rest = &sorted[usize::try_from(request.skip).unwrap()..];
        while !rest.is_empty() {
            let fits = |count: &usize| {
                rest[..*count].iter().map(|book| book.encoded_len() + 10).sum::<usize>() <= limit
            };
            let most = rest.len().min(size.try_into().unwrap());
            let expected = rest.split_off(..(1..=most).rfind(fits).unwrap_or(1)).unwrap();
            let query = ListQuery::new(&request, &tokens).unwrap();
            for page in [query.respond(&books).unwrap(), query.respond(books.clone()).unwrap()] {
                assert_eq!(names(&page.books), names(expected));
                assert_eq!(page.next_page_token.is_empty(), rest.is_empty());
                (request.page_token, request.skip) = (page.next_page_token, 0);
            }
        }
    }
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
