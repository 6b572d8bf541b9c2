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

/// The two differences that `docs/masks.md` lists.
#[derive(Clone, Copy, PartialEq)]
enum Difference {
    /// Python sets the default, where we clear.
    UnsetScalar,
    /// Python passes over the path, where we clear its leaf.
    UnsetParent,
}

fn difference(path: &str, patch: &Plain) -> Option<Difference> {
    let (field, rest) =
        path.split_once('.').map_or((path, None), |(field, rest)| (field, Some(rest)));
    let (is_set, is_scalar) = match (field, &patch.child, &patch.choice, rest) {
        ("child", Some(child), _, Some(rest))
        | ("chosen_plain", _, Some(Choice::ChosenPlain(child)), Some(rest)) => {
            return difference(rest, child);
        }
        ("child" | "chosen_plain", ..) => (false, false),
        ("leaf", ..) => (patch.leaf.is_some(), false),
        ("time", ..) => (patch.time.is_some(), false),
        ("chosen_leaf", _, choice, _) => (matches!(choice, Some(Choice::ChosenLeaf(_))), false),
        ("chosen_duration", _, choice, _) => {
            (matches!(choice, Some(Choice::ChosenDuration(_))), false)
        }
        ("chosen_string", _, choice, _) => (matches!(choice, Some(Choice::ChosenString(_))), true),
        ("chosen_int64", _, choice, _) => (matches!(choice, Some(Choice::ChosenInt64(_))), true),
        ("maybe_int32", ..) => (patch.maybe_int32.is_some(), true),
        ("maybe_string", ..) => (patch.maybe_string.is_some(), true),
        ("maybe_double", ..) => (patch.maybe_double.is_some(), true),
        ("maybe_colour", ..) => (patch.maybe_colour.is_some(), true),
        _ => (true, false),
    };
    match (is_set, is_scalar, rest) {
        (false, true, _) => Some(Difference::UnsetScalar),
        (false, false, Some(_)) => Some(Difference::UnsetParent),
        _ => None,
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
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.tools/venv/bin/python"))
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
    let mut seen = Vec::new();
    let mut unexcused = 0;
    for (case, theirs) in cases.iter().zip(merge_in_python(&cases)) {
        let mut ours = case.stored.clone();
        Mask::from_paths(&case.paths).unwrap().update(&mut ours, &case.patch).unwrap();
        let differences: Vec<_> =
            case.paths.iter().filter_map(|path| difference(path, &case.patch)).collect();
        if differences.is_empty() {
            assert!(ours == theirs, "{:?} differs in {}", case.paths, Mask::diff(&ours, &theirs));
            unexcused += 1;
        } else if differences.len() == 1 && ours != theirs {
            seen.extend(differences);
        }
    }
    assert!(unexcused > 2_000, "only {unexcused} cases were compared");
    assert!(seen.contains(&Difference::UnsetScalar) && seen.contains(&Difference::UnsetParent));
}
