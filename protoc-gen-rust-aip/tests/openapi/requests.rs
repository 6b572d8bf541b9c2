//! Query parameters and bodies, and where `REQUIRED` binds them.

use serde_json::{Value, json};

use crate::support::{generate, reference, rpc};

const CREATE: &str = "message CreateBookRequest {
    string parent = 1 [REQUIRED]; Book book = 2 [REQUIRED]; string book_id = 3 [REQUIRED];
}";
const UPDATE: &str = "message UpdateBookRequest {
    Book book = 1 [REQUIRED]; google.protobuf.FieldMask update_mask = 2 [REQUIRED];
}";

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn required_binds_a_create_and_no_response() {
    let rule = "post: '/{parent=shelves/*}/books' body: 'book'";
    let output = generate(&[rpc("CreateBook(CreateBookRequest) -> Book", rule)], CREATE);
    assert_eq!(output.query("CreateBook"), ["bookId!"]);
    assert_eq!(output.operation("CreateBook")["requestBody"]["required"], true);
    assert_eq!(*output.body("CreateBook"), reference("Book-Input"));
    assert_eq!(*output.response("CreateBook"), reference("Book"));

    let (input, plain) = (output.schema("Book-Input"), output.schema("Book"));
    assert_eq!(input["required"], json!(["title"]));
    assert_eq!(input["properties"]["author"], reference("Author-Input"));
    assert_eq!(input["properties"]["reviewer"]["$ref"], reference("Author")["$ref"]);
    assert_eq!(output.schema("Author-Input")["required"], json!(["givenName"]));
    assert!(plain["required"].is_null() && output.schema("Author")["required"].is_null());
}

#[test]
fn required_binds_no_patch() {
    let rule = "patch: '/{book.name=shelves/*/books/*}' body: 'book'
        additional_bindings {patch: '/whole/{book.name=shelves/*/books/*}' body: '*'}
        additional_bindings {put: '/{book.name=shelves/*/books/*}' body: 'book'}";
    let output = generate(&[rpc("UpdateBook(UpdateBookRequest) -> Book", rule)], UPDATE);
    assert_eq!(*output.body("UpdateBook"), reference("Book"));
    assert_eq!(output.body("UpdateBook.2")["properties"]["book"], reference("Book"));
    assert!(output.body("UpdateBook.2")["required"].is_null());
    assert_eq!(*output.body("UpdateBook.3"), reference("Book"));
    // The layer infers a mask only for a PATCH.
    assert_eq!(output.query("UpdateBook"), ["updateMask"]);
    assert_eq!(output.query("UpdateBook.3"), ["updateMask!"]);
}

#[test]
fn a_batchs_items_need_nothing_that_it_hands_down() {
    let batches = "
        message BatchCreateBooksRequest { string parent = 1; repeated CreateBookRequest requests = 2; }
        message BatchUpdateBooksRequest {
          repeated UpdateBookRequest requests = 1; google.protobuf.FieldMask update_mask = 2;
        }
        message Books { repeated Book books = 1; }";
    let rpcs = [
        rpc("CreateBook(CreateBookRequest) -> Book", "post: '/a' body: '*'"),
        rpc("UpdateBook(UpdateBookRequest) -> Book", "patch: '/a' body: '*'"),
        rpc(
            "BatchCreateBooks(BatchCreateBooksRequest) -> Books",
            "post: '/a:batchCreate' body: '*'",
        ),
        rpc(
            "BatchUpdateBooks(BatchUpdateBooksRequest) -> Books",
            "post: '/a:batchUpdate' body: '*'",
        ),
    ];
    let output = generate(&rpcs, &[CREATE, UPDATE, batches].concat());
    assert_eq!(output.body("CreateBook")["required"], json!(["parent", "book", "bookId"]));
    assert_eq!(output.schema("CreateBookRequest-Input")["required"], json!(["book", "bookId"]));
    let update = output.schema("UpdateBookRequest-Input");
    assert_eq!(
        [&update["required"], &update["properties"]["book"]],
        [&json!(["book"]), &reference("Book")]
    );
}

