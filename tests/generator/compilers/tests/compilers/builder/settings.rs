//! What `Builder` passes on to prost and tonic.

use prost_aip_build::Builder;
use prost_build::Config;
use tonic_prost_build::Builder as Tonic;

use crate::support::{Protos, assert_contains, built_in_protos, read_tree};

fn code_of_prost(builder: Builder) -> String {
    Protos::library().build(builder).success().files["library.v1.rs"].clone()
}

fn with_prost(set: fn(&mut Config) -> &mut Config) -> Builder {
    Builder::new().configure_prost(|config| {
        set(config);
    })
}

#[test]
fn generates_clients_servers_or_both() {
    let sides = |builder| {
        let code = code_of_prost(builder);
        (code.contains("pub mod library_client"), code.contains("pub mod library_server"))
    };
    assert_eq!(sides(Builder::new()), (false, false));
    assert_eq!(sides(Builder::new().tonic(true)), (true, true));
    assert_eq!(sides(Builder::new().tonic(true).no_server(true)), (true, false));
    assert_eq!(sides(Builder::new().tonic(true).no_client(true)), (false, true));
}

#[test]
fn settings_reach_prost_and_tonic() {
    let builder = with_prost(|config| config.type_attribute("Book", "#[for_prost]"))
        .configure_tonic(|tonic| tonic.client_mod_attribute(".", "#[for_tonic]"))
        .configure_tonic(|tonic| tonic.use_arc_self(true));
    let code = code_of_prost(builder);
    for expected in ["#[for_prost]", "#[for_tonic]", "self: std::sync::Arc<Self>"] {
        assert_contains(&code, expected);
    }
}

#[test]
fn a_service_generator_of_the_user_is_kept() {
    let own = || {
        with_prost(|config| {
            config.service_generator(
                tonic_prost_build::configure().use_arc_self(true).service_generator(),
            )
        })
    };
    assert_contains(&code_of_prost(own().tonic(true)), "self: std::sync::Arc<Self>");
    let both = own().configure_tonic(|tonic| tonic);
    assert_contains(&Protos::library().build(both).failure(), "prost runs only one");
}

#[test]
fn a_setting_on_prost_that_we_must_know_names_our_method() {
    for (builder, method) in [
        (with_prost(|config| config.extern_path(".a", "::a")), "extern_path"),
        (with_prost(Config::compile_well_known_types), "compile_well_known_types"),
        (with_prost(|config| config.out_dir("a")), "out_dir"),
        (with_prost(|config| config.include_file("a.rs")), "include_file"),
        (with_prost(|config| config.default_package_filename("a")), "default_package_filename"),
        (with_prost(|config| config.file_descriptor_set_path("a")), "file_descriptor_set_path"),
        (with_prost(|config| config.protoc_arg("-a")), "generate"),
    ] {
        let error = Protos::library().build(builder).failure();
        assert_contains(&error, &format!("call `Builder::{method}`"));
        assert_eq!(error.lines().count(), 1, "{error}");
    }
}

#[test]
fn a_setting_on_tonic_that_would_be_lost_names_our_method() {
    let with_tonic =
        |set: fn(Tonic) -> Tonic| Protos::library().build(Builder::new().configure_tonic(set));
    for (run, method) in [
        (with_tonic(|tonic| tonic.build_client(false)), "no_client"),
        (with_tonic(|tonic| tonic.build_server(false)), "no_server"),
        (with_tonic(|tonic| tonic.extern_path(".a", "::a")), "extern_path"),
        (with_tonic(|tonic| tonic.compile_well_known_types(true)), "compile_well_known_types"),
        (with_tonic(|tonic| tonic.out_dir("a")), "out_dir"),
        (with_tonic(|tonic| tonic.include_file("a.rs")), "include_file"),
        (with_tonic(|tonic| tonic.file_descriptor_set_path("a")), "file_descriptor_set_path"),
        (with_tonic(|tonic| tonic.type_attribute(".", "#[a]")), "configure_prost"),
        (with_tonic(|tonic| tonic.message_attribute(".", "#[a]")), "configure_prost"),
        (with_tonic(|tonic| tonic.enum_attribute(".", "#[a]")), "configure_prost"),
        (with_tonic(|tonic| tonic.field_attribute(".", "#[a]")), "configure_prost"),
        (with_tonic(|tonic| tonic.boxed(".")), "configure_prost"),
        (with_tonic(|tonic| tonic.btree_map(".")), "configure_prost"),
        (with_tonic(|tonic| tonic.bytes(".")), "configure_prost"),
        (with_tonic(|tonic| tonic.skip_debug(["."])), "configure_prost"),
        (with_tonic(|tonic| tonic.protoc_arg("-a")), "generate"),
        (with_tonic(Tonic::skip_protoc_run), "generate"),
        (with_tonic(|tonic| tonic.with_extended_rust_types(true)), "generate"),
    ] {
        assert_contains(&run.failure(), &format!("`Builder::{method}`"));
    }
}

#[test]
fn with_tonic_the_code_is_what_tonic_prost_build_writes() {
    let protos = Protos::library();
    let mut compiler = protox::Compiler::new([protos.root(), built_in_protos()]).unwrap();
    compiler.include_imports(true).include_source_info(true).open_files(protos.names()).unwrap();
    let out = tempfile::tempdir().unwrap();
    let set = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&set, compiler.encode_file_descriptor_set()).unwrap();
    // `compile_fds` would leave out the attribute that `compile_protos` sets.
    let tonic = tonic_prost_build::configure().out_dir(&out).file_descriptor_set_path(&set);
    tonic.skip_protoc_run().compile_protos::<&str>(&[], &[]).unwrap();

    let code = code_of_prost(Builder::new().tonic(true).include(false));
    assert_contains(&code, "#[allow(clippy::all)]");
    assert_eq!(code, read_tree(out.path())["library.v1.rs"]);
    assert!(!code_of_prost(Builder::new()).contains("clippy::all"));
}

#[test]
fn an_rpc_named_like_a_method_of_the_client_gets_a_warning() {
    let source = "syntax = 'proto3'; package chat; message M {}\nservice Chat {\n  \
                  rpc Connect(M) returns (M);\n  rpc New(M) returns (M);\n  rpc Send(M) returns (M);\n}";
    let protos = Protos::new(&[("chat.proto", source)]);
    let warnings = |mode| {
        let printed = protos.build_script_with_tonic(mode).success().printed;
        let lines = printed.lines().filter_map(|line| line.strip_prefix("cargo:warning="));
        lines.map(str::to_owned).collect::<Vec<_>>()
    };
    let [connect, new] = &warnings("default")[..] else { panic!("{:#?}", warnings("default")) };
    assert_contains(connect, "chat.proto:3:3: warning: chat.Chat.Connect: ");
    assert_contains(connect, "tonic.build_transport(false)");
    assert_contains(new, "chat.proto:4:3: warning: chat.Chat.New: ");
    assert_eq!(warnings("no_transport"), [new.as_str()]);
    assert_eq!(warnings("no_client"), [""; 0]);
    assert_eq!(warnings("off"), [""; 0]);
}
