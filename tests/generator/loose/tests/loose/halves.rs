//! A half-written annotation costs only what it leaves out.

use prost_aip::prelude::*;
use prost_aip::{ListQuery, PageTokens};

use crate::support::plain::halves::{
    Crate, GetPalletRequest, ListCratesRequest, NoteName, Order, OrderName, PalletName,
    UpdateCrateRequest, Waybill,
};
use crate::support::{assert_warnings, mask, plain};

#[test]
fn a_resource_without_a_pattern_is_listed_and_updated() {
    let mut crates = ["b", "a"].map(|name| Crate { name: name.into(), label: String::new() });
    let patch = Some(Crate { name: "b".into(), label: "glass".into() });
    let request = UpdateCrateRequest { crate_: patch, update_mask: Some(mask("label")) };
    assert!(request.apply_update(&mut crates[0]).unwrap());
    assert_eq!(
        request.apply_update(&mut crates[1]).unwrap_err().reason(),
        "RESOURCE_NAME_MISMATCH"
    );

    let tokens = PageTokens::new([1; 32]);
    let pager = ListCratesRequest { page_size: 1, ..Default::default() }
        .paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(&crates));
    assert_eq!(pager.items().map(|found| found.unwrap().label).collect::<Vec<_>>(), ["", "glass"]);
}

#[test]
fn a_resource_without_a_type_is_named_for_its_message() {
    assert_eq!(PalletName::TYPE, "halves/Pallet");
    assert_eq!(GetPalletRequest { name: "pallets/p".into() }.target_name().unwrap().pallet(), "p");
}

#[test]
fn type_wins_over_child_type_and_path_stands_in_for_name() {
    let waybill = Waybill { order: "orders/o".into(), ..Waybill::default() };
    assert_eq!(waybill.parse_order().unwrap().order(), "o");
    assert_eq!(Order { path: "orders/o".into() }.parse_path().unwrap().order(), "o");
}

#[test]
fn errors_read_well_for_a_kind_that_starts_with_a_vowel() {
    let error = OrderName::parse("x").unwrap_err().to_string();
    assert!(error.starts_with("\"x\" is not a valid Order name: "), "{error}");
    let error = OrderName::new("").unwrap_err().to_string();
    assert!(error.contains("the {order} of a valid Order name"), "{error}");
}

#[test]
fn a_parent_that_takes_another_number_of_ids_names_its_constructor() {
    assert_eq!(
        NoteName::from_parent("docks/d", "c", "n").unwrap_err().to_string(),
        "the parent \"docks/d\" takes 1 id, not 2; \
         build \"docks/{dock}/notes/{note}\" with `from_dock_note`"
    );
    assert_eq!(NoteName::from_dock_note("d", "n").unwrap(), "docks/d/notes/n");
}

#[test]
fn each_fault_warns_once() {
    let expected = [
        ("Crate", "has no pattern"),
        ("Seal", "has no pattern"),
        ("Pallet", "has no type"),
        ("order", "both `type` and `child_type`"),
        ("from", "it has no `name`, so add a `google.api.resource_definition`"),
        ("pallet", "the resource `Pallet` here has no `type`"),
        ("truck", "vendor.test/Truck has no pattern"),
        ("ramp", "give it that option, with this type and a pattern"),
        ("old_ramp", "use one type for it in all references"),
        ("whole", "gets no accessor; remove the reference"),
    ];
    assert_warnings(plain::WARNINGS, "halves.proto", &expected);
}

#[test]
fn an_imported_file_only_warns() {
    let expected = [
        ("Depot", "unbalanced braces, so there is no name type"),
        ("Driver", "`DriverName` is taken"),
        ("Driver", "no name field"),
        ("Driver", "so it gets `DriverResourceNameName`"),
    ];
    assert_warnings(plain::WARNINGS, "vendor.proto", &expected);
    assert_eq!(plain::vendor::DriverResourceNameName::new("d").unwrap().as_str(), "drivers/d");
}
