//! A book's `INPUT_ONLY` field: no write of it is lost, and no answer gives it away.

use library::v1::{Book, CreateBookRequest, UpdateBookRequest};
use prost_aip::prelude::*;
use tonic::Code;

use crate::support::{
    DUNE, REQUEST_ID, create, get, invalid, plain, refusal, server, server_with_dune, update,
    with_secret,
};

fn set_secret(book: &Book, secret: &str) -> UpdateBookRequest {
    update(Book { secret: secret.into(), ..book.clone() }, "secret")
}

#[tokio::test]
async fn of_two_writers_of_a_secret_with_one_etag_one_wins() {
    let (mut client, book) = server_with_dune().await;
    let mut other = client.clone();
    let (first, second) = tokio::join!(
        client.update_book(set_secret(&book, "one")),
        other.update_book(set_secret(&book, "two"))
    );
    let (won, lost) = if first.is_ok() { (first, second) } else { (second, first) };
    assert_eq!(refusal(lost), plain(Code::Aborted));
    // A digest of the visible fields would tell the two apart only by `update_time`.
    let won = won.unwrap().into_inner();
    assert_ne!(won.etag, won.compute_etag());
    assert_eq!(get(&mut client, DUNE).await.unwrap(), won);
}

#[tokio::test]
async fn validate_only_answers_a_right_guess_as_it_does_a_wrong_one() {
    let (mut client, book) = server_with_dune().await;
    for guess in ["hunter2", "wrong", ""] {
        let request = UpdateBookRequest { validate_only: true, ..set_secret(&book, guess) };
        let answer = client.update_book(request).await.unwrap().into_inner();
        assert_ne!(answer.update_time, book.update_time, "{guess}");
        assert_eq!(Book { update_time: book.update_time, ..answer }, book, "{guess}");
    }
    assert_eq!(get(&mut client, DUNE).await.unwrap(), book);
}

#[tokio::test]
async fn writing_the_stored_secret_again_is_a_write_like_any_other() {
    let (mut client, book) = server_with_dune().await;
    let answer = client.update_book(set_secret(&book, "hunter2")).await.unwrap().into_inner();
    assert!(answer.etag != book.etag && answer.update_time != book.update_time);
}

#[tokio::test]
async fn a_request_id_with_another_secret_is_refused() {
    let (mut client, _) = server().await;
    let request = CreateBookRequest { request_id: REQUEST_ID.into(), ..create("a", "") };
    let first = client.create_book(request.clone()).await.unwrap().into_inner();
    for secret in ["other", ""] {
        let reused = with_secret(request.clone(), secret);
        assert_eq!(refusal(client.create_book(reused).await), invalid("request_id"));
    }
    // Under `validate_only` the id is not looked up, so no guess gets the first response.
    for secret in ["hunter2", "other"] {
        let guess =
            CreateBookRequest { validate_only: true, ..with_secret(request.clone(), secret) };
        assert_ne!(client.create_book(guess).await.unwrap().get_ref().name, first.name);
    }
    let replayed = client.create_book(request).await.unwrap().into_inner();
    assert_eq!((&*replayed.secret, &replayed), ("", &first));
}
