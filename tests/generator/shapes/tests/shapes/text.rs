//! Messages in protobuf's text format, which reads the same whatever their Rust types are.

use std::sync::LazyLock;

use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor};

static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| {
    let descriptors = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
    DescriptorPool::decode(descriptors.as_slice()).unwrap()
});

/// The descriptor of a top-level message, found by its Rust name.
fn descriptor<M>() -> MessageDescriptor {
    let name = std::any::type_name::<M>().rsplit("::").next().unwrap().trim_end_matches('_');
    let mut ours =
        POOL.all_messages().filter(|message| !message.full_name().starts_with("google."));
    ours.find(|message| message.name().eq_ignore_ascii_case(name)).unwrap()
}

#[track_caller]
pub fn make<M: Message + Default>(text: &str) -> M {
    DynamicMessage::parse_text_format(descriptor::<M>(), text).unwrap().transcode_to().unwrap()
}

#[track_caller]
pub fn assert_is<M: Message + Default + PartialEq>(message: &M, expected: &str) {
    let show = || DynamicMessage::decode(descriptor::<M>(), &*message.encode_to_vec()).unwrap();
    assert!(*message == make(expected), "expected {expected}\n but got {}", show());
}

/// Answers a pager's calls in turn, checking each request against the text beside its response.
pub fn server<Request, Response>(
    calls: &[(&str, &str)],
) -> impl FnMut(Request) -> Result<Response, prost_aip::Error>
where
    Request: Message + Default + PartialEq,
    Response: Message + Default,
{
    let mut calls = calls.iter();
    move |request| {
        let (expected, response) = calls.next().expect("one call too many");
        assert_is(&request, expected);
        Ok(make(response))
    }
}

pub fn violated_fields(result: Result<(), prost_aip::Error>) -> Vec<String> {
    let error = result.unwrap_err();
    error.violations().iter().map(|violation| violation.field().to_owned()).collect()
}
