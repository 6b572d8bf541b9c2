//! `store` beside other options, and the names that it takes.

use crate::support::generate;

const GET: &str = "rpc GetBook(ByName) returns (Book);";

#[test]
fn it_turns_on_tonic() {
    let parts = |options| ["api_store", "api_routing"].map(|it| generate(GET, "", options).has(it));
    assert_eq!(parts("store"), [true, true]);
    assert_eq!(parts("store,no_client,only=fields"), [true, true]);
    assert_eq!(parts("tonic"), [false, true]);
    assert_eq!(parts("store=false"), [false, false]);
}

#[test]
fn it_needs_servers_and_fields() {
    for (options, cause) in
        [("store,no_server", "`no_server`"), ("store,only=names", "`only=fields`")]
    {
        let said = generate(GET, "", options).said;
        assert!(said.starts_with("error: option `store`: ") && said.contains(cause), "{said}");
    }
}

#[test]
#[cfg(feature = "tonic")]
fn it_refuses_the_settings_that_change_tonics_trait() {
    let out = tempfile::tempdir().unwrap();
    let result = prost_aip_build::Builder::new()
        .out_dir(&out)
        .store(true)
        .configure_tonic(|tonic| tonic.use_arc_self(true).generate_default_stubs(true))
        .compile_protos(&["proto/library.proto"], &["proto"]);
    let error = result.unwrap_err().to_string();
    assert!(error.contains("`use_arc_self`") && error.contains("`generate_default_stubs`"));
}

#[test]
fn a_name_that_is_taken_gets_an_underscore_and_a_warning() {
    let rpc = "rpc Store(ByName) returns (Book);";
    let output = generate(rpc, "message ApiStore { message Inner {} }", "store");
    assert!(output.has("pub mod api_store_ {") && output.has("async fn store_("));
    for warning in ["this service's is `api_store_`", "this RPC's is `store_`"] {
        assert!(output.said.contains(warning), "{}", output.said);
    }
}
