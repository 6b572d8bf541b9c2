//! The memory that an update takes. Its time is in the benchmark.

use allocation_counter::measure;
use prost::Message as _;
use prost_aip::prelude::*;
use update_tests::holder::{Holder, UpdateHolderRequest};
use update_tests::items::{Creds, Link};

use crate::samples::{item, keys, mask, read, request};

#[test]
fn an_update_allocates_only_for_new_values() {
    let mut stored = item(|it| {
        (it.title, it.isbn, it.etag) = ("A long title".into(), "isbn".into(), "etag".into());
        it.creds = Some(Creds { user: "ann".into(), password: "p".into(), ..Creds::default() });
        (it.labels, it.keys) = ([("env".into(), "prod".into())].into(), keys("a/1/x b/2/y"));
    });
    for paths in ["*", "", "title,isbn,creds,keys,labels.env"] {
        let same = request(paths, &read(&stored, |_| {}));
        assert_eq!(
            measure(|| assert!(!same.apply_update(&mut stored).unwrap())).count_total,
            0,
            "{paths}"
        );
    }

    let patch = read(&stored, |it| (it.title, it.rating) = ("Short".into(), 5));
    let fitting = request("title,rating,creds.user,labels.env", &patch);
    assert_eq!(measure(|| assert!(fitting.apply_update(&mut stored).unwrap())).count_total, 0);
    let new_text = request("token", &item(|it| it.token = "new".into()));
    assert_eq!(measure(|| assert!(new_text.apply_update(&mut stored).unwrap())).count_total, 1);
}

#[test]
fn validation_opens_no_message_that_has_only_protected_fields() {
    let chain = Some(Link { secret: "s".into(), ..Link::default() });
    let holder = Some(Holder { name: "holders/h".into(), chain, ..Holder::default() });
    let request = UpdateHolderRequest { holder, update_mask: Some(mask("chain")) };
    assert_eq!(measure(|| request.validate_request().unwrap()).count_total, 0);
}

#[test]
fn a_deep_message_without_accessors_takes_a_small_multiple_of_its_size() {
    let holder = |fill: u8, secret: &str| {
        let link =
            |next, payload| Link { next, payload, secret: secret.into(), serial: "s".into() };
        let last = link(None, vec![fill; 4 << 20]);
        let chain = (0..95).fold(last, |next, _| link(Some(Box::new(next)), Vec::new()));
        Holder { name: "holders/h".into(), chain: Some(chain), ..Holder::default() }
    };
    for paths in ["chain".to_owned(), String::new(), format!("chain{}.payload", ".next".repeat(95))]
    {
        let mut stored = holder(1, "kept");
        let request =
            UpdateHolderRequest { holder: Some(holder(2, "")), update_mask: Some(mask(&paths)) };
        let peak = measure(|| assert!(request.apply_update(&mut stored).unwrap())).bytes_max;
        assert!(stored == holder(2, "kept"));
        let multiple = peak / stored.encoded_len() as u64;
        assert!(multiple <= 8, "{multiple} times its size under {paths:.9}");
    }
}
