//! Each stated limit of masks and messages, just under and far over.

use conformance::books::v1::Book;
use conformance::kinds::v1::{Chain, Plain};
use conformance::wire_extern::Holder;
use prost_aip::Mask;
use prost_aip::prelude::*;

use crate::samples::{assert_says, book, invalid};

/// The most memory that `work` holds at once.
fn peak(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).bytes_max
}

fn keys(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|key| format!("labels.k{key}"))
}

#[test]
fn a_mask_has_at_most_10_000_paths() {
    let patch =
        book(|b| b.labels = (0..10_000).map(|key| (format!("k{key}"), "v".into())).collect());
    let mut stored = Book::default();
    let mask = Mask::from_paths(keys(10_000)).unwrap();
    mask.update(&mut stored, &patch).unwrap();
    assert_eq!((stored, mask.paths().len()), (patch, 10_000));

    assert_says(Mask::<Book>::from_paths(keys(10_001)), "10,000 paths");
    assert!(
        peak(|| assert_says(Mask::<Book>::from_paths(keys(usize::MAX)), "10,000 paths")) < 4 << 20
    );
    assert_says(Mask::<Book>::from_paths(std::iter::repeat("")), "10,000 paths");
}

#[test]
fn a_path_has_at_most_100_segments() {
    let path = |segments| vec!["child"; segments].join(".");
    assert_eq!(Mask::<Plain>::parse(&path(100)).unwrap().paths(), [path(100)]);
    assert_says(Mask::<Plain>::parse(&path(101)), "100 segments");
    let long = path(150_000);
    assert!(peak(|| assert_says(Mask::<Plain>::parse(&long), "100 segments")) < 64 << 10);
}

#[test]
fn a_mask_has_at_most_1_mib() {
    let path = |length: usize| format!("labels.{}", "k".repeat(length - "labels.".len()));
    Mask::<Book>::parse(&path(1 << 20)).unwrap();
    assert_says(Mask::<Book>::from_paths([path(1 << 19), path((1 << 19) + 1)]), "1 MiB");
    let huge = path(64 << 20);
    assert!(peak(|| assert_says(Mask::<Book>::parse(&huge), "1 MiB")) < 4 << 10);
}

#[test]
fn the_costliest_mask_inside_the_limits_takes_memory_in_proportion() {
    // Each key of a `Struct` is two bytes of text, and three nodes of the tree.
    let paths: Vec<String> =
        (0..5_000).map(|key| format!("extra.{key}{}", ".a".repeat(98))).collect();
    let text = paths.iter().map(String::len).sum::<usize>() as u64;
    let update = || {
        Mask::from_paths(&paths).unwrap().update(&mut Book::default(), &Book::default()).unwrap();
    };
    assert!(text > 1_000_000 && peak(update) < 128 * text);
}

#[test]
fn a_mask_too_large_to_be_parsed_is_not_sent() {
    let new = book(|b| b.labels = (0..10_001).map(|key| (key.to_string(), "v".into())).collect());
    assert_says(Mask::diff_by_key(&Book::default(), &new).to_field_mask(), "10,000 paths");
}

fn chain(links: usize, last_label: &str) -> Chain {
    let link = |label: &str, next| Chain { label: label.into(), owned: "server's".into(), next };
    (1..links).fold(link(last_label, None), |next, _| link("x", Some(Box::new(next))))
}

fn length(chain: &Chain) -> usize {
    std::iter::successors(Some(chain), |link| link.next.as_deref()).count()
}

#[test]
fn all_that_prost_can_decode_is_walked_to_the_end() {
    let (mut stored, patch) = (chain(100, "old"), chain(100, "new"));
    assert_eq!(
        invalid(chain(100, "").validate_request()).violations()[0].field(),
        format!("{}label", "next.".repeat(99))
    );
    assert_ne!(stored.compute_etag(), patch.compute_etag());
    Mask::parse(&Mask::diff(&stored, &patch).to_string())
        .unwrap()
        .update(&mut stored, &patch)
        .unwrap();
    assert_eq!(stored, patch);
    stored.clear_output_only();
    assert!(length(&stored) == 100 && !format!("{stored:?}").contains("server's"));

    let hold = |label| Holder { chain: Some(chain(99, label)), ..Holder::default() };
    let mut holder = hold("old");
    Mask::all().update(&mut holder, &hold("new")).unwrap();
    assert_eq!(holder, hold("new"));
}

#[test]
fn a_message_built_deeper_than_that_cannot_overflow_the_stack() {
    // prost's own `Drop` recurses, so this one is leaked.
    let deep = Box::leak(Box::new(chain(200_000, "x")));
    assert_eq!(invalid(deep.validate_request()).reason(), "MESSAGE_TOO_DEEP");
    assert_eq!(deep.compute_etag().len(), 26);
    assert_eq!(Mask::populated(deep).paths().len(), 101);
    assert!(!Mask::diff(deep, deep).is_empty());
    let mut stored = chain(1, "x");
    assert_eq!(invalid(Mask::all().update(&mut stored, deep)).reason(), "MESSAGE_TOO_DEEP");
    assert_eq!(stored, chain(1, "x"));

    let mut scrubbed = chain(1_000, "x");
    scrubbed.clear_output_only();
    assert_eq!(length(&scrubbed), 257);
}
