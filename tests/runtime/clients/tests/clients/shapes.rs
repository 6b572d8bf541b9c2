//! Every paged shape, on prost's default types and on the others that it can be told to use.

use prost_aip::{Error, PagedRequest, PagedResponse};

/// The request that follows `first` when its page has the token `next`.
fn second<Q: PagedRequest>(first: Q) -> Q {
    use client_tests::plain::shapes::v1::BytesResponse;
    let page = BytesResponse { blobs: vec![], next_page_token: "next".into() };
    let mut pages = first.paginate_blocking(|_| Ok::<_, Error>(page.clone())).pages();
    pages.next().unwrap().unwrap();
    pages.resume_request().unwrap()
}

/// What a pager reads from one page: its items, its token and its total.
fn read<R: PagedResponse + Clone>(page: &R) -> (Vec<R::Item>, Option<String>, Option<i64>) {
    let first = client_tests::plain::shapes::v1::SizelessRequest::default();
    let mut page = Some(page.clone());
    let call = |_| page.take().ok_or_else(|| std::io::Error::other("only one page"));
    let mut items = first.paginate_blocking(call).items();
    let found = items.by_ref().map_while(Result::ok).collect();
    (found, items.resume_request().map(|request| request.page_token), items.total_size())
}

macro_rules! shape_tests {
    ($module:ident, $wrap:expr) => {
        mod $module {
            use client_tests::$module::shapes::v1::*;
            use prost::bytes::Bytes;

            use super::{read, second};

            fn things(ids: &[i32]) -> Vec<Thing> {
                ids.iter().map(|&id| Thing { id }).collect()
            }

            fn next() -> String {
                "next".into()
            }

            #[test]
            fn requests_take_the_token_and_lose_their_skip() {
                assert_eq!(second(SizelessRequest::default()).page_token, "next");
                assert_eq!(
                    second(OptionalRequest {
                        max_results: Some(5),
                        page_token: None,
                        skip: Some(2)
                    }),
                    OptionalRequest { max_results: Some(5), page_token: Some(next()), skip: None }
                );
                let wrappers = WrapperRequest {
                    max_results: Some($wrap(5_u32)),
                    page_token: next(),
                    skip: None,
                };
                let first = WrapperRequest {
                    page_token: String::new(),
                    skip: Some(Default::default()),
                    ..wrappers
                };
                assert_eq!(second(first), wrappers);
                assert_eq!(
                    second(LegacyRequest { page_token: String::new(), skip: 2 }),
                    LegacyRequest { page_token: next(), skip: 0 }
                );
                assert!(second(FlagRequest { page_token: String::new(), skip: true }).skip);
            }

            #[test]
            fn a_token_in_a_oneof_displaces_the_other_member() {
                use oneof_request::{Offset, Start};
                let first = |offset| OneofRequest {
                    start: Some(Start::Query("q".into())),
                    offset: Some(offset),
                };
                let start = Some(Start::PageToken(next()));
                assert_eq!(second(first(Offset::Skip(2))), OneofRequest { start, offset: None });
                assert_eq!(
                    second(first(Offset::After("a".into()))).offset,
                    Some(Offset::After("a".into()))
                );
            }

            #[test]
            fn optional_and_oneof_tokens_and_totals_are_read() {
                use oneof_response::End;
                let optional = |next_page_token, total_size| {
                    read(&OptionalResponse { things: things(&[1]), next_page_token, total_size })
                };
                assert_eq!(
                    optional(Some(next()), Some(1 << 40)),
                    (things(&[1]), Some(next()), Some(1 << 40))
                );
                assert_eq!(optional(Some(String::new()), None), (things(&[1]), None, None));
                assert_eq!(optional(None, None), (things(&[1]), None, None));

                let oneof = |end| read(&OneofResponse { things: things(&[1]), end: Some(end) });
                assert_eq!(oneof(End::NextPageToken(next())), (things(&[1]), Some(next()), None));
                assert_eq!(oneof(End::TotalSize(-1)), (things(&[1]), None, Some(-1)));
            }

            #[test]
            fn wrappers_are_items_and_totals() {
                let mut page =
                    WrapperResponse { values: vec![$wrap(next())], ..Default::default() };
                prost::Message::merge(&mut page, [0x1a, 2, 0x08, 42].as_slice()).unwrap();
                assert_eq!(read(&page), (page.values, None, Some(42)));
            }

            #[test]
            fn a_map_yields_pairs_in_key_order() {
                let pairs: Vec<_> = (10..40).map(|id| (id.to_string(), Thing { id })).collect();
                let items = pairs.iter().rev().cloned().collect();
                assert_eq!(read(&MapResponse { items, ..Default::default() }).0, pairs);

                let blobs =
                    [(10, $wrap(vec![1_u8])), (-2, $wrap(vec![2_u8])), (9, $wrap(vec![3_u8]))]
                        .into();
                let expected =
                    [(-2, 2), (9, 3), (10, 1)].map(|(key, byte)| (key, Bytes::from(vec![byte])));
                assert_eq!(read(&BytesMapResponse { blobs, ..Default::default() }).0, expected);
            }

            #[test]
            fn scalars_enums_and_groups_are_items() {
                let blobs = vec![$wrap(vec![7_u8])];
                assert_eq!(
                    read(&BytesResponse { blobs, ..Default::default() }).0,
                    [Bytes::from(vec![7])]
                );
                assert_eq!(
                    read(&EnumResponse { colors: vec![1, 99], ..Default::default() }).0,
                    [1, 99]
                );
                let row = vec![legacy_response::Row { id: Some(1) }];
                let page = LegacyResponse { row, next_page_token: Some(next()) };
                assert_eq!(read(&page), (page.row, Some(next()), None));
            }

            #[test]
            fn the_right_one_of_several_lists_is_taken() {
                fn items<R: prost_aip::PagedResponse + prost::Message + Clone + Default>(
                ) -> Vec<R::Item> {
                    // Each list gets one element, whose id is the list's number.
                    let wire =
                        [1, 3, 4, 9, 10].map(|number: u8| [number << 3 | 2, 2, 0x08, number]);
                    read(&R::decode(wire.as_flattened()).unwrap()).0
                }
                assert_eq!(items::<ListThingsResponse>(), things(&[9]));
                assert_eq!(items::<ConventionalResponse>(), things(&[9]));
                assert_eq!(items::<MessageTypeResponse>(), things(&[9]));
                assert_eq!(items::<AsideResponse>(), things(&[9]));
                assert_eq!(items::<ChosenResponse>(), things(&[9]));
            }
        }
    };
}

shape_tests!(plain, std::convert::identity);
shape_tests!(reshaped, Into::into);
