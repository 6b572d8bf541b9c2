//! The changes that may break a client. None is silent, and each report says how to choose.

use crate::versions::RIVALS;

/// A rival, then pieces of one line of its report: the severity and element, the cause, the fix.
const EXPECTED: &[(&str, [&str; 3])] = &[
    (
        "accessor",
        ["warning: library.Book.source", "a method `parse_source`", "rename one of the two fields"],
    ),
    (
        "both_message_names",
        [
            "error: library.Book",
            "`BookResourceName`, which is taken",
            "`rename=library.example.com/Book=",
        ],
    ),
    (
        "common_type",
        ["warning: library.Project", "hides the built-in one", "[\"projects/{project}\"] first"],
    ),
    (
        "imported_kind",
        [
            "warning: library.Book.original",
            "gets `VendorBookName`",
            "`rename=vendor.example.com/Book=",
        ],
    ),
    (
        "items",
        ["warning: library.Findings", "yields `books`", "`page_items=.library.Findings.books`"],
    ),
    (
        "lost_target",
        ["warning: library.Library.DeleteCover", "has no target", "names the resource `name`"],
    ),
    (
        "message_name",
        ["warning: library.Book", "gets `BookResourceName`", "`rename=library.example.com/Book="],
    ),
    (
        "name_field",
        ["warning: library.Book.resource_name", "it is the name field", "choose with `name_field`"],
    ),
    (
        "own_kind",
        [
            "warning: library.example.com/Author",
            "gets `LibraryAuthorName`",
            "`rename=library.example.com/Author=",
        ],
    ),
    (
        "pager_method",
        ["warning: library.Library.ListBooks", "is `list_books_pager_`", "rename one of the RPCs"],
    ),
    (
        "parent_type",
        [
            "warning: library.Book",
            "gets `BookParentResourceName`",
            "`rename=library.example.com/BookParent=",
        ],
    ),
    (
        "referring_name",
        ["warning: library.Card.name", "reference to another type is ignored", "set `name_field`"],
    ),
    (
        "routing_module",
        ["warning: library.Library", "is `library_routing_`", "rename one of the two"],
    ),
    ("second_declaration", ["warning: library.Author", "the two are merged", "in the same order"]),
    (
        "second_resource",
        ["warning: library.Library.UpdateLoan", "both `book` and `stamp`", "return the resource"],
    ),
    (
        "second_size",
        [
            "warning: library.ListBooksRequest.max_results",
            "both it and `page_size`",
            "mark it `deprecated`",
        ],
    ),
    (
        "second_target",
        [
            "warning: library.Library.GetBook",
            "both `book` and `fallback`",
            "names the resource `name`",
        ],
    ),
    (
        "shared_request",
        [
            "warning: library.Library.GetFirstBook",
            "the helpers of library.Library.GetShelf",
            "a request of its own",
        ],
    ),
    (
        "target_type",
        [
            "warning: library.Library.DeleteDraft",
            "parses it as library.example.com/Draft",
            "call `parse_name()`",
        ],
    ),
];

#[test]
fn each_rival_is_reported_with_a_way_to_choose() {
    assert_eq!(RIVALS.len(), EXPECTED.len());
    for ((rival, report), (expected, [element, cause, fix])) in RIVALS.iter().zip(EXPECTED) {
        assert_eq!(rival, expected);
        let says_it_all = |line: &str| {
            let rest = line.split_once(&format!("{element}: ")).map(|(_, rest)| rest);
            rest.and_then(|rest| rest.split_once("; ")).is_some_and(|(found_cause, found_fix)| {
                found_cause.contains(cause) && found_fix.contains(fix)
            })
        };
        assert!(report.lines().any(says_it_all), "{rival}: {report:?}");
    }
}
