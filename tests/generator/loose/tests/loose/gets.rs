//! `target_name()` parses what the request holds, or is absent.

use prost_aip::{ListRequest, ParentRequest, ReadRequest, TargetRequest};

use crate::support::plain::gets::{
    Car, CarName, DeleteParkedCarRequest, GetCarByIdRequest, GetCarRequest, GetEscapedCarRequest,
    GetLastMileageRequest, GetMileageRequest, GetSpareTyreRequest, GetTicketRequest,
    GetTyreRequest, ListMileagesRequest, Tyre,
};
use crate::support::{assert_warnings, implements, mask, plain};

#[test]
fn a_wrapped_resource_counts_as_returned() {
    let request = GetCarRequest { name: "cars/c".into(), read_mask: Some(mask("color")) };
    assert_eq!(request.target_name().unwrap().car(), "c");
    let mut car = Car { name: "cars/c".into(), color: "red".into() };
    request.apply_read_mask(&mut car).unwrap();
    assert_eq!(car, Car { color: "red".into(), ..Car::default() });
}

#[test]
fn the_reference_decides_where_the_path_never_fits_the_returned_type() {
    let request = GetMileageRequest { name: "cars/c".into() };
    let name: CarName<&str> = request.target_name().unwrap();
    assert_eq!(name.car(), "c");
}

#[test]
fn a_path_can_tell_the_type() {
    let request = DeleteParkedCarRequest { name: "cars/c".into(), ..Default::default() };
    assert_eq!(request.target_name().unwrap().car(), "c");
    assert_eq!(GetEscapedCarRequest { name: "cars/c".into() }.target_name().unwrap().car(), "c");
}

#[test]
fn a_name_of_no_known_type_is_not_parsed() {
    assert!(!implements!(GetLastMileageRequest: TargetRequest));
    assert!(!implements!(GetCarByIdRequest: TargetRequest));
    assert!(!implements!(GetTicketRequest: TargetRequest));
    assert!(!implements!(ListMileagesRequest: ParentRequest));
    assert!(implements!(ListMileagesRequest: ListRequest));
    let expected = [
        ("GetLastMileage", "never gives `name` a name of garage.test/Mileage"),
        ("GetCarById", "never gives `name` a name of garage.test/Car"),
        ("GetTicket", "nothing says that `name` is a name of garage.test/Car"),
        ("DeleteParkedCar", "its request has an `etag` and `Car` has none"),
        ("GetOwnCar", "refuses every name that comes that way"),
        ("ListMileages", "never gives `parent` a parent of garage.test/Mileage"),
    ];
    assert_warnings(plain::WARNINGS, "gets.proto", &expected);
}

#[test]
fn a_read_mask_needs_no_resource() {
    let tyre = Tyre { brand: "Fir".into(), width: 9 };
    let (mut bare, mut wrapped) = (tyre.clone(), tyre);
    let request = GetTyreRequest { tyre_id: 1, read_mask: Some(mask("width")) };
    request.apply_read_mask(&mut bare).unwrap();
    GetSpareTyreRequest { read_mask: Some(mask("brand")) }.apply_read_mask(&mut wrapped).unwrap();
    assert_eq!((bare.brand.as_str(), bare.width), ("", 9));
    assert_eq!((wrapped.brand.as_str(), wrapped.width), ("Fir", 0));
}
