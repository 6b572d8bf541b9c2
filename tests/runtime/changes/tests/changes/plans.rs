//! The rules of each method.

use std::time::{Duration, UNIX_EPOCH};

use change_tests::library::*;
use change_tests::loose::*;
use prost_aip::change::{TestClock, Write, new_id};
use prost_aip::prelude::*;
use prost_aip::{Code, Error, store};
use prost_types::Timestamp;

use crate::support::*;

fn delete() -> DeleteBookRequest {
    DeleteBookRequest { name: DUNE.into(), ..Default::default() }
}

fn deleted() -> Book {
    written(&delete().plan_delete(Some(dune())).unwrap())
}

fn rate(rating: i32) -> UpdateBookRequest {
    update(Book { rating, ..Book::default() }, "rating")
}

#[test]
fn a_create_gets_the_servers_fields() {
    let _clock = TestClock::stop_at(UNIX_EPOCH + Duration::new(5, 123_456_789));
    let change = create("").plan_create(|| "made".into()).unwrap();
    let book = written(&change);
    let time = Some(Timestamp { seconds: 5, nanos: 123_456_000 });
    assert_eq!(
        (&*book.name, book.create_time, book.update_time),
        ("shelves/a/books/made", time, time)
    );
    assert_eq!((book.uid.len(), &book.uid[14..15]), (36, "4"));
    assert!(book.etag.starts_with('"') && book.etag.ends_with('"'));
    assert_eq!((change.previous_version(), change.conflict().code()), (None, Code::AlreadyExists));
    assert_eq!(change.into_resource(), Book { token: String::new(), ..book });
}

#[test]
fn odd_ids_are_refused() {
    for id in [" a", "a ", "a\n", "a\0b", "a\u{85}b", "\u{a0}a", "\u{feff}a"] {
        assert_eq!(blamed(create(id).plan_create(new_id)), "book_id", "{id:?}");
        let parent = format!("shelves/{id}");
        assert_eq!(
            blamed(CreateBookRequest { parent, ..create("b") }.plan_create(new_id)),
            "parent"
        );
        let book = Some(Book {
            name: format!("shelves/a/books/{id}"),
            title: "T".into(),
            ..Book::default()
        });
        let upsert = UpdateBookRequest { book, allow_missing: true, ..Default::default() };
        assert_eq!(blamed(upsert.plan_update(None)), "book.name");
    }
    assert!(create("War and Péace").plan_create(new_id).is_ok());
}

#[test]
fn no_client_writes_or_erases_a_field_of_the_servers_that_is_not_annotated() {
    let time = Some(Timestamp { seconds: 7, nanos: 0 });
    let forged = Task {
        uid: "mine".into(),
        create_time: time,
        update_time: time,
        delete_time: time,
        deleted: true,
        ..Task::default()
    };
    let request =
        CreateTaskRequest { task_id: "t".into(), task: Some(forged.clone()), validate_only: None };
    let stored = written(&request.plan_create(new_id).unwrap());
    assert!(stored.uid != "mine" && stored.create_time != time && stored.update_time != time);
    assert_eq!((stored.delete_time, stored.deleted, stored.etag.len()), (None, false, 26));

    for (patch, mask) in [
        (forged.clone(), "*"),
        (forged, ""),
        (Task::default(), "*"),
        (Task::default(), "uid,create_time"),
    ] {
        let task = Some(Task { path: "tasks/t".into(), ..patch });
        let change = UpdateTaskRequest { task, update_mask: paths(mask) }
            .plan_update(Some(stored.clone()))
            .unwrap();
        assert_eq!(change.write(), Write::Nothing, "{mask}");
        assert_eq!(change.into_resource(), stored);
    }
}

#[test]
fn update_time_rises_whatever_the_clock_does() {
    let clock = TestClock::stop_at(UNIX_EPOCH + Duration::from_secs(100));
    let first = dune();
    let second = written(&rate(1).plan_update(Some(first.clone())).unwrap());
    clock.set(UNIX_EPOCH);
    let third = written(&rate(2).plan_update(Some(second.clone())).unwrap());
    let nanos =
        [&first, &second, &third].map(|book| book.update_time.map(|it| (it.seconds, it.nanos)));
    assert_eq!(nanos, [Some((100, 0)), Some((100, 1000)), Some((100, 2000))]);
    assert_eq!((third.create_time, third.uid), (first.create_time, first.uid));
}

