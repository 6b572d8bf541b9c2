//! The googleapis files that protos most often import, for users who have no copy.

use crate::suggest::nearest;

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
    "google/iam/v1/iam_policy.proto",
    "google/iam/v1/logging/audit_data.proto",
    "google/iam/v1/options.proto",
    "google/iam/v1/policy.proto",
    "google/iam/v1/resource_policy_member.proto",
    "google/longrunning/operations.proto",
    "google/rpc/code.proto",
    "google/rpc/context/attribute_context.proto",
    "google/rpc/context/audit_context.proto",
    "google/rpc/error_details.proto",
    "google/rpc/http.proto",
    "google/rpc/status.proto",
    "google/type/calendar_period.proto",
    "google/type/color.proto",
    "google/type/date.proto",
    "google/type/datetime.proto",
    "google/type/dayofweek.proto",
    "google/type/decimal.proto",
    "google/type/expr.proto",
    "google/type/fraction.proto",
    "google/type/interval.proto",
    "google/type/latlng.proto",
    "google/type/localized_text.proto",
    "google/type/money.proto",
    "google/type/month.proto",
    "google/type/phone_number.proto",
    "google/type/postal_address.proto",
    "google/type/quaternion.proto",
    "google/type/timeofday.proto",
];

pub(super) fn source(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(built_in, _)| *built_in == name).map(|(_, source)| *source)
}

/// Where to get a `google/…` file that was not found.
pub(super) fn advice(name: &str) -> Option<String> {
    let rest = name.strip_prefix("google/")?;
    let origin = if rest.starts_with("protobuf/") {
        "from the `include` folder of a release at https://github.com/protocolbuffers/protobuf"
    } else {
        "and its imports from https://github.com/googleapis/googleapis"
    };
    Some(match nearest(name, FILES.iter().map(|(name, _)| *name)) {
        Some(meant) => format!("write \"{meant}\", which is built in, or copy it {origin}"),
        None => format!("it is not built in, so copy it {origin}"),
    })
}
