//! The laws of writing back, narrowing and reading, over the grid.

use prost_aip::prelude::*;
use prost_aip::{EmptyMask, ListQuery, Mask, PageTokens};
use prost_types::FieldMask;
use update_tests::grid::{GetRootRequest, ListRootsRequest, Root};
use update_tests::schema::{Behavior, Field};

use crate::cases::Case;
use crate::engine::{request, seeds, to_node, to_root, update};
use crate::node::{Node, is_secret};
use crate::survival::{is_kept_under, tokens};

fn get(mut root: Root, paths: &[String]) -> Root {
    let read_mask = Some(FieldMask { paths: paths.to_vec() });
    GetRootRequest { name: root.name.clone(), read_mask }.apply_read_mask(&mut root).unwrap();
    root
}

#[track_caller]
fn check_writing_back(case: &mut Case, stored: &Node) {
    let paths: Vec<_> = case.paths.iter().filter(|it| !it.contains("inputonly")).cloned().collect();
    let stored = to_root(stored, &case.field);
    for read_paths in [&[][..], &paths] {
        let read = to_node(&get(stored.clone(), read_paths), &case.field);
        let shuffled = read.as_ref().map(|read| case.random.shuffled(&case.field, read));
        for patch in [read, shuffled] {
            let patch = patch.map_or(Root::default(), |patch| to_root(&patch, &case.field));
            let patch = Root { name: stored.name.clone(), ..patch };
            let masks = [&paths[..], &[], &["*".to_owned()]];
            for paths in &masks[..if read_paths.is_empty() { 3 } else { 1 }] {
                let mut after = stored.clone();
                let result = request(patch.clone(), paths).apply_update(&mut after);
                let sent = to_node(&patch, &case.field);
                assert!(
                    matches!(result, Ok(false)) && after == stored,
                    "{result:?} under {paths:?} for {sent:?}: {}",
                    case.describe()
                );
            }
        }
    }
}

#[test]
fn writing_back_what_was_read_changes_nothing() {
    for mut case in seeds().map(Case::new) {
        let stored = case.stored.clone();
        check_writing_back(&mut case, &stored);
        // Whatever an update leaves can be written back too.
        if let Ok(updated) = update(&case, &Mask::from_paths(&case.paths).unwrap()) {
            check_writing_back(&mut case, &updated);
        }
    }
}

#[test]
fn a_protected_value_goes_only_if_the_client_asked() {
    let mut gone = 0;
    for case in seeds().map(Case::new) {
        let Ok(updated) = update(&case, &Mask::from_paths(&case.paths).unwrap()) else { continue };
        let left = tokens(&updated, &case.field);
        for token in tokens(&case.stored, &case.field).difference(&left) {
            assert!(!is_kept_under(&case, token), "{token} is gone: {}", case.describe());
            gone += 1;
        }
    }
    assert!(gone > seeds().end / 20, "{gone}");
}

#[test]
fn narrowing_a_mask_destroys_nothing_that_it_would_keep() {
    let mut compared = 0;
    for mut case in seeds().map(Case::new) {
        if case.seed % 3 == 0 {
            case.paths = vec![case.field.name.clone()];
        }
        let request = request(to_root(&case.patch, &case.field), &case.paths);
        let own = request.effective_mask(EmptyMask::Populated).unwrap();
        let allowed = case.random.paths(&case.field, &[&case.stored]);
        let allowed = Mask::from_paths(allowed).unwrap();
        let Ok(by_own) = update(&case, &own) else { continue };
        let kept = &tokens(&case.stored, &case.field) & &tokens(&by_own, &case.field);
        for narrowed in
            [own.narrow_to(&allowed), own.intersection(&allowed), allowed.intersection(&own)]
        {
            let Ok(by_narrowed) = update(&case, &narrowed) else { continue };
            let lost = &kept - &tokens(&by_narrowed, &case.field);
            assert!(lost.is_empty(), "{lost:?} under {narrowed}: {}", case.describe());
            compared += u64::from(!kept.is_empty() && !narrowed.is_empty());
        }
    }
    assert!(compared > seeds().end / 4, "{compared}");
}

#[test]
fn no_read_shows_anything_of_a_secret() {
    let page_tokens = PageTokens::new([7; 32]);
    let is_optional_secret = |field: &Field| is_secret(field) && !field.is(Behavior::Required);
    for mut case in seeds().map(Case::new) {
        let twin = match case.seed % 3 {
            0 => case.stored.without(&case.field, is_optional_secret),
            _ => case.random.with_other(&case.field, &case.stored, is_secret),
        };
        let (stored, twin) = (to_root(&case.stored, &case.field), to_root(&twin, &case.field));
        assert_eq!(stored.compute_etag(), twin.compute_etag(), "{}", case.describe());
        assert_eq!(
            get(stored.clone(), &case.paths),
            get(twin.clone(), &case.paths),
            "{}",
            case.describe()
        );

        let path = case.paths[0].replace(".*", "");
        let word = format!("token{}z", case.random.source.u8(..12));
        let filters = [
            format!("{path}:*"),
            format!("{path}:{word}"),
            format!("{path}:k"),
            word,
            String::new(),
        ];
        for (index, filter) in filters.into_iter().enumerate() {
            let request = ListRootsRequest {
                order_by: if filter.is_empty() { path.clone() } else { String::new() },
                filter,
                read_mask: (index % 2 == 0).then(|| FieldMask { paths: case.paths.clone() }),
                ..ListRootsRequest::default()
            };
            // A refusal cannot depend on what is stored.
            let Ok(query) = ListQuery::new(&request, &page_tokens) else { continue };
            let other = Root { name: "roots/a".into(), ..stored.clone() };
            let list = |root: &Root| query.respond([root, &other]).unwrap();
            assert_eq!(list(&stored), list(&twin), "{request:?}: {}", case.describe());
        }
    }
}
