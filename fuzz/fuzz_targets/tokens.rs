//! Only a token that was sealed opens, and any sort keys survive a token.
#![no_main]

use conformance::books::v1::{Book, ListBooksRequest};
use prost_aip::{ListQuery, PageTokens};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let tokens = PageTokens::new([1; 32]).with_previous_key([2; 32]);
    assert!(tokens.open_bytes(b"scope", text).is_err());
    if let Ok(token) = tokens.seal_bytes(b"scope", text.as_bytes()) {
        assert_eq!(tokens.open_bytes(b"scope", &token).unwrap(), text.as_bytes());
        assert!(text.is_empty() || tokens.open_bytes(b"scope", &format!("{token}{text}")).is_err());
    }

    let book = |(index, title): (usize, &str)| Book {
        name: index.to_string(),
        title: title.into(),
        price: title.parse().unwrap_or(0.0),
        ..Book::default()
    };
    let books: Vec<Book> = text.splitn(4, '\n').enumerate().map(book).collect();
    let mut request = ListBooksRequest {
        page_size: 1,
        order_by: "price desc, title".into(),
        ..ListBooksRequest::default()
    };
    let mut names = Vec::new();
    for _ in &books {
        let page = ListQuery::new(&request, &tokens).unwrap().respond(&books).unwrap();
        names.extend(page.books.into_iter().map(|book| book.name));
        request.page_token = page.next_page_token;
    }
    names.sort();
    assert!(request.page_token.is_empty() && names.iter().eq(books.iter().map(|book| &book.name)));
});
