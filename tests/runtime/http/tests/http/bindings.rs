//! What the layer refuses to be built from.

use http_tests::DESCRIPTORS;
use prost::Message;
use prost_aip_http::{Error, HttpLayer};
use protox::file::{ChainFileResolver, DescriptorSetFileResolver, File, FileResolver};

use crate::support::{check_with, layer};

struct Source(String);

impl FileResolver for Source {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        match name {
            "status.proto" => File::from_source(name, &self.0),
            _ => Err(protox::Error::file_not_found(name)),
        }
    }
}

/// A layer for a service whose RPCs `R0`, `R1` and so on have these rules.
fn with_rules(rules: &[&str]) -> Result<HttpLayer, Error> {
    let rpcs = rules.iter().enumerate().map(|(index, rule)| {
        format!("rpc R{index}(M) returns (M) {{ option (google.api.http) = {{ {rule} }}; }}")
    });
    let mut resolver = ChainFileResolver::new();
    resolver.add(Source(format!(
        r#"syntax = "proto3"; package p; import "google/api/annotations.proto";
        message M {{ string a = 1; string b = 2; }} service S {{ {} }}"#,
        rpcs.collect::<String>()
    )));
    resolver.add(DescriptorSetFileResolver::decode(DESCRIPTORS).unwrap());
    let mut compiler = protox::Compiler::with_file_resolver(resolver);
    compiler.include_imports(true).open_file("status.proto").unwrap();
    HttpLayer::new(&compiler.encode_file_descriptor_set())
}

#[test]
fn a_broken_template_is_an_error_that_names_the_rpc() {
    for (template, cause) in [
        ("v2", "it must start with \"/\""),
        ("/v2/", "it has an empty segment or verb"),
        ("/v2:", "it has an empty segment or verb"),
        ("/v2/{name=/a}", "it has an empty segment or verb"),
        ("/v2/{name", "a variable lacks its \"}\""),
        ("/v2/{name=a:b}", "a variable lacks its \"}\""),
        ("/v2/{name={title}}", "a variable cannot hold another"),
        ("/v2/{name}/{name}", "it binds \"name\" twice"),
        ("/v2/{name}.json", "\".json\" is out of place"),
        ("/v2:a/b", "\"/b\" is out of place"),
        ("/v2/a*", "\"a*\" cannot hold '*'"),
        ("/v2/a?b", "\"a?b\" cannot hold '?'"),
        ("/v2/**/a/**", "it has \"**\" twice"),
        ("/v2/{pageCount}", "web.v1.Book has no field \"pageCount\""),
        ("/v2/{tags}", "the variable \"tags\" is a list, a map or a message"),
        ("/v2/{author}", "the variable \"author\" is a list, a map or a message"),
        (
            "/v2/{editors.given_name}",
            "the variable \"editors.given_name\" cannot lead into \"editors\"",
        ),
    ] {
        let error = layer().add_binding("web.v1.Shapes.Find", "GET", template, "").unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("web.v1.Shapes.Find: GET {template:?} is broken: {cause}")
        );
    }
}

#[test]
fn every_broken_rule_has_a_line() {
    let error = with_rules(&[
        r#"post: "/0" body: "a.b""#,
        r#"get: "/1" response_body: "c""#,
        r#"body: "*""#,
        r#"custom { kind: "A B" path: "/3" }"#,
        r#"get: "/4" additional_bindings { get: "/5" additional_bindings { get: "/6" } }"#,
    ]);
    assert_eq!(
        error.unwrap_err().to_string().lines().collect::<Vec<_>>(),
        [
            r#"p.S.R0: POST "/0" is broken: its body "a.b" is not a top-level field of p.M"#,
            r#"p.S.R1: GET "/1" is broken: its response_body "c" is not a top-level field of p.M"#,
            "p.S.R2: a binding has no method and path",
            r#"p.S.R3: A B "/3" is broken: "A B" is not an HTTP method"#,
            "p.S.R4: an additional binding cannot have additional bindings",
        ]
    );
}

#[test]
fn bindings_that_no_literal_tells_apart_are_ambiguous() {
    for [first, second] in [
        ["/x/{a}", "/{b=x/*}"],
        ["/x/{a=**}", "/x/{a=**}/{b}"],
        ["/x/{a=**}/{b}:v", "/x/{a}/{b=**}:v"],
    ] {
        let error = with_rules(&[&format!("get: {first:?}"), &format!("get: {second:?}")]);
        assert_eq!(
            error.unwrap_err().to_string(),
            format!(
                "p.S.R1: GET {second:?} is ambiguous: GET {first:?} of p.S.R0 matches the same requests"
            )
        );
    }
    with_rules(&[r#"get: "/x" additional_bindings { get: "/x" }"#, r#"put: "/x""#, r#"get: "/""#])
        .unwrap();
}

#[test]
fn a_set_without_imports_or_options_says_what_to_do() {
    let mut set = prost_types::FileDescriptorSet::decode(DESCRIPTORS).unwrap();
    assert!(HttpLayer::new(&set.encode_to_vec()).unwrap_err().to_string().contains("prost-types"));
    set.file.remove(0);
    assert!(
        HttpLayer::new(&set.encode_to_vec()).unwrap_err().to_string().contains("--include_imports")
    );
}

#[test]
fn rpcs_can_be_left_out_and_bound_anew() {
    let layer = HttpLayer::for_rpcs(DESCRIPTORS, |rpc| rpc.starts_with("web.v1.Books.")).unwrap();
    let cancel = "google.longrunning.Operations.CancelOperation";
    check_with(
        &layer
            .clone()
            .add_binding(cancel, "post", "/v2/{name=books/*/operations/*}:cancel", "*")
            .unwrap(),
        r#"
        GET /v1/books/newest => GetBook(name:"books/newest")
        GET /v1/operations/o => 404 …
        POST /v2/books/b/operations/o:cancel {} => CancelOperation(name:"books/b/operations/o")
        "#,
    );
    assert!(
        layer.add_binding("GetBook", "GET", "/x", "").unwrap_err().to_string().contains("no RPC")
    );
}
