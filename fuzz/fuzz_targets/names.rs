//! A name that parses is rebuilt from its ids, and one that is built parses back to them.
#![no_main]

use conformance::books::v1::BookName;
use conformance::names::v1::{
    FolderName, HubName, PolicyName, SessionName, ShadowName, TargetName, TargetNameParts,
};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(name) = BookName::parse(text).or_else(|_| BookName::parse_full(text)) {
        assert_eq!(BookName::from_parent(name.parent(), name.book()).unwrap(), name);
    }
    if let Ok(name) = FolderName::parse(text) {
        assert_eq!(FolderName::new(name.p(), name.folder()).unwrap(), name);
        assert!(name.ancestor::<FolderName>().is_none_or(|above| text.starts_with(above.as_str())));
    }
    if let Ok(TargetNameParts::CABDE { c, a, b, d, e }) =
        TargetName::parse(text).map(|name| name.parts())
    {
        assert_eq!(TargetName::from_c_a_b_d_e(c, a, b, d, e).unwrap(), text);
    }
    if let Ok(name) = HubName::parse(text) {
        assert_eq!(HubName::from_parent(name.parent(), name.hub()).unwrap(), name);
    }
    assert_eq!(PolicyName::matches(text), (1..=8192).contains(&text.len()));

    let [a, b, c] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    if let Ok(built) = TargetName::new(a, b, c) {
        assert_eq!(
            TargetName::parse(built.as_str()).unwrap().parts(),
            TargetNameParts::CFeedItem { c: a, feed: b, item: c }
        );
    }
    if let Ok(built) = SessionName::from_parent(a, b) {
        assert_eq!(SessionName::parse(built.as_str()).unwrap().session(), b);
    }
    if let Ok(built) = ShadowName::new(a, b) {
        assert_eq!(ShadowName::parse(built.as_str()).unwrap().parts(), built.parts());
    }
});
