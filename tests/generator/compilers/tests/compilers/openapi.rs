//! Each route writes the same OpenAPI document, though each compiler reads comments in its own code.

use prost_aip_build::Builder;

use crate::support::{Protos, Run, assert_contains};

const API: &str = "syntax = 'proto3';
package shop.v1;
import 'google/api/annotations.proto';
import 'google/longrunning/operations.proto';
import 'google/protobuf/source_context.proto';
import 'old/old.proto';

// Detached.

/** A shop,
 * in a block.
 *
 *     indented
 */
service Shop { // After the brace.
\t// Behind a\ttab, in a café.
\trpc Buy(Item) returns (google.longrunning.Operation) {
\t\toption (google.api.http) = {post: '/v1/{name=items/*}' body: '*'};
\t\toption (google.longrunning.operation_info) = {response_type: 'Item' metadata_type: 'old.Old'};
\t}
}

/*
   No stars.
     Deeper.
*/
message Item {
  string name = 1; // Trailing,
                   // and the next line's.
  old.Old old = 2;
  /// Three slashes (-- and a secret --).
  google.protobuf.SourceContext context = 3;
  map<string, Size> sizes = 4;
  // Below, before a gap.

  /* One. */
  /* Two. */
  optional bool sold = 5;
  oneof price {
    //No space.
    int64 cents = 6;
    double weight = 7;  // The last.
  }
}

enum Size { // After the brace.
  SIZE_UNSPECIFIED = 0; // None.
  /*** Stars. ***/
  BIG = 1;
}
";

const OLD: &str = "syntax = 'proto2';
package old;
// From an import.
message Old {
  // A group.
  optional group Part = 1 { // After its brace.
    // Inside.
    required int32 size = 2 [default = 3];
  }
}
";

fn document(run: &Run) -> &str {
    let mut documents = run.files.iter().filter(|(path, _)| path.ends_with(".openapi.json"));
    let (_, text) = documents.next().unwrap();
    assert!(documents.next().is_none(), "{:?}", run.names());
    text
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn every_route_writes_the_same_bytes() {
    let options = "openapi,openapi_title=Shop,openapi_version=2,openapi_server=/api,\
                   openapi_security=key=bearer,openapi_merge=shop.v1=google.longrunning";
    let builder = || {
        let builder = Builder::new().openapi(true).openapi_title("Shop").openapi_version("2");
        let builder = builder.openapi_server("/api").openapi_security("key", "bearer");
        builder.openapi_merge("shop.v1", "google.longrunning")
    };
    let mut documents = Vec::new();
    for line_end in ["\n", "\r\n"] {
        let text = API.replace('\n', line_end);
        let protos = Protos::new(&[("shop/v1/shop.proto", text)]).with_import("old/old.proto", OLD);
        let plugins = [("rust-aip", options)];
        let runs =
            [protos.build(builder()), protos.protoc(&plugins), protos.buf("directory", &plugins)];
        for run in runs.map(Run::success) {
            assert_contains(run.ours()["shop.v1.aip.rs"], "pub const OPENAPI");
            documents.push(document(&run).to_owned());
        }
    }
    for (index, other) in documents.iter().enumerate() {
        let difference =
            documents[0].lines().zip(other.lines()).find(|(ours, theirs)| ours != theirs);
        assert!(*other == documents[0], "run {index}: {difference:?}");
    }
    for words in [r"A shop,\nin a block.\n\n    indented", "From an import.", "Three slashes."] {
        assert_contains(&documents[0], words);
    }
}

/// buf refuses such a file.
#[test]
#[ignore = "needs scripts/install-tools"]
fn a_comment_in_latin_1_is_read_so() {
    let text: Vec<u8> = API.chars().map(|it| u8::try_from(it).unwrap()).collect();
    let protos = Protos::new(&[("shop/v1/shop.proto", text)]).with_import("old/old.proto", OLD);
    let runs =
        [protos.build(Builder::new().openapi(true)), protos.protoc(&[("rust-aip", "openapi")])];
    for run in runs.map(Run::success) {
        assert_contains(document(&run), "in a café.");
    }
}
