//! Standard methods and paging.

use super::{Case, check, fails, passes};
use crate::api::{Api, edit, library, resource, rpc};

const MASK: &str = "google.protobuf.FieldMask update_mask";

fn long_running_create(response: &str) -> Api {
    let info = format!("option (google.longrunning.operation_info).response_type = {response:?};");
    let to = format!("(CreateBookRequest) returns (google.longrunning.Operation) {{ {info}");
    edit("(CreateBookRequest) returns (Book) {", &to)
}

pub fn cases() -> Vec<Case> {
    [methods(), requests(), masks_and_annotations(), paging()].into_iter().flatten().collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

fn methods() -> Vec<Case> {
    vec![
        fails(
            "standard-unary",
            edit("(GetBookRequest) returns (", "(GetBookRequest) returns (stream "),
            "it streams, so `GetBook` gets no standard-method helpers",
        ),
        passes("standard-unary", rpc("rpc Listen(GetBookRequest) returns (stream Book);")),
        fails(
            "standard-resource",
            rpc("rpc GetProgress(ScanBookRequest) returns (Progress);"),
            "`Progress` is not a resource, so `GetProgress` gets no",
        ),
        fails(
            "standard-resource",
            rpc("rpc DeleteAll(Progress) returns (Progress);"),
            "it acts on no resource",
        ),
        fails(
            "standard-resource",
            edit("repeated Book books", "repeated string books"),
            "`ListBooks` gets no standard-method helpers; return a list of messages",
        ),
        passes(
            "standard-resource",
            rpc(
                "rpc GetProgress(ScanBookRequest) returns (Progress) {option (google.api.http).get = \"/v1:getProgress\";}",
            ),
        ),
        passes(
            "standard-resource",
            rpc("rpc GetOperation(google.longrunning.GetOperationRequest) returns (Progress);"),
        ),
        fails(
            "standard-request-name",
            edit("GetBookRequest", "BookQuery"),
            "called `GetBookRequest` [standard-request-name, AIP-131]",
        ),
        fails(
            "standard-request-name",
            edit("(CreateBookRequest)", "(Book)"),
            "its request is a resource, so `CreateBook` gets no",
        ),
        passes("standard-request-name", edit("rpc GetBook", "rpc Get")),
        fails(
            "standard-response",
            edit("(GetBookRequest) returns (Book)", "(GetBookRequest) returns (Progress)"),
            "helpers; return `Book` itself",
        ),
        fails(
            "standard-response",
            edit("ListBooksResponse", "BookPage"),
            "called `ListBooksResponse` [standard-response, AIP-132]",
        ),
        fails(
            "standard-response",
            edit("(google.protobuf.Empty)", "(Progress)"),
            "return `google.protobuf.Empty`",
        ),
        fails("standard-response", long_running_create("Progress"), "it returns `Progress`"),
        fails(
            "standard-response",
            edit("repeated Book", "map<string, Book>"),
            "a map, so `ListBooks` gets no",
        ),
        passes("standard-response", long_running_create("Book")),
        passes("standard-response", edit("(google.protobuf.Empty)", "(Book)")),
        fails(
            "standard-signature",
            edit("option (google.api.method_signature) = \"parent\";", ""),
            "it has no signature",
        ),
        fails("standard-signature", edit("book,update_mask", "book"), r#"= "book,update_mask";"#),
        fails(
            "standard-signature",
            edit("book,book_id", "book").edit(
                "12 [(google.api.field_behavior) = OPTIONAL",
                "12 [(google.api.field_behavior) = REQUIRED",
            ),
            r#"= "parent,book,book_id";"#,
        ),
        passes(
            "standard-signature",
            edit("string parent", "string shelf").edit("\"parent", "\"shelf"),
        ),
        passes("standard-signature", edit("parent,book,book_id", "parent, book")),
        fails("standard-synonym", edit("GetBook", "FetchBook"), "rename it to `GetBook`"),
        fails("standard-synonym", edit("ListBooks", "GetBooks"), "rename it to `ListBooks`"),
        fails("standard-synonym", edit("CreateBook", "AddBook"), "rename it to `CreateBook`"),
        fails("standard-synonym", edit("UpdateBook", "EditBook"), "rename it to `UpdateBook`"),
        fails("standard-synonym", edit("DeleteBook", "RemoveBook"), "rename it to `DeleteBook`"),
        passes("standard-synonym", rpc("rpc LookupBook(ScanBookRequest) returns (Book);")),
        passes(
            "standard-synonym",
            edit("CreateBook", "InsertBook").edit("/books\" body", "/books:insert\" body"),
        ),
    ]
}

fn requests() -> Vec<Case> {
    vec![
        fails(
            "standard-name-field",
            edit("string name = 31", "string book = 31"),
            "DeleteBookRequest.book: the request has no `string name`; declare",
        ),
        fails(
            "standard-name-field",
            edit("string name = 31", "int64 name = 31"),
            "so `DeleteBook` gets no standard-method helpers",
        ),
        passes("standard-name-field", library()),
        fails(
            "standard-parent-field",
            edit("string parent = 11", "string shelf = 11"),
            "gets no `parent_name()` or `into_resource()`; add `string parent`",
        ),
        passes(
            "standard-parent-field",
            edit("string parent", "string shelf").edit("shelves/{shelf}/books", "books"),
        ),
        fails(
            "standard-resource-field",
            edit("Book book = 13", "string book = 13"),
            "so `CreateBook` gets no standard-method helpers; add `Book book`",
        ),
        fails(
            "standard-resource-field",
            edit("Book book = 21", "Book item = 21"),
            "rename it to `book`",
        ),
        fails(
            "standard-resource-field",
            edit("// What to change.", "Book old_book = 23;"),
            "old_book: it is the request's second `Book`",
        ),
        fails(
            "standard-resource-field",
            edit("Book book = 21", "Progress book = 21"),
            "no field of the type `Book`",
        ),
        passes(
            "standard-resource-field",
            edit("Book book = 13", "Book volume = 13").edit("{book}", "{volume}"),
        ),
        fails(
            "standard-id-field",
            edit("string book_id", "string isbn_id"),
            "so it gets no `into_resource()`; add `string book_id`",
        ),
        fails(
            "standard-id-field",
            edit("string book_id", "string id"),
            "CreateBookRequest.id: the request has no `string book_id`; declare",
        ),
        passes(
            "standard-id-field",
            edit("string book_id", "string note").edit("books/{book}", "book"),
        ),
    ]
}

fn masks_and_annotations() -> Vec<Case> {
    vec![
        fails(
            "standard-update-mask",
            edit("FieldMask update_mask", "FieldMask mask"),
            "wrong name or type; declare",
        ),
        fails(
            "standard-update-mask",
            edit("FieldMask update_mask", "FieldMask updateMask"),
            "wrong name or type; declare",
        ),
        fails(
            "standard-update-mask",
            edit("FieldMask update_mask", "FieldMask response_mask"),
            "so `apply_update()` ignores it",
        ),
        fails(
            "standard-update-mask",
            edit(MASK, "repeated string update_mask"),
            "so there is no `apply_update()`",
        ),
        fails(
            "standard-update-mask",
            edit(MASK, "string update_mask"),
            "wrong name or type; declare it as `google.protobuf.FieldMask update_mask`",
        ),
        fails("standard-update-mask", edit(MASK, "string note"), "the request has no mask"),
        passes("standard-update-mask", edit(MASK, "string note").edit("patch:", "put:")),
        fails(
            "standard-field-type",
            edit("string filter", "Progress filter"),
            "declare it as `string filter`",
        ),
        fails(
            "standard-field-type",
            edit("string filter", "string orderBy"),
            "declare it as `string order_by`",
        ),
        passes(
            "standard-field-type",
            rpc("rpc CreateFilter(CreateFilterRequest) returns (Filter);")
                .top("message CreateFilterRequest { Filter filter = 1; }")
                .top(&resource("Filter", &["filters/{filter}"])),
        ),
        fails(
            "standard-required",
            edit("REQUIRED", "OPTIONAL"),
            "GetBookRequest.name: it is not `REQUIRED`",
        ),
        fails(
            "standard-required",
            edit("REQUIRED", "OPTIONAL"),
            "ListBooksRequest.parent: it is not `REQUIRED`",
        ),
        fails(
            "standard-required",
            edit("REQUIRED", "OPTIONAL"),
            "UpdateBookRequest.book: it is not `REQUIRED`",
        ),
        passes("standard-required", library()),
        fails(
            "standard-reference",
            edit("(GetBookRequest)", "(ScanBookRequest)"),
            "so it gets no `parse_name()`",
        ),
        fails(
            "standard-reference",
            edit(").child_type", ").type"),
            r#".child_type = "library.example.com/Book""#,
        ),
        fails(
            "standard-reference",
            edit(").type", ").child_type"),
            "its reference is to the wrong resource",
        ),
        passes(
            "standard-reference",
            edit("child_type = \"library.example.com/Book", "type = \"library.example.com/Shelf"),
        ),
    ]
}

fn paging() -> Vec<Case> {
    vec![
        fails("paging-missing", edit("page_token", "cursor"), "the List is not paged"),
        fails(
            "paging-missing",
            edit("string next_page_token", "string cursor"),
            "has no `next_page_token`, so there is no pager",
        ),
        fails(
            "paging-missing",
            edit("page_size", "limit"),
            "has no `page_size`; add `int32 page_size`",
        ),
        fails("paging-missing", edit("repeated Book books", "Book book"), "has no list of items"),
        fails(
            "paging-missing",
            edit("ListBooks", "SearchBooks").edit("string page_token", "string cursor"),
            "has no `page_token`",
        ),
        passes(
            "paging-missing",
            edit(
                "(ScanBookRequest) returns (google.longrunning.Operation)",
                "(ScanBookRequest) returns (ListBooksResponse)",
            ),
        ),
        passes("paging-missing", edit("ListBooks", "SearchBooks").edit("page_token", "cursor")),
        fails(
            "paging-field",
            edit("next_page_token", "nextPageToken"),
            "wrong name or type; declare it as `string next_page_token`",
        ),
        fails(
            "paging-field",
            edit("string page_token", "int32 page_token"),
            "so there is no pager; declare it as `string page_token`",
        ),
        fails(
            "paging-field",
            edit("page_size", "max_results"),
            "wrong name or type; declare it as `int32 page_size`",
        ),
        passes("paging-field", edit("string page_token", "optional string page_token")),
    ]
}
