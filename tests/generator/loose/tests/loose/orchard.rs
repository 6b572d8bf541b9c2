//! The AEPs' annotations and field names.

use prost_aip::prelude::*;
use prost_aip::{ListQuery, PageTokens};

use crate::support::plain::orchard::{
    CreateFarmRequest, CreateFruitTreeRequest, DeleteFruitTreeRequest, Farm, FruitTree,
    GetFruitTreeRequest, ListFruitTreesRequest, UpdateFruitTreeRequest,
};
use crate::support::{assert_warnings, blamed, mask, plain};

const PATH: &str = "farms/f/fruit-trees/t";

fn create(id: &str, variety: &str) -> CreateFruitTreeRequest {
    let tree = FruitTree { variety: variety.into(), crop: 7, ..FruitTree::default() };
    CreateFruitTreeRequest { parent: "farms/f".into(), id: id.into(), fruit_tree: Some(tree) }
}

fn tree(id: &str) -> FruitTree {
    create(id, "Cox").into_resource(String::new).unwrap()
}

#[test]
fn create_follows_the_id_and_the_behaviors() {
    assert_warnings(plain::WARNINGS, "orchard.proto", &[]);
    assert_eq!(
        tree("t"),
        FruitTree { path: PATH.into(), variety: "Cox".into(), ..Default::default() }
    );
    let error = create("t", "").into_resource(String::new).unwrap_err();
    assert_eq!(blamed(&error), ["fruit_tree.variety"]);
}

#[test]
fn name_is_an_ordinary_field_and_the_top_level_has_no_parent() {
    let farm = Some(Farm { name: "Hill Farm".into(), ..Farm::default() });
    let request = CreateFarmRequest { id: "f".into(), farm, ..Default::default() };
    let expected = Farm { name: "Hill Farm".into(), path: "farms/f".into() };
    assert_eq!(request.into_resource(String::new).unwrap(), expected);
}

#[test]
fn references_have_accessors() {
    assert_eq!(create("t", "").parse_parent().unwrap().farm_id(), "f");
    let tree = FruitTree { nursery: "farms/n".into(), origin: PATH.into(), ..tree("t") };
    assert_eq!(tree.parse_nursery().unwrap().farm_id(), "n");
    assert_eq!(tree.parse_origin().unwrap().as_str(), PATH);
}

#[test]
fn path_is_the_target() {
    let (get, delete) =
        (GetFruitTreeRequest { path: PATH.into() }, DeleteFruitTreeRequest { path: PATH.into() });
    assert_eq!(get.target_name().unwrap().fruit_tree_id(), "t");
    assert_eq!(delete.target_name().unwrap().fruit_tree_id(), "t");

    let request = UpdateFruitTreeRequest {
        path: PATH.into(),
        fruit_tree: Some(FruitTree { variety: "Gala".into(), ..FruitTree::default() }),
        update_mask: Some(mask("variety")),
    };
    let mut stored = tree("t");
    assert!(request.apply_update(&mut stored).unwrap());
    assert_eq!(stored, FruitTree { variety: "Gala".into(), ..tree("t") });
    assert_eq!(blamed(&request.apply_update(&mut tree("other")).unwrap_err()), ["path"]);
}

#[test]
fn max_page_size_is_the_page_size() {
    let (trees, tokens) = (["a", "b", "c"].map(tree), PageTokens::new([1; 32]));
    let pager = ListFruitTreesRequest { max_page_size: 2, ..Default::default() }
        .paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(&trees));
    assert_eq!(pager.pages().map(|page| page.unwrap().results.len()).collect::<Vec<_>>(), [2, 1]);
}
