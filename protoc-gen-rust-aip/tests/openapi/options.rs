//! The settings, and which packages get a document.

use serde_json::json;

use crate::support::{Output, generate_files, generate_with, rpc};

fn with(options: &str) -> Output {
    generate_with(&[rpc("See(ByName) -> Shelf", "get: '/a'")], "", options)
}

fn package(name: &str, path: &str) -> String {
    let see = rpc("See(M) -> M", &format!("get: '{path}'"));
    let package = if name.is_empty() { String::new() } else { format!("package {name};") };
    format!(
        "syntax = 'proto3'; {package} import 'google/api/annotations.proto'; message M {{}} service Api {{ {see} }}"
    )
}

#[test]
fn a_requested_package_with_a_service_gets_a_document_and_a_constant() {
    assert_eq!(with("openapi=false").names(), ["api.v1.aip.rs"]);
    let output = with("openapi,only=names");
    assert_eq!(output.names(), ["api.v1.aip.rs", "api.v1.openapi.json"]);
    assert!(output.files["api.v1.aip.rs"].contains(r#"include_str!("api.v1.openapi.json");"#));
    assert_eq!(output.document["info"], json!({"title": "api.v1", "version": "v1"}));
    assert!(output.document["servers"].is_null() && output.document["security"].is_null());

    let files = [("a.proto", &*package("", "/a")), ("b.proto", "package b; message M {}")];
    let output = generate_files(&files, "openapi,default_package_filename=root.rs");
    assert_eq!(output.names(), ["b.aip.rs", "root.aip.rs", "root.openapi.json"]);
}

#[test]
fn the_settings_are_in_the_document() {
    let document = with(
        r#"openapi,openapi_title=Books\, "new",openapi_version=1.2,openapi_server=https://a.example/,
        openapi_server=/,openapi_security=token=bearer,openapi_security=key=header:X-Key,
        openapi_security=sso={"type": "openIdConnect"\, "openIdConnectUrl": "/c?a=b"}"#,
    )
    .document;
    assert_eq!(document["info"], json!({"title": "Books, \"new\"", "version": "1.2"}));
    assert_eq!(document["servers"], json!([{"url": "https://a.example"}, {"url": "/"}]));
    assert_eq!(document["security"], json!([{"key": []}, {"sso": []}, {"token": []}]));
    let schemes = json!({
        "token": {"type": "http", "scheme": "bearer"},
        "key": {"type": "apiKey", "in": "header", "name": "X-Key"},
        "sso": {"type": "openIdConnect", "openIdConnectUrl": "/c?a=b"},
    });
    assert_eq!(document["components"]["securitySchemes"], schemes);
}

#[test]
fn several_packages_share_a_document() {
    let protos = [("api.v1", "/a"), ("other", "/b"), ("rival", "/a")]
        .map(|(name, path)| package(name, path));
    let files = [("a.proto", &*protos[0]), ("b.proto", &protos[1]), ("c.proto", &protos[2])];
    let output =
        generate_files(&files, "openapi,openapi_merge=api.v1=rival,openapi_merge=api.v1=other");
    assert_eq!(output.routes(), ["get /a Api.See", "get /b other.Api.See"]);
    assert!(output.document["components"]["schemas"]["other.M"].is_object());
    output.assert_said("rival.Api.See: OpenAPI leaves out");
    assert!(!output.files["other.openapi.json"].contains("api.v1"));

    // Nobody can mend an import's `**`.
    let output = with("openapi,openapi_merge=api.v1=google.longrunning");
    assert_eq!((output.routes().len(), output.said.as_str()), (5, ""));
}

#[test]
fn a_bad_setting_is_an_error_that_names_it() {
    for (option, cause) in [
        ("openapi_server=a.example", "no base URL"),
        ("openapi_server=https://{region}.example", "no base URL"),
        ("openapi_server=://", "no base URL"),
        ("openapi_security=a b=bearer", "does not allow this name"),
        ("openapi_security=a=oauth", "no such scheme"),
        ("openapi_security=a=header:", "no name for a header"),
        ("openapi_security=a={", "is not JSON"),
        ("openapi_security=a={}", "no known `type`"),
        (r#"openapi_security=a={"type": "oauth2"}"#, "needs `flows`"),
        ("openapi_security=k=basic", "an earlier `openapi_security`"),
        ("openapi_merge=.api.v1=other", "without a leading dot"),
        ("openapi_merge=api.v1=api.v1", "its own package already"),
        ("openapi_merge=api.v1=google.longruning", "did you mean `google.longrunning`?"),
        ("openapi_merge=api.v1=google.rpc", "no service of `google.rpc`"),
    ] {
        let output = with(&format!("openapi,openapi_security=k=bearer,{option}"));
        output.assert_said(&format!("error: option `{option}`: "));
        output.assert_said(cause);
    }
    with("openapi_title=Books").assert_said("it needs the option `openapi`");
    let elsewhere = with("openapi,openapi_merge=shop=api.v1");
    elsewhere
        .assert_said("warning: option `openapi_merge=shop=api.v1`: `shop` is not being generated");
}

#[test]
fn a_scheme_needs_values_that_openapi_allows() {
    let option = r#"openapi,openapi_security=a={"type": "apiKey"\, "name": "k"\, "in": "body"}"#;
    crate::support::generate_with(&[], "", option).assert_said("needs `in`");
}

#[test]
fn merging_a_package_that_is_only_imported_warns() {
    let options = "openapi,openapi_merge=api.v1=mixin";
    let api = "syntax = 'proto3'; package api.v1; import 'imported_mixin.proto'; service Api {}";
    let mixin = "syntax = 'proto3'; package mixin; service Mixin {}";
    let output = crate::support::generate_files(
        &[("api.proto", api), ("imported_mixin.proto", mixin)],
        options,
    );
    output.assert_said("`mixin` is only imported");
}
