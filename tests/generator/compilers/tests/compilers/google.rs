//! Google's Pub/Sub and Secret Manager APIs through all three routes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use prost_aip_build::Builder;
use protox::file::{ChainFileResolver, GoogleFileResolver, IncludeFileResolver};

use crate::support::{Project, Protos, read_tree, tool};

const APIS: [&str; 2] = ["google/pubsub/v1", "google/cloud/secretmanager/v1"];

/// The APIs and all that they import. A build script generates the imports too, so the plugins are
/// asked for the same.
fn apis_with_imports() -> Protos {
    let googleapis = tool("googleapis");
    let mut resolver = ChainFileResolver::new();
    resolver.add(GoogleFileResolver::new());
    resolver.add(IncludeFileResolver::new(googleapis.clone()));
    let mut compiler = protox::Compiler::with_file_resolver(resolver);
    for api in APIS {
        let names =
            read_tree(&googleapis.join(api)).into_keys().map(|name| format!("{api}/{name}"));
        compiler.open_files(names).unwrap();
    }
    let files =
        compiler.files().filter_map(|file| Some((file.name(), fs::read(file.path()?).unwrap())));
    Protos::new(&files.collect::<Vec<_>>())
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn three_routes_give_the_same_code_and_a_program_runs_on_it() {
    let protos = apis_with_imports();
    let plugins = [("prost", ""), ("tonic", "no_transport"), ("rust-aip", "include,tonic")];
    let by_protoc = protos.protoc(&plugins).success();
    let buf = protos.buf("all", &plugins).success();
    let builder = Builder::new().configure_tonic(|tonic| tonic.build_transport(false));
    let build_script = protos.build(builder.include_file("mod.rs")).success();

    let packages: BTreeSet<&str> = by_protoc.ours().into_keys().collect();
    assert!(packages.contains("google.pubsub.v1.aip.rs"), "{packages:?}");
    assert!(packages.contains("google.cloud.secretmanager.v1.aip.rs"), "{packages:?}");
    for (route, run) in [("buf", &buf), ("build.rs", &build_script)] {
        assert_eq!(run.ours().into_keys().collect::<BTreeSet<_>>(), packages, "{route}");
        for (name, code) in by_protoc.ours() {
            assert!(run.ours()[name] == code, "{name} from {route} differs from protoc's");
        }
    }

    // One plugin alone gives every file of the build script's, with `store` and a tree too.
    let builder = Builder::new().configure_tonic(|tonic| tonic.build_transport(false));
    let served = protos.build(builder.store(true)).success();
    let alone = [("rust-aip", "messages,store,no_transport,include_file=mod.rs")];
    for run in [protos.protoc(&alone).success(), protos.buf("all", &alone).success()] {
        assert_eq!(run.files.len(), 2 * packages.len() + 1);
        run.assert_within(&served);
    }
    let alone = [("rust-aip", "messages,tonic,no_transport,include_file=mod.rs")];
    let alone = protos.buf("all", &alone).success();

    // The three plugins write no module tree, so the build script's is pointed at their files.
    let paths: BTreeMap<&str, &str> = by_protoc
        .names()
        .into_iter()
        .map(|path| (path.rsplit('/').next().unwrap(), path))
        .collect();
    let tree = paths
        .iter()
        .fold(build_script.files["mod.rs"].replace(".r#", "."), |tree, (name, path)| {
            tree.replace(&format!("\"{name}\""), &format!("\"{path}\""))
        });

    let project = Project::new("google-apis", "2024");
    project.add_generated("protoc", &by_protoc);
    project.add_source("protoc/mod.rs", &tree);
    project.add_generated("buf", &alone);
    project.add_generated("build_script", &build_script);
    project.add_source("program.rs", include_str!("../../programs/google_apis.rs"));
    project.add_source(
        "main.rs",
        r#"
        #![deny(warnings)]
        #![allow(dead_code)]
        mod protoc { include!("protoc/mod.rs"); include!("program.rs"); }
        mod buf { include!("buf/mod.rs"); include!("program.rs"); }
        mod build_script { include!("build_script/mod.rs"); include!("program.rs"); }
        fn main() {
            let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
            runtime.block_on(protoc::run()).unwrap();
            runtime.block_on(buf::run()).unwrap();
            runtime.block_on(build_script::run()).unwrap();
        }
        "#,
    );
    let output = project.cargo(&["run"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let expected = include_str!("../../programs/google_apis.txt");
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected.repeat(3));
}
