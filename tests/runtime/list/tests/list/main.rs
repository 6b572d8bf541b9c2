//! Serving List. The ignored tests need a server: see `scripts/with-postgres`.

mod bind;
mod costly;
mod differential;
mod filter_errors;
mod filters;
mod hostile;
mod keys;
mod limits;
mod order_by;
mod paging;
mod planning;
mod random;
mod secrets;
mod sql;
mod store;
mod tokens;

use list_tests::library::v1::{Book, ListBooksRequest};
use prost_aip::{Code, Error, PageTokens};

fn tokens() -> PageTokens {
    PageTokens::new([1; 32])
}

fn book(id: impl std::fmt::Display) -> Book {
    Book { name: format!("shelves/s/books/{id:0>4}"), ..Book::default() }
}

fn request(filter: &str, order_by: &str, page_size: i32) -> ListBooksRequest {
    let (filter, order_by) = (filter.to_owned(), order_by.to_owned());
    ListBooksRequest { filter, order_by, page_size, ..ListBooksRequest::default() }
}

fn names(books: &[Book]) -> Vec<&str> {
    books.iter().map(|book| book.name.as_str()).collect()
}

/// The same message, in the other generated type.
fn recode<T: prost::Message + Default>(message: &impl prost::Message) -> T {
    T::decode(&message.encode_to_vec()[..]).unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) -> Error {
    let error = result.expect_err(cause);
    assert_eq!(error.code(), Code::InvalidArgument, "{error}");
    assert!(error.to_string().contains(cause), "{error}\ndoes not say: {cause}");
    error
}

/// Runs each function on both databases.
macro_rules! on_both_databases {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test(list_tests::database::Database::small_sqlite());
            })*
        }

        mod postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL"]
            fn $test() {
                super::$test(list_tests::database::Database::postgres());
            })*
        }
    };
}
use on_both_databases;
