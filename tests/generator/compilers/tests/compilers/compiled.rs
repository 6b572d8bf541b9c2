//! What the compiler and clippy say about generated code.

use std::collections::BTreeSet;

use prost_aip_build::{Builder, Part};
use serde_json::Value;

use crate::support::{Project, Protos, Run, assert_contains, read_tree, repository};

const OPERATIONS: &str = r#"
    syntax = "proto3";
    package jobs.v1;
    import "google/api/annotations.proto";
    import "google/api/resource.proto";
    import "google/longrunning/operations.proto";
    option (google.api.resource_definition) = {
      type: "jobs.example.com/JobRun"
      pattern: ["jobs/{job}/runs/{day}~{run_id}", "logs/{log_path=**}", "_deleted-run_", "*"]
    };
    service Jobs {
      rpc StartJob(StartJobRequest) returns (google.longrunning.Operation) {
        option deprecated = true;
        option (google.api.http) = { post: "/v1/{name=jobs/*}:start" };
        option (google.longrunning.operation_info) = { response_type: "Outcome" metadata_type: "Outcome" };
      }
    }
    message StartJobRequest {
      string name = 1 [deprecated = true, (google.api.resource_reference).type = "*"];
      repeated string runs = 2 [(google.api.resource_reference).type = "jobs.example.com/JobRun"];
    }
    message Outcome {
      option deprecated = true;
      oneof state { string log = 1 [deprecated = true]; }
    }
"#;

fn odd_protos(builder: Builder) -> Run {
    let mut files = Vec::from_iter(read_tree(&repository().join("tests/generator/shapes/proto")));
    files.push(("jobs.proto".to_owned(), OPERATIONS.to_owned()));
    Protos::new(&files).build(builder.include_file("mod.rs")).success()
}

fn rendered(message: &Value) -> &str {
    message["rendered"].as_str().unwrap()
}

/// Whether a message points into one of our files, or into a macro that one of them calls.
fn is_about_ours(message: &Value) -> bool {
    let spans =
        message["spans"].as_array().unwrap().iter().filter(|span| span["is_primary"] == true);
    let mut call_sites = spans
        .flat_map(|span| std::iter::successors(Some(span), |span| span["expansion"].get("span")));
    call_sites.any(|span| span["file_name"].as_str().unwrap().ends_with(".aip.rs"))
}

#[test]
#[ignore = "builds another project"]
fn our_files_are_clean_under_strict_lints_in_both_editions() {
    let everything =
        odd_protos(Builder::new().configure_tonic(|tonic| tonic.build_transport(false)));
    let names = odd_protos(Builder::new().only(Part::Names));
    for edition in ["2021", "2024"] {
        let project = Project::new(&format!("strict-{edition}"), edition);
        project.add_generated("everything", &everything);
        project.add_generated("names", &names);
        project.add_source(
            "lib.rs",
            r#"
            #![warn(missing_docs, clippy::pedantic)]
            pub mod public { include!("everything/mod.rs"); }
            // In a binary crate, and in a private module, whatever is not called is dead code.
            mod private { include!("everything/mod.rs"); }
            mod names { include!("names/jobs.v1.aip.rs"); }
            "#,
        );
        let messages = project.messages("clippy");
        let (ours, others): (Vec<_>, Vec<_>) = messages
            .iter()
            .partition(|message| is_about_ours(message) || message["level"] == "error");
        assert!(ours.is_empty(), "{}", ours.into_iter().map(rendered).collect::<String>());

        // prost's files are not clean, which shows that the lints reach included files.
        let lints: BTreeSet<&str> =
            others.iter().filter_map(|message| message["code"]["code"].as_str()).collect();
        for lint in ["missing_docs", "clippy::must_use_candidate"] {
            assert!(lints.contains(lint), "{lint} is not among {lints:?}");
        }
    }
}

#[test]
#[ignore = "builds another project"]
fn the_compiler_says_when_the_file_of_a_package_is_not_included() {
    let mut run = odd_protos(Builder::new());
    run.files.insert("odd.type.aip.rs".to_owned(), String::new());
    let project = Project::new("forgotten-include", "2024");
    project.add_generated("generated", &run);
    project.add_source("lib.rs", r#"include!("generated/mod.rs");"#);

    let messages = project.messages("check");
    let first = messages.iter().find(|message| message["level"] == "error").expect("it compiled");
    assert_contains(rendered(first), "Price` has no generated AIP code in scope");
    assert_contains(rendered(first), "include the `.aip.rs` file of its package");
}
