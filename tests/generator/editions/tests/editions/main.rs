//! Protobuf editions. Without `scripts/install-tools` there is only the test that says so.

#[cfg(has_tools)]
mod features;
#[cfg(has_tools)]
mod helpers;
#[cfg(has_tools)]
mod http;
#[cfg(has_tools)]
mod python;
#[cfg(has_tools)]
mod store;
#[cfg(has_tools)]
mod support;
#[cfg(has_tools)]
mod twins;

#[cfg(not(has_tools))]
#[test]
#[ignore = "needs scripts/install-tools"]
fn the_tools_are_installed() {
    panic!("editions need protoc; run scripts/install-tools");
}
