use prost_aip::prelude::*;
use prost_aip::{Filter, Mask};

use super::generated::odd::legacy::{
    CreateRecordRequest, GetRecordRequest, ListRecordsRequest, ListRecordsResponse, Record,
    UpdateRecordRequest,
};
use crate::text::{assert_is, make, server, violated_fields};

#[test]
fn required_and_optional_names_parse() {
    let request: GetRecordRequest = make("name: 'records/r'");
    assert_eq!(request.parse_name().unwrap().record(), "r");
    assert_eq!(request.target_name().unwrap().record(), "r");
    assert_eq!(make::<Record>("name: 'records/r'").parse_name().unwrap().unwrap().record(), "r");
    assert!(Record::default().parse_name().unwrap().is_none());
}

#[test]
fn paths_reach_inside_groups() {
    let mut record: Record = make(
        "name: 'records/r' Header { subject: 'kept' } Line { text: 'a' } scan_uri: 'gone' owner { id: 'o' }",
    );
    let request: UpdateRecordRequest = make(
        "record { name: 'records/r' Header { priority: 2 } Line { text: 'b' } Letter { greeting: 'Hi' } owner { team: 't' } }
         update_mask { paths: ['header.priority', 'line.*.text', 'letter.greeting', 'owner.team'] }",
    );
    assert!(request.apply_update(&mut record).unwrap());
    assert_is(
        &record,
        "name: 'records/r' Header { subject: 'kept' priority: 2 } Line { text: 'b' } Letter { greeting: 'Hi' }
         owner { id: 'o' team: 't' }",
    );
    assert!(
        Filter::<Record>::parse("header.priority = 2 AND line.text:b").unwrap().matches(&record)
    );
}

#[test]
fn fields_with_defaults_are_cleared_and_set() {
    let full = "version: 9 label: 'l' seal: 's' level: LOW marks: [-1] old_label: 'o' owner { id: 'o' } backup { id: 'b' }";
    let mask = mask!(Record: version, label, seal, level, marks, old_label, owner, backup);
    let mut record: Record = make(full);
    mask.update(&mut record, &Record::default()).unwrap();
    assert!(record == Record::default());
    mask.update(&mut record, &make(full)).unwrap();
    assert_is(&record, full);

    mask!(Record: label).project(&mut record);
    // prost has no unset state for a `required` field.
    assert_eq!((record.version, record.label(), record.seal()), (0, "l", &[1][..]));
}

#[test]
fn a_field_set_to_its_default_differs_from_an_unset_one() {
    let set: Record = make("label: 'none' level: HIGH");
    assert_eq!(Mask::diff(&Record::default(), &set).paths(), ["label", "level"]);
}

#[test]
fn create_validates_inside_groups() {
    let request: CreateRecordRequest = make("record { Line { text: 'a' } Line {} }");
    assert_eq!(violated_fields(request.validate_request()), ["record.line[1].text"]);
    let request: CreateRecordRequest = make("record_id: 'r' record { version: 1 }");
    assert_is(&request.into_resource(String::new).unwrap(), "name: 'records/r' version: 1");
}

#[test]
fn a_pager_sets_an_optional_token() {
    let calls = [
        ("", "records { version: 1 } next_page_token: 't'"),
        ("page_token: 't'", "records { version: 2 }"),
    ];
    let pager =
        ListRecordsRequest::default().paginate_blocking(server::<_, ListRecordsResponse>(&calls));
    assert_eq!(pager.items().map(|record| record.unwrap().version).collect::<Vec<_>>(), [1, 2]);
}