#[test]
fn a_body_needs_nothing_that_the_path_gives() {
    let request = "message Sign {
        Author author = 1 [REQUIRED]; string ink = 2; oneof where { string page = 3; string cover = 4; }
    }";
    let rule = "post: '/{author.given_name}/{page}' body: '*'
        additional_bindings {post: '/{author.given_name}' body: 'author'}
        additional_bindings {put: '/{author.family_name}' body: 'author'}
        additional_bindings {put: '/sign/{author.given_name}' body: 'cover'}";
    let output = generate(&[rpc("Mark(Sign) -> Book", rule)], request);
    let whole = output.body("Mark");
    assert_eq!(keys(&whole["properties"]), ["author", "ink"]);
    for schema in [whole, &whole["properties"]["author"], output.body("Mark.2")] {
        assert!(schema["required"].is_null() && schema["properties"].is_object(), "{schema}");
    }
    assert_eq!(*output.body("Mark.3"), reference("Author-Input"));
    assert_eq!(output.query("Mark.4"), ["ink", "author.familyName"]);
    let needs_body = |id| output.operation(id)["requestBody"]["required"] == true;
    assert_eq!(["Mark", "Mark.2", "Mark.3"].map(needs_body), [false, false, true]);
}

#[test]
fn the_query_has_what_the_layer_takes_there() {
    let request = "message Find {
        string name = 1;
        repeated string tags = 2 [REQUIRED];
        map<string, int32> counts = 3;
        Author author = 4 [REQUIRED];
        Author editor = 5;
        google.protobuf.Duration loan = 6;
        repeated Author readers = 7;
        map<string, Author> by_chapter = 8;
        google.protobuf.Struct extra = 9;
        string state = 10 [(google.api.field_behavior) = OUTPUT_ONLY];
        string dotted = 11 [json_name = 'a.b'];
    }";
    let output = generate(&[rpc("See(Find) -> Book", "get: '/{name}'")], request);
    let nested =
        ["author.givenName!", "author.familyName", "editor.givenName", "editor.familyName"];
    assert_eq!(output.query("See"), [&["tags!", "counts", "loan", "dotted"][..], &nested].concat());
    let parameters = output.operation("See")["parameters"].as_array().unwrap();
    assert_eq!(parameters[2]["style"], "deepObject");
    assert_eq!(parameters.last().unwrap()["$ref"], "#/components/parameters/fields");
    assert_eq!(output.document["components"]["parameters"]["fields"]["name"], "$fields");
}

#[test]
fn a_query_without_end_is_cut_with_a_warning() {
    let see = |request| [rpc(&format!("See({request}) -> Book"), "get: '/a'")];
    let output = generate(&see("Tree"), "message Tree { string leaf = 1; Tree left = 2; }");
    assert_eq!(output.query("See"), ["leaf"]);
    output.assert_said("`left` is recursive");

    let levels = (0..40)
        .map(|at| format!("message M{at} {{ bool on = 1; M{0} a = 2; M{0} b = 3; }}", at + 1));
    let output = generate(&see("M0"), &(levels.collect::<Vec<_>>().concat() + "message M40 {}"));
    assert_eq!(output.query("See")[..3], ["on", "a.on", "b.on"]);
    assert!(output.query("See").len() < 500);
    output.assert_said("too many fields");
}

#[test]
fn a_client_stream_is_an_array_and_an_http_body_is_bytes() {
    let rpcs = [
        rpc("Import(stream CreateBookRequest) -> Shelf", "post: '/a' body: 'book'"),
        rpc("Upload(google.api.HttpBody) -> google.api.HttpBody", "post: '/b' body: '*'"),
    ];
    let output = generate(&rpcs, CREATE);
    assert_eq!(*output.body("Import"), json!({"type": "array", "items": reference("Book-Input")}));
    let upload = output.operation("Upload");
    for part in [&upload["requestBody"], &upload["responses"]["200"]] {
        assert_eq!(keys(&part["content"]), ["*/*"]);
    }
    assert_eq!(upload["parameters"], json!([]));
}

#[test]
fn what_a_query_cannot_say_is_said_in_words() {
    let request = "message Find { repeated Author authors = 1 [REQUIRED]; oneof by { string x = 2; string y = 3; } }";
    let output = generate(&[rpc("Search(Find) -> Book", r#"get: "/search""#)], request);
    output.assert_said("`authors` is required, but no query can hold it");
    let description = &output.operation("Search")["parameters"][0]["description"];
    assert_eq!(description, "Send at most one parameter of the oneof `by`.");
}

#[test]
fn a_page_token_in_the_path_is_not_said_to_be_in_the_query() {
    let messages = "message In { string page_token = 1; } message Out { repeated Book books = 1; string next_page_token = 2; }";
    let paging = |rule| {
        generate(&[rpc("Walk(In) -> Out", rule)], messages).operation("Walk")["x-aip-paging"]
            .clone()
    };
    assert_eq!(paging(r#"get: "/pages""#)["in"], "query");
    assert!(paging(r#"get: "/pages/{page_token}""#).is_null());
}
