use prost_aip::Mask;
use prost_aip::prelude::*;

use super::generated::odd::names;
use super::generated::{ListStallsRequest, ListStallsResponse, Stall, StallName};
use crate::text::{assert_is, make, server, violated_fields};

#[test]
fn keywords_work_as_variables_and_references() {
    let name = names::SelfName::new("a", "b", "c", "d").unwrap();
    assert_eq!(name, "types/a/selves/b/crates/c/gens/d");
    assert_eq!([name.r#type(), name.self_(), name.crate_(), name.r#gen()], ["a", "b", "c", "d"]);

    let message: names::Self_ = make("self: 'results/1' async: 'results/2' fn: 'results/3'");
    assert_eq!(message.parse_self().unwrap().result(), "1");
    assert_eq!(message.parse_async().unwrap().result(), "2");
    assert_eq!(message.parse_fn().unwrap().unwrap().result(), "3");
}

#[test]
fn keywords_work_in_masks() {
    let mask = mask!(names::Self_: type, self, super, gen, crate.loop.while, result.option.box.vec);
    let name = "name: 'types/a/selves/b/crates/c/gens/d'";
    let fields = "type: 't' self: 's' super: 'u' gen: 'g' crate { loop { while: 1 } } result { option { box { vec { len: 2 } } } }";
    let request: names::UpdateSelfRequest = make(&format!(
        "self {{ {name} {fields} async: 'not named' }} update_mask {{ paths: {:?} }}",
        mask.paths()
    ));
    let mut stored: names::Self_ = make(name);
    request.apply_update(&mut stored).unwrap();
    assert_is(&stored, &format!("{name} {fields}"));

    let request: names::UpdateSelfRequest = make(&format!(
        "self {{ {name} result {{ option {{ string {{}} }} }} }} update_mask {{ paths: 'result' }}"
    ));
    assert_eq!(violated_fields(request.validate_request()), ["self.result.option.string.str"]);
}

#[test]
fn each_respelled_field_is_the_one_that_its_path_names() {
    for (path, text) in [
        ("fooBar", "fooBar: 'x'"),
        ("URLPath", "URLPath: 'x'"),
        ("ipv4_addr", "ipv4_addr: 'x'"),
        ("field_1a", "field_1a: 'x'"),
        ("_leading", "_leading: 'x'"),
        ("trailing_", "trailing_: 'x'"),
        ("double__under", "double__under: 'x'"),
        ("_9lives", "_9lives: 'x'"),
        ("snake.a_b", "snake { a_b: 'x' }"),
        ("first_kind.value", "first_kind { value: 'x' }"),
        ("renamed", "renamed: 'x'"),
        ("XMLBody", "XMLBody: 'x'"),
        ("self", "self: 1"),
        ("Super", "Super: true"),
    ] {
        let (mut stored, patch) = (names::HttpRequest2::default(), make(text));
        assert_eq!(Mask::populated(&patch).paths(), [path]);
        Mask::parse(path).unwrap().update(&mut stored, &patch).unwrap();
        assert_is(&stored, text);
    }
    assert_eq!(Mask::<names::HttpRequest2>::parse("otherName").unwrap().paths(), ["renamed"]);
}

#[test]
fn messages_may_shadow_the_prelude() {
    let mut prelude: names::Prelude = make("some {} none {} default {} core {}");
    mask!(names::Prelude: none, core).project(&mut prelude);
    assert_is(&prelude, "none {} core {}");

    let calls = [
        ("offset: 3", "results { name: 'a' } next_page_token: 't'"),
        ("page_token: 't'", "results { name: 'b' }"),
    ];
    let request: names::ListResultsRequest = make(calls[0].0);
    let results =
        request.paginate_blocking(server::<_, names::ListResultsResponse>(&calls)).items();
    assert_eq!(results.map(|result| result.unwrap().name).collect::<Vec<_>>(), ["a", "b"]);
}

#[test]
fn a_file_needs_no_package() {
    let calls = [(
        "",
        "stalls { name: 'stalls/1' best_item: 'shops/s/items/i' rent { cents: 5 currency: 'EUR' } }",
    )];
    let pager =
        ListStallsRequest::default().paginate_blocking(server::<_, ListStallsResponse>(&calls));
    let mut stall: Stall = pager.items().next().unwrap().unwrap();
    assert_eq!(stall.parse_name().unwrap().into_owned(), StallName::new("1").unwrap());
    assert_eq!(stall.parse_best_item().unwrap().shop(), "s");
    mask!(Stall: rent.cents).project(&mut stall);
    assert_is(&stall, "rent { cents: 5 }");
}
