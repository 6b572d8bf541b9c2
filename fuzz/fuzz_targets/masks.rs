//! A mask's canonical form parses to itself, and validation and parsing agree on what is a mask.
#![no_main]

use conformance::books::v1::{Book, UpdateBookRequest};
use conformance::kinds::v1::Plain;
use prost_aip::{Mask, Message};
use prost_types::FieldMask;

fn check<M: Message>(entries: &[String]) -> bool {
    let Ok(mask) = Mask::<M>::from_paths(entries) else { return false };
    let paths = mask.paths();
    assert_eq!(Mask::<M>::from_paths(&paths).unwrap().paths(), paths);
    assert!(paths.iter().all(|path| mask.contains(path)));
    assert_eq!(
        (mask.union(&mask).paths(), mask.intersection(&mask).paths()),
        (paths.clone(), paths)
    );
    let mut message = M::default();
    let _ = mask.update(&mut message, &M::default());
    mask.project(&mut message);
    true
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let paths: Vec<String> = text.lines().map(String::from).collect();
    check::<Plain>(&paths);
    let parses = check::<Book>(&paths);
    let book = Book { name: "n".into(), title: "t".into(), ..Book::default() };
    let request = UpdateBookRequest {
        book: Some(book),
        update_mask: Some(FieldMask { paths }),
        allow_missing: false,
    };
    assert_eq!(request.validate_request().is_ok(), parses);
});