#[test]
fn an_update_writes_only_what_changes_and_with_a_new_etag() {
    let stored = dune();
    let same = rate(0).plan_update(Some(stored.clone())).unwrap();
    assert_eq!(same.write(), Write::Nothing);
    assert_eq!(same.into_resource().etag, stored.etag);

    let change = rate(3).plan_update(Some(stored.clone())).unwrap();
    assert_eq!(change.previous_version(), Some(store::version_of(&stored)));
    assert_eq!(change.conflict().code(), Code::Aborted);
    let newer = written(&change);
    assert_eq!((newer.rating, &*newer.token), (3, "sesame"));
    let stale = update(Book { etag: stored.etag, ..Book::default() }, "rating");
    assert_eq!(code(stale.plan_update(Some(newer))), Code::Aborted);
}

#[test]
fn a_missing_resource_is_not_found_unless_that_is_allowed() {
    assert_eq!(code(rate(1).plan_update(None)), Code::NotFound);
    assert_eq!(code(delete().plan_delete(None)), Code::NotFound);
    assert_eq!(
        code(UndeleteBookRequest { name: DUNE.into(), ..Default::default() }.plan_undelete(None)),
        Code::NotFound
    );
    assert_eq!(
        code(
            LendBookRequest { name: DUNE.into(), ..Default::default() }.plan_edit(None, |_| Ok(()))
        ),
        Code::NotFound
    );
    assert_eq!(blamed(update(Book::default(), "nope").plan_update(None)), "update_mask");

    let book = Book { title: "Dune".into(), ..Book::default() };
    let upsert = |book| {
        UpdateBookRequest { allow_missing: true, ..update(book, "rating") }.plan_update(None)
    };
    let change = upsert(book.clone()).unwrap();
    assert!(
        matches!(change.write(), Write::Insert(book) if book.title == "Dune" && !book.uid.is_empty())
    );
    assert_eq!(change.conflict().code(), Code::Aborted);
    assert_eq!(code(upsert(Book { etag: "\"gone\"".into(), ..book })), Code::Aborted);

    for gone in [None, Some(deleted())] {
        let request = DeleteBookRequest { allow_missing: true, etag: "stale".into(), ..delete() };
        let change = request
            .plan_delete(gone)
            .unwrap()
            .edit(|_| panic!("there is nothing to edit"))
            .unwrap();
        assert_eq!(change.write(), Write::Nothing);
    }
}

#[test]
fn a_deleted_resource_can_only_be_undeleted() {
    let gone = deleted();
    assert!(gone.delete_time.is_some() && gone.delete_time == gone.update_time);
    assert_eq!(code(delete().plan_delete(Some(gone.clone()))), Code::NotFound);
    let upsert = UpdateBookRequest { allow_missing: true, ..rate(1) };
    assert_eq!(code(upsert.plan_update(Some(gone.clone()))), Code::FailedPrecondition);
    let lend = LendBookRequest { name: DUNE.into(), ..Default::default() };
    assert_eq!(code(lend.plan_edit(Some(gone.clone()), |_| Ok(()))), Code::FailedPrecondition);

    let undelete = |etag: &str| UndeleteBookRequest {
        name: DUNE.into(),
        etag: etag.into(),
        validate_only: false,
    };
    assert_eq!(code(undelete("stale").plan_undelete(Some(gone.clone()))), Code::Aborted);
    let back = written(&undelete(&gone.etag).plan_undelete(Some(gone.clone())).unwrap());
    assert!(back.delete_time.is_none() && back.etag != gone.etag && back.token == "sesame");
    assert_eq!(code(undelete("").plan_undelete(Some(back))), Code::AlreadyExists);
}

#[test]
fn the_api_or_the_option_makes_a_delete_soft() {
    let shelf = Shelf { name: "shelves/a".into(), ..Shelf::default() };
    let request = DeleteShelfRequest { name: shelf.name.clone(), ..Default::default() };
    assert_eq!(request.plan_delete(Some(shelf.clone())).unwrap().write(), Write::Remove(&shelf));

    let task = Task { path: "tasks/t".into(), ..Task::default() };
    let task =
        written(&DeleteTaskRequest { path: task.path.clone() }.plan_delete(Some(task)).unwrap());
    assert!(task.deleted && task.delete_time.is_some());

    let memo = Memo { name: "memos/m".into(), delete_time: None };
    let change = DeleteMemoRequest { name: memo.name.clone() }.plan_delete(Some(memo)).unwrap();
    assert!(written(&change).delete_time.is_some());

    let draft = Draft { name: "drafts/d".into(), delete_time: None };
    let change =
        DeleteDraftRequest { name: draft.name.clone() }.plan_delete(Some(draft.clone())).unwrap();
    assert_eq!(change.write(), Write::Remove(&draft));
}

