//! Errors and warnings read the same through each route.

use crate::support::{Protos, Run, assert_contains};

const BROKEN: &str = r#"syntax = "proto3";
package broken.v1;
import "google/api/resource.proto";

option (google.api.resource_definition) = { type: "a.com/Fine" pattern: "fines/{fine}" };
option (google.api.resource_definition) = { type: "NoService" pattern: "things/{thing}" };

message Unbalanced {
  option (google.api.resource) = {
    type: "a.com/Unbalanced"
    pattern: "shelves/{shelf"
  };
  string name = 1;

  message Nameless {
    option (google.api.resource).type = "a.com/Nameless";
    option (google.api.resource).pattern = "nameless/{nameless}";
  }
}

message Request {
  string both = 1 [(google.api.resource_reference) = { type: "a.com/Fine" child_type: "a.com/Fine" }];
  string lost = 2 [(google.api.resource_reference).type = "a.com/Lost"];
}
"#;

const DOUBTFUL: &str = r#"syntax = "proto3";
package doubtful.v1;
import "google/api/resource.proto";

message Request {
  string lost = 1 [(google.api.resource_reference).type = "a.com/Lost"];
  int32 number = 2 [(google.api.resource_reference).type = "*"];
}
"#;

/// Our lines, without what the route puts in front of them.
fn diagnostics(run: &Run) -> Vec<&str> {
    let lines = run.printed.lines().filter_map(|line| Some(&line[line.find("api.proto:")?..]));
    lines.filter(|line| line.contains(": error: ") || line.contains(": warning: ")).collect()
}

#[test]
fn one_run_gives_each_fault_its_line_and_element() {
    let run = Protos::new(&[("api.proto", BROKEN)]).build_script();
    let found = diagnostics(&run);
    let expected = [
        (6..=6, "error: NoService"),
        (8..=11, "error: broken.v1.Unbalanced: "),
        (15..=17, "error: broken.v1.Unbalanced.Nameless: "),
        (22..=22, "warning: broken.v1.Request.both: "),
        (23..=23, "warning: broken.v1.Request.lost: "),
    ];
    assert_eq!(found.len(), expected.len(), "{}", run.printed);
    for (diagnostic, (lines, text)) in found.into_iter().zip(expected) {
        let line: u32 = diagnostic.split(':').nth(1).unwrap().parse().unwrap();
        assert!(lines.contains(&line), "{diagnostic}");
        assert_contains(diagnostic, text);
    }
    run.failure();
}

#[test]
fn a_build_script_passes_warnings_to_cargo() {
    let run = Protos::new(&[("api.proto", DOUBTFUL)]).build_script().success();
    assert_contains(&run.printed, "\ncargo:warning=api.proto:6:");
    assert_contains(&run.printed, "\ncargo:warning=api.proto:7:");
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn they_are_the_same_through_protoc_buf_and_a_build_script() {
    let plugins = [("rust-aip", "")];
    for (source, succeeds) in [(BROKEN, false), (DOUBTFUL, true)] {
        let windows = format!("\u{FEFF}{}", source.replace('\n', "\r\n"));
        for source in [source.to_owned(), windows] {
            let protos = Protos::new(&[("api.proto", &source)]);
            let expected = protos.build_script();
            assert!(diagnostics(&expected).len() >= 2, "{}", expected.printed);
            for run in [protos.protoc(&plugins), protos.buf("all", &plugins)] {
                assert_eq!(diagnostics(&run), diagnostics(&expected), "{source}");
                assert_eq!((run.succeeded, run.files.is_empty()), (succeeds, !succeeds));
            }
        }
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn a_build_script_counts_tabs_as_protoc_does() {
    let protos = Protos::new(&[("api.proto", DOUBTFUL.replace("  ", " \t"))]);
    let (by_protoc, build_script) = (protos.protoc(&[("rust-aip", "")]), protos.build_script());
    assert_contains(&by_protoc.printed, "api.proto:6:9: ");
    assert_eq!(diagnostics(&build_script), diagnostics(&by_protoc));
}
