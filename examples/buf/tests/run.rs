//! Runs the example.

use std::process::Command;

#[test]
fn creates_updates_and_lists_notes() {
    let output = Command::new(env!("CARGO_BIN_EXE_buf-example")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let expected = "\
        created users/ann/notes/note-1\n\
        created users/ann/notes/note-2\n\
        created users/ann/notes/note-3\n\
        updated users/ann/notes/note-2\n\
        [ ] note-1: Buy milk\n\
        [x] note-2: Water the plants\n\
        [ ] note-3: Return Dune\n";
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
}
