//! `update` against `FieldMask.MergeMessage` of Python's protobuf, with both replace flags set.

use std::fs;
use std::process::Command;

use conformance::kinds::v1::{Plain, plain::Choice};
use prost::Message;
use prost_aip::Mask;
use prost_types::FieldMask;

use crate::random::{FIELD_PATHS, Random};

struct Case {
    paths: Vec<String>,
    stored: Plain,
    patch: Plain,
}

/// The one difference, which `docs/reference/masks.md` lists: where `path` passes through a message that the
/// patch leaves out, Python ignores it and we clear its leaf.
fn passes_unset_message(path: &str, patch: &Plain) -> bool {
    let Some((field, rest)) = path.split_once('.') else { return false };
    match (field, &patch.child, &patch.choice) {
        ("child", Some(inner), _) | ("chosen_plain", _, Some(Choice::ChosenPlain(inner))) => {
            passes_unset_message(rest, inner)
        }
        ("leaf", ..) => patch.leaf.is_none(),
        ("time", ..) => patch.time.is_none(),
        ("chosen_leaf", _, Some(Choice::ChosenLeaf(_)))
        | ("chosen_duration", _, Some(Choice::ChosenDuration(_))) => false,
        _ => true,
    }
}

fn merge_in_python(cases: &[Case]) -> Vec<Plain> {
    let mut input = Vec::new();
    for case in cases {
        FieldMask { paths: case.paths.clone() }.encode_length_delimited(&mut input).unwrap();
        case.stored.encode_length_delimited(&mut input).unwrap();
        case.patch.encode_length_delimited(&mut input).unwrap();
    }
    let input_file = concat!(env!("CARGO_TARGET_TMPDIR"), "/merge_cases.bin");
    fs::write(input_file, input).unwrap();
    let output =
        Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../.tools/venv/bin/python"))
            .args([
                concat!(env!("CARGO_MANIFEST_DIR"), "/python/merge.py"),
                concat!(env!("OUT_DIR"), "/descriptors.bin"),
                input_file,
            ])
            .output()
            .expect("scripts/install-python installs Python's protobuf");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut merged = &output.stdout[..];
    cases.iter().map(|_| Plain::decode_length_delimited(&mut merged).unwrap()).collect()
}

#[test]
#[ignore = "needs scripts/install-python"]
fn update_differs_from_python_only_as_the_manual_says() {
    let cases = (0..5_000).map(|seed| {
        let random = &mut Random::new(seed);
        Case { paths: random.paths(FIELD_PATHS), stored: random.plain(2), patch: random.plain(2) }
    });
    let cases: Vec<Case> = cases.collect();
    let mut differing = 0;
    for (case, theirs) in cases.iter().zip(merge_in_python(&cases)) {
        let update = |paths: &[String]| {
            let mut stored = case.stored.clone();
            Mask::from_paths(paths).unwrap().update(&mut stored, &case.patch).unwrap();
            stored
        };
        let mut shared = case.paths.clone();
        shared.retain(|path| !passes_unset_message(path, &case.patch));
        assert!(
            update(&shared) == theirs,
            "{shared:?} differs in {}",
            Mask::diff(&update(&shared), &theirs)
        );
        differing += usize::from(update(&case.paths) != theirs);
    }
    assert!(differing > 0, "the manual lists a difference that is gone");
}