#[test]
fn a_delete_checks_its_name_and_etag() {
    assert_eq!(
        code(DeleteBookRequest { etag: "stale".into(), ..delete() }.plan_delete(Some(dune()))),
        Code::Aborted
    );
    assert_eq!(
        blamed(
            DeleteBookRequest { name: "nope".into(), allow_missing: true, ..delete() }
                .plan_delete(None)
        ),
        "name"
    );
    let other = Book { name: "shelves/a/books/other".into(), ..dune() };
    assert_eq!(blamed(delete().plan_delete(Some(other))), "name");
}

#[test]
fn validate_only_answers_and_writes_nothing() {
    let change =
        CreateBookRequest { validate_only: true, ..create("dune") }.plan_create(new_id).unwrap();
    assert!(matches!(change.write(), Write::CheckAbsent(book) if book.name == DUNE));
    let wrapped = CreateTaskRequest { validate_only: Some(true), ..Default::default() };
    assert!(matches!(wrapped.plan_create(new_id).unwrap().write(), Write::CheckAbsent(_)));

    let stored = dune();
    let changes = [
        UpdateBookRequest { validate_only: true, ..rate(4) }.plan_update(Some(stored.clone())),
        DeleteBookRequest { validate_only: true, ..delete() }.plan_delete(Some(stored.clone())),
    ];
    for change in changes.map(Result::unwrap) {
        assert_eq!(change.write(), Write::Nothing);
        let answer = change.into_resource();
        assert!(answer.rating == 4 || answer.delete_time.is_some());
        assert_eq!(answer.etag, stored.etag);
    }
}

#[test]
fn an_edit_writes_what_it_changes() {
    let (stored, request) = (dune(), LendBookRequest { name: DUNE.into(), ..Default::default() });
    let edit = |edit: fn(&mut Book)| {
        request.plan_edit(Some(stored.clone()), |book| {
            edit(book);
            Ok(())
        })
    };
    let lent = written(&edit(|book| book.loans += 1).unwrap());
    assert!(lent.loans == 1 && lent.etag != stored.etag && lent.update_time != stored.update_time);
    assert_eq!(edit(|book| book.uid.clear()).unwrap().write(), Write::Nothing);
    assert_eq!(code(edit(|book| book.name.push('2'))), Code::Internal);
    let refuse = |_: &mut Book| Err(Error::new(Code::FailedPrecondition, "LENT", "it is lent"));
    assert_eq!(request.plan_edit(Some(stored.clone()), refuse).unwrap_err().reason(), "LENT");
    let stale = LendBookRequest { etag: "stale".into(), ..request };
    assert_eq!(code(stale.plan_edit(Some(stored), refuse)), Code::Aborted);

    let finish = FinishTaskRequest { path: "tasks/t".into() };
    assert_eq!(finish.target_name().unwrap().task(), "t");
    let task = Task { path: "tasks/t".into(), ..Task::default() };
    let done = |task: &mut Task| {
        task.done = true;
        Ok(())
    };
    assert!(written(&finish.plan_edit(Some(task), done).unwrap()).done);
}

#[test]
fn the_server_can_add_to_a_change() {
    let lend = |book: &mut Book| {
        book.loans = 9;
        Ok(())
    };
    assert_eq!(written(&create("b").plan_create(new_id).unwrap().edit(lend).unwrap()).loans, 9);
    let stored = dune();
    let idle = || rate(0).plan_update(Some(stored.clone())).unwrap();
    assert_eq!(idle().edit(|_| Ok(())).unwrap().write(), Write::Nothing);
    assert_ne!(written(&idle().edit(lend).unwrap()).etag, stored.etag);
    let rename = |book: &mut Book| {
        book.name.clear();
        Ok(())
    };
    assert_eq!(code(idle().edit(rename)), Code::Internal);
}

#[test]
fn an_invalid_update_is_told_so_even_if_the_resource_is_deleted() {
    assert_eq!(blamed(update(Book::default(), "nope").plan_update(Some(deleted()))), "update_mask");
    assert_eq!(blamed(update(Book::default(), "title").plan_update(Some(deleted()))), "book.title");
    let stale = update(Book { etag: "stale".into(), ..Book::default() }, "rating");
    assert_eq!(code(stale.plan_update(Some(deleted()))), Code::FailedPrecondition);
    let lend = LendBookRequest { name: DUNE.into(), ..Default::default() };
    let edit = lend.plan_edit(Some(deleted()), |_| panic!("it is deleted"));
    assert_eq!(code(edit), Code::FailedPrecondition);
}

#[test]
fn a_resource_without_a_uid_gets_one_at_its_next_write() {
    let old = || Some(Book { uid: String::new(), ..dune() });
    assert_eq!(rate(0).plan_update(old()).unwrap().write(), Write::Nothing);
    for change in [rate(1).plan_update(old()), delete().plan_delete(old())] {
        assert_eq!(written(&change.unwrap()).uid.len(), 36);
    }
}
