//! Protos as editors save them give the same code.

use prost_aip_build::Builder;

use crate::support::{LIBRARY, Protos, assert_contains};

fn saved_as(bytes: &[u8]) -> Protos {
    Protos::new(&[("library/v1/library.proto", bytes)])
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// The forms that protoc reads too.
fn common_forms() -> [(&'static str, Vec<u8>); 5] {
    [
        ("byte-order mark", format!("\u{FEFF}{LIBRARY}").into()),
        ("CRLF", LIBRARY.replace('\n', "\r\n").into()),
        ("Latin-1", latin1(LIBRARY)),
        ("tabs", LIBRARY.replace("  ", "\t").into()),
        ("no last newline", LIBRARY.trim_end().into()),
    ]
}

#[test]
fn a_build_script_writes_the_same_files_for_each_form() {
    let marked = format!("\u{FEFF}{}", LIBRARY.replace('\n', "\r\n"));
    let other_forms = [
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(LIBRARY, u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(LIBRARY, u16::to_be_bytes)),
        ("CR", LIBRARY.replace('\n', "\r").into()),
    ];
    let expected = Protos::library().build(Builder::new()).success().files;
    assert_contains(&expected["library.v1.rs"], "café");
    for (form, bytes) in common_forms().into_iter().chain(other_forms) {
        assert_eq!(saved_as(&bytes).build(Builder::new()).success().files, expected, "{form}");
    }
}

#[test]
fn a_string_is_never_read_in_a_guessed_encoding() {
    let source = LIBRARY.replace("shelves/", "étagères/");
    let error = saved_as(&latin1(&source)).build(Builder::new()).failure();
    assert_contains(&error, "library/v1/library.proto:15:15: error: this string is not UTF-8");
}

#[test]
fn a_string_keeps_its_tabs_and_comment_marks() {
    let source = "message A { optional string a = 1 [default = '// \\'\t/*']; }";
    let run = Protos::new(&[("a.proto", source)]).build(Builder::new()).success();
    assert_contains(&run.files["_.rs"], r#"default = "// \'\t/*""#);
}

#[test]
fn a_file_that_cannot_be_decoded_is_named() {
    let mut cut = utf16(LIBRARY, u16::to_le_bytes);
    cut.pop();
    let utf32: Vec<u8> = LIBRARY.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    for bytes in [cut, utf32] {
        let error = saved_as(&bytes).build(Builder::new()).failure();
        assert_contains(&error, "library/v1/library.proto: error: the file ");
        assert_contains(&error, "save it as UTF-8");
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn the_plugin_writes_the_same_code_for_each_form() {
    // The lint is what reads comments.
    let plugins = [("rust-aip", "lint=warn")];
    let expected = Protos::library().protoc(&plugins).success().files;
    for (form, bytes) in common_forms() {
        assert_eq!(saved_as(&bytes).protoc(&plugins).success().files, expected, "protoc, {form}");
        // buf itself refuses a file that is not UTF-8.
        if str::from_utf8(&bytes).is_ok() {
            assert_eq!(
                saved_as(&bytes).buf("all", &plugins).success().files,
                expected,
                "buf, {form}"
            );
        }
    }
}
