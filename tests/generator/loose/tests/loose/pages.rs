//! Pagers and List helpers for any verb, without annotations, and with other tokens.

use prost_aip::{Error, ListQuery, PageTokens, PagedRequest, PagedResponse};

use crate::support::plain::pages::{
    GetTrailResponse, ListStepsRequest, ScanStepsRequest, ScanStepsResponse, SearchStepsRequest,
    Step,
};
use crate::support::{assert_warnings, chosen, implements, plain};

const NOT_UTF8: &[u8] = b"\xff\x00";

fn step(id: i64) -> Step {
    Step { id, place: format!("place {}", id % 2) }
}

fn scan(id: i64, token: &[u8]) -> ScanStepsResponse {
    ScanStepsResponse { steps: vec![step(id)], next_page_token: Some(token.to_vec()) }
}

#[test]
fn a_token_may_be_any_bytes() {
    let pager = ScanStepsRequest::default().paginate_blocking(|request| {
        Ok::<_, Error>(if request.next_page_token == NOT_UTF8 {
            scan(2, b"")
        } else {
            scan(1, NOT_UTF8)
        })
    });
    assert_eq!(pager.items().map(Result::unwrap).collect::<Vec<_>>(), [step(1), step(2)]);
}

#[test]
fn a_pager_ends_with_an_error_in_the_domain_of_its_api() {
    let stuck = || Ok::<_, Error>(scan(1, NOT_UTF8));
    let error = ScanStepsRequest::default().paginate_blocking(|_| stuck()).items().last();
    let error = error.unwrap().unwrap_err();
    assert_eq!((error.reason(), error.domain()), ("REPEATED_PAGE_TOKEN", "pages"));

    let error = SearchStepsRequest::default().paginate_blocking(|_| stuck()).items().last();
    assert_eq!(error.unwrap().unwrap_err().reason(), "MALFORMED_PAGE_TOKEN");
}

#[test]
fn any_paged_rpc_is_served_by_list_query() {
    let (steps, tokens) = ([3, 1, 4, 2, 5].map(step), PageTokens::new([1; 32]));
    let search = SearchStepsRequest {
        page_size: 1,
        filter: "id != 5".into(),
        order_by: "place".into(),
        ..Default::default()
    };
    let pager =
        search.paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(&steps));
    assert_eq!(pager.items().map(|step| step.unwrap().id).collect::<Vec<_>>(), [2, 4, 1, 3]);

    let scan = ScanStepsRequest { maximum_page_size: 2, ..Default::default() };
    let pager =
        scan.paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(&steps));
    assert_eq!(pager.pages().map(|page| page.unwrap().steps.len()).collect::<Vec<_>>(), [2, 2, 1]);
}

#[test]
fn list_query_serves_the_tokens_that_an_option_names() {
    use chosen::pages::{ListStepsRequest, Step};

    let steps = [1, 2, 3].map(|id| Step { id, ..Step::default() });
    let tokens = PageTokens::new([1; 32]);
    let pager = ListStepsRequest { limit: 2, cursor: None }
        .paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(&steps));
    assert_eq!(pager.pages().map(|page| page.unwrap().steps.len()).collect::<Vec<_>>(), [2, 1]);
}

#[test]
fn other_names_for_the_size_count_before_a_limit() {
    use chosen::pages::{ListLapsRequest, ListLegsRequest, Step};

    let steps = [1, 2, 3, 4].map(|id| Step { id, ..Step::default() });
    let tokens = PageTokens::new([1; 32]);
    let laps = ListLapsRequest { per_page: 2, limit: 3, ..Default::default() };
    assert_eq!(ListQuery::new(&laps, &tokens).unwrap().respond(&steps).unwrap().steps.len(), 2);
    let legs = ListLegsRequest { page_size: 2, ..Default::default() };
    assert_eq!(ListQuery::new(&legs, &tokens).unwrap().respond(&steps).unwrap().steps.len(), 2);
}

#[test]
fn unknown_tokens_and_unclear_items_warn() {
    assert!(!implements!(ListStepsRequest: PagedRequest));
    assert!(!implements!(GetTrailResponse: PagedResponse));
    let expected = [
        ("ListSteps", "`page_tokens=cursor=next_cursor`"),
        ("GetTrailResponse", "`page_items=.pages.GetTrailResponse.blobs`"),
    ];
    assert_warnings(plain::WARNINGS, "pages.proto", &expected);
}

#[test]
fn an_option_names_other_tokens() {
    use chosen::pages::list_tags_request::Start;
    use chosen::pages::{GetTrailResponse, ListTagsRequest, ListTagsResponse};

    assert_warnings(chosen::WARNINGS, "pages.proto", &[]);
    assert!(implements!(GetTrailResponse: PagedResponse));
    let first = ListTagsRequest { start: Some(Start::At("a".into())) };
    let pager = first.paginate_blocking(|request| {
        let (tag, last) = match request.start {
            Some(Start::After(token)) if token == NOT_UTF8 => ("b", &b""[..]),
            _ => ("a", NOT_UTF8),
        };
        Ok::<_, Error>(ListTagsResponse { tags: vec![tag.into()], last: last.into() })
    });
    assert_eq!(pager.items().map(Result::unwrap).collect::<Vec<_>>(), ["a", "b"]);
}
