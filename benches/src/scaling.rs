//! Ten times the input must cost about ten times the time and memory.

use std::collections::HashMap;
use std::fmt::Write;

use prost_aip::prelude::*;
use prost_aip::{Filter, ListQuery, Mask, PageTokens};

use crate::allocator::usage;
use crate::api::{Author, Book, ListBooksRequest};
use crate::book;
use crate::generator::{compile, scratch};
use crate::report::{Goal, Report};

fn scale<I, T>(
    report: &mut Report,
    id: &str,
    small: usize,
    prepare: impl Fn(usize) -> I,
    work: impl Fn(&I) -> T,
) {
    if !report.wants(id) {
        return;
    }
    let measure = format!("{} / {small}", small * 10);
    let (large, small) = (prepare(small * 10), prepare(small));
    report.ratio(
        id,
        &format!("time, {measure}"),
        Goal::AtMost(12.0),
        || work(&large),
        || work(&small),
    );
    let memory = usage(|| work(&large)).peak_bytes / usage(|| work(&small)).peak_bytes;
    report.add(id, &format!("peak memory, {measure}"), memory, Goal::AtMost(12.0));
}

/// A request for a package of `count` messages, in which every tenth is a resource.
fn package(count: usize) -> Vec<u8> {
    let mut text =
        "syntax = \"proto3\"; package big; import \"google/api/resource.proto\";".to_owned();
    for index in 0..count {
        let resource = format!(
            "option (google.api.resource) = {{ type: \"a.com/M{index}\" pattern: \"as/{{a}}/ms/{{m}}\" }};"
        );
        let resource = if index % 10 == 0 { &resource } else { "" };
        writeln!(text, "message M{index} {{ {resource} string name = 1; M{} next = 2; map<string, int32> counts = 3; }}", index / 2).unwrap();
    }
    let folder = scratch("scaling");
    std::fs::write(folder.join("big.proto"), text).unwrap();
    compile(&folder, &["big.proto".to_owned()], "")
}

pub fn measure(report: &mut Report) {
    scale(report, "scaling: generate messages", 300, package, |request| {
        assert!(
            prost_aip_build::plugin::execute(request.clone()).unwrap().response.error.is_none()
        );
    });

    let keys = |count| {
        let patch = Book {
            labels: (0..count).map(|key| (format!("k{key}"), "v".to_owned())).collect(),
            ..Book::default()
        };
        (patch.labels.keys().map(|key| format!("labels.{key}")).collect::<Vec<_>>(), patch)
    };
    scale(report, "scaling: parse and apply mask paths", 1_000, keys, |(paths, patch)| {
        Mask::<Book>::from_paths(paths).unwrap().update(&mut Book::default(), patch).unwrap();
    });

    // For comparison: a hash map of this size has outgrown the processor's faster caches.
    scale(report, "scaling: apply the same mask paths by hand", 1_000, keys, |(paths, patch)| {
        let entries = paths
            .iter()
            .filter_map(|path| patch.labels.get_key_value(path.strip_prefix("labels.")?));
        entries.map(|(key, value)| (key.clone(), value.clone())).collect::<HashMap<_, _>>()
    });

    let terms = |count: usize| {
        (0..count).map(|term| format!("rating = {}", term + 10)).collect::<Vec<_>>().join(" OR ")
    };
    let dune = book("Dune");
    scale(report, "scaling: parse and evaluate filter terms", 300, terms, |filter| {
        assert!(!Filter::parse(filter).unwrap().matches(&dune));
    });

    let near_miss = |length: usize| {
        let filter = Filter::<Book>::parse(&format!("title:{}b", "a".repeat(length))).unwrap();
        (filter, Book { title: "a".repeat(3 * length), ..Book::default() })
    };
    scale(
        report,
        "scaling: search a long title for a long text",
        6_000,
        near_miss,
        |(it, book)| {
            assert!(!it.matches(book));
        },
    );

    let editors = |count| Book {
        editors: vec![
            Author { family_name: "Herbert".into(), verified: true, ..Author::default() };
            count
        ],
        ..book("Dune")
    };
    scale(report, "scaling: validate and update list elements", 1_000, editors, |patch| {
        patch.validate_request().unwrap();
        mask!(Book: editors).update(&mut Book::default(), patch).unwrap();
    });

    let wildcards = |count: usize| {
        let paths = (0..count).map(|key| format!("editors.*.notes.k{key}"));
        (Mask::<Book>::from_paths(paths).unwrap(), editors(count))
    };
    scale(
        report,
        "scaling: paths with `*` and list elements together",
        200,
        wildcards,
        |(mask, book)| {
            mask.update(&mut book.clone(), book).unwrap();
        },
    );

    let moved = |count: usize| {
        let mut stored = editors(count);
        for (index, editor) in stored.editors.iter_mut().enumerate() {
            editor.given_name = index.to_string();
        }
        let editors = stored.editors.iter().rev().cloned().collect();
        (Book { editors, ..Book::default() }, stored)
    };
    scale(
        report,
        "scaling: pair the elements of a reversed list",
        200,
        moved,
        |(patch, stored)| {
            mask!(Book: editors).update(&mut stored.clone(), patch).unwrap();
        },
    );

    let rows = |count: usize| {
        (0..count)
            .map(|row| Book {
                name: format!("books/{}", row * 7919 % count),
                rating: 1,
                ..Book::default()
            })
            .collect::<Vec<_>>()
    };
    let request = ListBooksRequest {
        filter: "rating > 0".into(),
        order_by: "rating desc".into(),
        ..ListBooksRequest::default()
    };
    let query = ListQuery::new(&request, &PageTokens::new([7; 32])).unwrap();
    scale(report, "scaling: page rows in memory", 1_000, rows, |rows| query.respond(rows).unwrap());
}
