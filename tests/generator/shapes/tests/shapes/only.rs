//! Each `only=` part compiles without the others, and works.

use prost_aip::prelude::*;

use crate::text::{assert_is, make, server};

macro_rules! generated {
    ($module:ident, $file:literal) => {
        #[allow(clippy::all, clippy::pedantic, dead_code, reason = "prost's code")]
        mod $module {
            include!(concat!(env!("OUT_DIR"), "/", $file));
        }
    };
}

generated!(names, "only_names/odd.shop.v1.aip.rs");
generated!(references, "only_references/mod.rs");
generated!(pagers, "only_pagers/mod.rs");
generated!(fields, "only_fields/mod.rs");

#[test]
fn names_need_none_of_the_output_of_prost() {
    assert_eq!(names::ItemName::new("s", "i").unwrap().parent().as_str(), "shops/s");
}

#[test]
fn references_bring_their_name_types() {
    let request: references::odd::shop::v1::ListItemsRequest = make("parent: 'shops/s'");
    assert_eq!(request.parse_parent().unwrap().shop(), "s");
}

#[test]
fn pagers_work_alone() {
    use pagers::odd::shop::v1::{ListItemsRequest, ListItemsResponse};
    let calls = [("", "items {} next_page_token: 't'"), ("page_token: 't'", "items {}")];
    let pager =
        ListItemsRequest::default().paginate_blocking(server::<_, ListItemsResponse>(&calls));
    assert_eq!(pager.items().map(Result::unwrap).count(), 2);
}

#[test]
fn fields_bring_what_the_standard_methods_need() {
    use fields::odd::shop::v1::{CreateItemRequest, ListItemsRequest, ListItemsResponse};
    let request: CreateItemRequest = make("parent: 'shops/s' item { title: 'Lamp' }");
    let item = request.into_resource(|| "i".to_owned()).unwrap();

    let request: ListItemsRequest = make("parent: 'shops/s' filter: 'title = Lamp'");
    let tokens = prost_aip::PageTokens::new([1; 32]);
    let query = prost_aip::ListQuery::new(&request, &tokens).unwrap();
    let response: ListItemsResponse = query.respond([item]).unwrap();
    assert_is(&response, "items { name: 'shops/s/items/i' title: 'Lamp' }");
}
