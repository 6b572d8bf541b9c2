//! No answer tells a caller what an `INPUT_ONLY` field holds.

use std::time::UNIX_EPOCH;

use change_tests::library::*;
use prost_aip::change::{TestClock, Write, new_id};
use prost_aip::prelude::*;
use prost_aip::store;

use crate::support::*;

fn with_secret(secret: &str) -> Book {
    let keys =
        (!secret.is_empty()).then(|| (secret.to_owned(), secret.to_owned())).into_iter().collect();
    let person = Person { nick: "n".into(), password: secret.into(), keys };
    Book {
        token: secret.into(),
        author: Some(person.clone()),
        editors: vec![person.clone()],
        roles: [("r".to_owned(), person)].into(),
        title: "Dune".into(),
        ..Book::default()
    }
}

#[test]
fn a_right_guess_and_a_wrong_one_get_the_same_answer() {
    let _clock = TestClock::stop_at(UNIX_EPOCH);
    let named = [
        "token",
        "author.password",
        "author.keys",
        "author.keys.right",
        "editors.*.password",
        "roles.r.password",
    ];
    let reached = ["", "*", "author", "editors", "roles"];
    let sends = named.iter().chain(&reached).map(|mask| (*mask, "right"));
    for (mask, guess) in sends.chain(named.map(|mask| (mask, ""))) {
        for validate_only in [false, true] {
            let request = UpdateBookRequest { validate_only, ..update(with_secret(guess), mask) };
            let [right, wrong] =
                [guess, if guess.is_empty() { "right" } else { "other" }].map(|secret| {
                    let stored =
                        Book { name: DUNE.into(), etag: "\"1\"".into(), ..with_secret(secret) };
                    let change = request.plan_update(Some(stored)).unwrap();
                    assert_eq!(
                        matches!(change.write(), Write::Replace(_)),
                        !validate_only,
                        "{mask}"
                    );
                    let answer = change.into_resource();
                    assert_eq!(answer.etag == "\"1\"", validate_only);
                    Book { etag: String::new(), uid: String::new(), ..answer }
                });
            assert_eq!(right, wrong, "{mask}");
        }
    }
}

#[test]
fn an_update_that_holds_no_guess_can_change_nothing() {
    let stored = Book { name: DUNE.into(), ..with_secret("right") };
    for (patch, mask) in
        [(with_secret(""), "*"), (with_secret(""), ""), (with_secret("other"), "title")]
    {
        assert_eq!(
            update(patch, mask).plan_update(Some(stored.clone())).unwrap().write(),
            Write::Nothing
        );
    }
}

#[test]
fn an_edit_with_an_argument_always_writes() {
    let request =
        LendBookRequest { name: DUNE.into(), borrower: "sesame".into(), ..Default::default() };
    let change = request.plan_edit(Some(dune()), |book| {
        book.token.clone_from(&request.borrower);
        Ok(())
    });
    assert!(matches!(change.unwrap().write(), Write::Replace(_)));
}

#[test]
fn an_etag_is_no_digest_and_a_version_counts_secrets() {
    let stored = dune();
    let request = update(Book { token: "new".into(), ..Book::default() }, "token");
    let [first, second] =
        [(); 2].map(|()| written(&request.plan_update(Some(stored.clone())).unwrap()));
    assert!(first.etag != second.etag && first.etag != stored.etag);
    assert_ne!(
        store::version_of(&stored),
        store::version_of(&Book { token: "x".into(), ..stored.clone() })
    );
    assert!(!format!("{:?}", create("b").plan_create(new_id).unwrap()).contains("sesame"));
}

#[test]
fn a_request_digest_counts_secrets_the_type_and_the_method() {
    let digest = |method, token: &str| {
        store::request_digest(
            method,
            &update(Book { token: token.into(), ..Book::default() }, "token"),
        )
    };
    assert_eq!(digest("UpdateBook", "a"), digest("UpdateBook", "a"));
    assert_ne!(digest("UpdateBook", "a"), digest("UpdateBook", "b"));
    assert_ne!(digest("UpdateBook", "a"), digest("PatchBook", "a"));
    let (delete, lend) = (DeleteBookRequest::default(), LendBookRequest::default());
    assert_ne!(store::request_digest("", &delete), store::request_digest("", &lend));
}

#[test]
fn letter_case_counts_in_a_request_id_unless_it_is_a_uuid() {
    for (id, is_uuid) in [("f47ac10b-58cc-4372-a567-0e02b2c3d479", true), ("f47ac10b", false)] {
        let [lower, upper] = [id.to_owned(), id.to_uppercase()]
            .map(|request_id| LendBookRequest { request_id, ..Default::default() });
        assert_eq!(store::request_id(&upper) == id, is_uuid);
        assert_eq!(store::request_digest("", &lower) == store::request_digest("", &upper), is_uuid);
    }
}
