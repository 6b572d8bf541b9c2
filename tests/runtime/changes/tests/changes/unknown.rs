//! An older server keeps what a newer one stored.

use change_tests::{library, loose, newer};
use prost::Message;
use prost_aip::store::RemovedFields;
use prost_aip::{Code, Error, store};

use crate::support::code;

fn person(nick: &str, born: i32) -> newer::Person {
    newer::Person { nick: nick.into(), born }
}

fn stored() -> newer::Book {
    newer::Book {
        author: Some(person("a", 1)),
        editors: vec![person("b", 2), person("c", 3), person("plain", 0)],
        roles: [(String::new(), person("", 4)), ("r".into(), person("e", 5))].into(),
        place: Some(newer::book::Place::Van("v".into())),
        prizes: vec!["Hugo".into(), "Nebula".into()],
        ..Default::default()
    }
}

/// What the older server stores after its edit.
fn rewrite(
    stored: &[u8],
    removed: &RemovedFields<library::Book>,
    edit: impl FnOnce(&mut library::Book),
) -> Result<Vec<u8>, Error> {
    let mut book = library::Book::decode(stored).unwrap();
    edit(&mut book);
    let new = book.encode_to_vec();
    let kept = store::keep_unknown_fields(stored, &new, removed)?.unwrap_or(new);
    assert_eq!(library::Book::decode(&*kept).unwrap(), book);
    Ok(kept)
}

/// What the newer server reads after the older one's edit.
fn rewritten(
    stored: &newer::Book,
    edit: impl FnOnce(&mut library::Book),
) -> Result<newer::Book, Error> {
    let kept = rewrite(&stored.encode_to_vec(), &RemovedFields::new(), edit)?;
    Ok(newer::Book::decode(&*kept).unwrap())
}

#[test]
fn unknown_fields_stay_at_any_depth() {
    let mut expected = stored();
    expected.rating = 5;
    expected.author = Some(person("A", 1));
    expected.roles.insert("r".into(), person("E", 5));
    expected.editors = vec![person("plain", 0), person("c", 3), person("b", 2), person("new", 0)];
    let found = rewritten(&stored(), |book| {
        book.rating = 5;
        book.author.as_mut().unwrap().nick = "A".into();
        book.roles.get_mut("r").unwrap().nick = "E".into();
        book.editors.reverse();
        book.editors.push(library::Person { nick: "new".into(), ..Default::default() });
    });
    assert_eq!(found.unwrap(), expected);
}

#[test]
fn they_go_with_what_is_removed_or_displaced() {
    let found = rewritten(&stored(), |book| {
        book.author = None;
        book.editors.remove(0);
        book.roles.remove("r");
        book.place = Some(library::book::Place::Room("hall".into()));
    });
    let expected = newer::Book {
        author: None,
        editors: vec![person("c", 3), person("plain", 0)],
        roles: [(String::new(), person("", 4))].into(),
        place: Some(newer::book::Place::Room("hall".into())),
        ..stored()
    };
    assert_eq!(found.unwrap(), expected);
}

#[test]
fn a_list_element_that_cannot_be_followed_is_refused() {
    assert_eq!(
        code(rewritten(&stored(), |book| book.editors[0].nick.push('!'))),
        Code::FailedPrecondition
    );
    assert!(rewritten(&stored(), |book| book.editors[2].nick.push('!')).is_ok());
    let twins = newer::Book { editors: vec![person("t", 1), person("t", 2)], ..stored() };
    assert_eq!(rewritten(&twins, |_| {}).unwrap(), twins);
    assert_eq!(code(rewritten(&twins, |book| book.editors.truncate(1))), Code::FailedPrecondition);
}

#[test]
fn a_message_without_any_needs_nothing() {
    let encoded = crate::support::dune().encode_to_vec();
    assert_eq!(
        store::keep_unknown_fields::<library::Book>(&encoded, &[], &RemovedFields::new()),
        Ok(None)
    );
}

