//! Runs the real engine on a case, and compares it with the model.

use prost::Message as _;
use prost_aip::prelude::*;
use prost_aip::{Error, Mask};
use prost_types::FieldMask;
use update_tests::grid::{Root, UpdateRootRequest};
use update_tests::holder::Holder;
use update_tests::schema::{Field, TYPES};

use crate::cases::Case;
use crate::model::{Above, Model};
use crate::node::{Node, records};
use crate::reach::Reach;

/// How many seeds each test tries. `UPDATE_CASES` asks for a longer search.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("UPDATE_CASES").map_or(1_000, |count| count.parse().unwrap())
}

fn number(field: &Field) -> usize {
    field.message.unwrap() + 3
}

pub fn to_root(node: &Node, field: &Field) -> Root {
    let mut bytes = Vec::new();
    node.encode(field, number(field), &mut bytes);
    Root { name: "roots/r".into(), ..Root::decode(&bytes[..]).unwrap() }
}

pub fn to_node(root: &Root, field: &Field) -> Option<Node> {
    records(&root.encode_to_vec(), number(field)).pop().map(|bytes| Node::decode(field, bytes))
}

pub fn request(patch: Root, paths: &[String]) -> UpdateRootRequest {
    UpdateRootRequest { root: Some(patch), update_mask: Some(FieldMask { paths: paths.to_vec() }) }
}

/// The stored message after `Mask::update`, which must leave it as it was if it refuses.
pub fn update(case: &Case, mask: &Mask<Root>) -> Result<Node, Error> {
    let before = to_root(&case.stored, &case.field);
    let mut after = before.clone();
    let result = mask.update(&mut after, &to_root(&case.patch, &case.field));
    assert!(result.is_ok() || after == before, "a refusal wrote: {}", case.describe());
    result.map(|()| to_node(&after, &case.field).unwrap())
}

fn run_model(case: &Case) -> (Model, Option<Node>) {
    let (mut model, reach) = (Model::default(), Reach::of(&case.paths).step(&case.field.name));
    let sides = (Some(&case.stored), Some(&case.patch));
    let result = model.field(&case.field, sides, &reach, Above::default());
    (model, result)
}

#[test]
fn the_grid_has_each_combination_and_shape_twice() {
    let fields: Vec<_> = TYPES.iter().flatten().collect();
    let mut kinds: Vec<_> = fields
        .iter()
        .map(|it| format!("{:?}", (&it.behaviors, it.shape, it.message.is_some())))
        .collect();
    kinds.sort();
    assert!(kinds.chunk_by(PartialEq::eq).all(|same| same.len() >= 2));
    kinds.dedup();
    assert_eq!(kinds.len(), 10 * 11);
}

#[test]
fn the_engine_agrees_with_the_model() {
    let (mut written, mut refused, mut unsure) = (0, 0, 0);
    for case in seeds().map(Case::new) {
        let (model, expected) = run_model(&case);
        match update(&case, &Mask::from_paths(&case.paths).unwrap()) {
            _ if model.is_unsure => unsure += 1,
            Ok(result) => {
                assert!(model.reasons.is_empty(), "{:?}: {}", model.reasons, case.describe());
                written += u64::from(result != case.stored);
                assert_eq!(Some(result), expected, "{}", case.describe());
            }
            Err(error) => {
                let is_mixed = error.reason() == "INVALID_FIELDS" && model.reasons.len() > 1;
                assert!(
                    is_mixed || model.reasons.contains(error.reason()),
                    "{error}: {}",
                    case.describe()
                );
                refused += 1;
            }
        }
    }
    let all = seeds().end;
    assert!(
        written > all / 8 && refused > all / 8 && unsure < all / 8,
        "{written} {refused} {unsure}"
    );
}

#[test]
fn a_message_without_accessors_gets_the_same_update() {
    for case in seeds().map(Case::new) {
        let hold =
            |node: &Node| Holder { root: Some(to_root(node, &case.field)), ..Holder::default() };
        let mask = Mask::from_paths(case.paths.iter().map(|path| format!("root.{path}"))).unwrap();
        let mut holder = hold(&case.stored);
        let result = mask.update(&mut holder, &hold(&case.patch));
        let expected = update(&case, &Mask::from_paths(&case.paths).unwrap());
        let reasons =
            (result.as_ref().err().map(Error::reason), expected.as_ref().err().map(Error::reason));
        assert_eq!(reasons.0, reasons.1, "{}", case.describe());
        assert_eq!(holder, hold(expected.as_ref().unwrap_or(&case.stored)), "{}", case.describe());
    }
}

#[test]
fn both_entry_points_agree() {
    for case in seeds().map(Case::new) {
        let (before, request) = (
            to_root(&case.stored, &case.field),
            request(to_root(&case.patch, &case.field), &case.paths),
        );
        let mut after = before.clone();
        match (
            request.apply_update(&mut after),
            update(&case, &Mask::from_paths(&case.paths).unwrap()),
        ) {
            (Ok(has_changed), Ok(expected)) => {
                assert_eq!(after, to_root(&expected, &case.field), "{}", case.describe());
                assert_eq!(has_changed, after != before, "{}", case.describe());
                // Validation alone may refuse only what no stored message could excuse.
                assert!(request.validate_request().is_ok(), "{}", case.describe());
            }
            (Err(ours), Err(theirs)) => {
                let blamed = |error: &Error, prefix| -> Vec<_> {
                    error.violations().iter().map(|it| format!("{prefix}{}", it.field())).collect()
                };
                assert_eq!(ours.reason(), theirs.reason(), "{}", case.describe());
                assert_eq!(blamed(&ours, ""), blamed(&theirs, "root."), "{}", case.describe());
                assert_eq!(after, before, "{}", case.describe());
            }
            differing => panic!("{differing:?}: {}", case.describe()),
        }
    }
}
