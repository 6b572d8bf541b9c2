//! Files and packages.

use super::{Case, check, fails, passes};
use crate::api::{Api, edit, library, resource, top};

pub fn cases() -> Vec<Case> {
    [files(), packages()].into_iter().flatten().collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

fn files() -> Vec<Case> {
    vec![
        fails(
            "file-proto3",
            Api { text: "syntax = \"proto2\";".to_owned(), ..library() },
            ":1:1: warning: library/v1/library.proto: the file is proto2",
        ),
        fails(
            "file-proto3",
            Api { text: "\npackage library.v1;".to_owned(), ..library() },
            ":2:1: ",
        ),
        passes("file-proto3", library()),
        fails(
            "file-name",
            library().at("library/v1/LibraryService.proto"),
            "`library_service.proto`",
        ),
        fails("file-name", library().at("library/v1/import.proto"), "a keyword"),
        fails("file-name", library().at("library/v1/v1beta1.proto"), "a version"),
        passes("file-name", library().at("library/v1/video2_import.proto")),
        fails(
            "file-import-order",
            edit("v1;", "v1; import \"google/rpc/status.proto\";"),
            r#""google/api/annotations.proto" comes after that of "google/rpc/status.proto""#,
        ),
        passes("file-import-order", edit("v1;", "v1; import public \"google/rpc/status.proto\";")),
        fails(
            "file-layout",
            top(&resource("Shelf", &["shelves/{shelf}"])),
            "Shelf: it comes after library.v1.ScanBookRequest",
        ),
        fails("file-layout", top("service Late {}"), "Late: it comes after"),
        fails(
            "file-layout",
            edit("// A book.", "enum Early { EARLY_UNSPECIFIED = 0; }"),
            "Book: it comes after library.v1.Early",
        ),
        passes(
            "file-layout",
            edit("// A book.", "message Author { enum Kind { KIND_UNSPECIFIED = 0; } }"),
        ),
    ]
}

fn packages() -> Vec<Case> {
    vec![
        fails(
            "package-version",
            edit("library.v1;", "library;"),
            "`library` does not end in a major version",
        ),
        fails("package-version", edit("library.v1;", "library.v1p1;"), "`library.v1p1`"),
        fails("package-version", edit("library.v1;", "library.v1.books;"), "`library.v1.books`"),
        fails(
            "package-version",
            edit("package library.v1;", ""),
            ":1:1: warning: library/v1/library.proto: the file has no package",
        ),
        passes("package-version", edit("library.v1;", "library.v12beta3;")),
        passes("package-version", edit("library.v1;", "library.type;")),
        fails("package-folder", library().at("library.proto"), "move it to `library/v1/`"),
        passes(
            "package-folder",
            edit("library.v1;", "acme.library.v2;").at("acme/library/v2/library.proto"),
        ),
    ]
}
