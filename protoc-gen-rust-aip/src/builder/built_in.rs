//! The googleapis files that annotated protos import, for users who have no copy.

macro_rules! files {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("protos/", $name))),)*] };
}

const FILES: &[(&str, &str)] = files![
    "google/api/annotations.proto",
    "google/api/client.proto",
    "google/api/field_behavior.proto",
    "google/api/field_info.proto",
    "google/api/http.proto",
    "google/api/httpbody.proto",
    "google/api/launch_stage.proto",
    "google/api/resource.proto",
    "google/api/routing.proto",
    "google/api/visibility.proto",
    "google/longrunning/operations.proto",
    "google/rpc/status.proto",
];

pub(super) fn source(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(built_in, _)| *built_in == name).map(|(_, source)| *source)
}