#[test]
fn a_displaced_member_of_a_oneof_does_not_come_back() {
    let place = |stored: &[u8], room: Option<&str>| {
        let room = room.map(|room| library::book::Place::Room(room.into()));
        rewrite(stored, &RemovedFields::new(), |book| book.place = room)
    };
    let mut encoded = stored().encode_to_vec();
    for room in ["hall", "attic"] {
        encoded = place(&encoded, Some(room)).unwrap();
        let found = newer::Book::decode(&*encoded).unwrap().place;
        assert_eq!(found, Some(newer::book::Place::Room(room.into())));
        assert_eq!(place(&encoded, None).unwrap_err().reason(), "UNKNOWN_STORED_FIELDS");
    }

    // Once the newer server has written it, nothing is displaced any more.
    let settled = newer::Book::decode(&*encoded).unwrap().encode_to_vec();
    let cleared = place(&place(&settled, Some("cellar")).unwrap(), None).unwrap();
    assert_eq!(newer::Book::decode(&*cleared).unwrap(), newer::Book { place: None, ..stored() });
}

#[test]
fn a_removed_field_is_dropped_and_blocks_nothing() {
    let removed = RemovedFields::new().with("library.Person", 100).unwrap();
    let kept = rewrite(&stored().encode_to_vec(), &removed, |book| book.editors[0].nick.push('!'));
    // The book's own field 100 is `van`, and stays.
    let expected = newer::Book {
        author: Some(person("a", 0)),
        editors: vec![person("b!", 0), person("c", 0), person("plain", 0)],
        roles: [(String::new(), person("", 0)), ("r".into(), person("e", 0))].into(),
        ..stored()
    };
    assert_eq!(newer::Book::decode(&*kept.unwrap()).unwrap(), expected);

    for (message, number, cause) in [
        ("Person", 100, "full name"),
        ("library.Shelf", 100, "full name"),
        ("library.Person", 1, "`nick`"),
    ] {
        let error = removed.clone().with(message, number).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// Field `number` of a message, holding `known` and the newer server's `born`.
fn element(number: u32, known: &impl Message, born: i32) -> Vec<u8> {
    let mut encoded = Vec::new();
    let payload = [known.encode_to_vec(), person("", born).encode_to_vec()].concat();
    // A key is a varint, as a length is.
    for varint in [(number as usize) << 3 | 2, payload.len()] {
        prost::encode_length_delimiter(varint, &mut encoded).unwrap();
    }
    encoded.extend(payload);
    encoded
}

/// The years of the editors, once their passwords have gone from `old` to `new`. The stored ones count
/// from 1.
fn years_after(old: &[&str], new: &[&str]) -> Result<Vec<i32>, Error> {
    let editor = |it: &&str| library::Person { password: (*it).into(), ..Default::default() };
    let stored: Vec<_> =
        old.iter().zip(1..).flat_map(|(it, born)| element(8, &editor(it), born)).collect();
    let editors = new.iter().map(editor).collect();
    let kept = rewrite(&stored, &RemovedFields::new(), |book| book.editors = editors)?;
    Ok(newer::Book::decode(&*kept).unwrap().editors.iter().map(|it| it.born).collect())
}

#[test]
fn no_refusal_tests_a_guess_at_a_secret_in_a_list() {
    for guess in ["right", "wrong"] {
        assert_eq!(years_after(&["right"], &[guess]).unwrap(), [1]);
        assert_eq!(years_after(&["own", "right"], &[guess, "right"]).unwrap(), [1, 2]);
        assert_eq!(code(years_after(&["right"], &[guess, "right"])), Code::FailedPrecondition);
        assert_eq!(code(years_after(&["own", "right"], &[guess])), Code::FailedPrecondition);

        let vault = |text: &str, born| element(1, &loose::vault::Key { text: text.into() }, born);
        let (stored, new) = (vault("right", 1), vault(guess, 0));
        let kept = store::keep_unknown_fields::<loose::Vault>(&stored, &new, &RemovedFields::new());
        assert_eq!(kept, Ok(Some(vault(guess, 1))));
    }
}

#[test]
fn look_alikes_that_move_take_their_unknown_fields_along() {
    assert_eq!(years_after(&["a", "b", "c"], &["c", "new", "a"]).unwrap(), [3, 2, 1]);
}
