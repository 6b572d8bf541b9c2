//! The HTTP layer follows the roles in the sets that the generator writes.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use prost::Message;
use prost_aip_http::HttpLayer;
use tonic::body::Body;
use tower::{Layer, ServiceExt};

use crate::support::odd::{
    self, UpdateChosenLampRequest, UpdateKeptLampRequest, UpdateLampRequest, UpdateThreadRequest,
};
use crate::support::{compile, mask, snake_bare};

/// The request that the server gets for a PATCH.
async fn patched<Q: Message + Default>(set: &[u8], path: &str, body: &'static str) -> Q {
    let seen = Arc::new(Mutex::new(Bytes::new()));
    let recorder = seen.clone();
    let server = tower::service_fn(move |request: http::Request<Body>| {
        let seen = recorder.clone();
        async move {
            let frame = request.into_body().collect().await.unwrap().to_bytes();
            *seen.lock().unwrap() = frame;
            Ok::<_, Infallible>(tonic::Status::aborted("seen").into_http::<Body>())
        }
    });
    let request = http::Request::patch(path).header("content-type", "application/json");
    let request = request.body(Body::new(Full::new(Bytes::from(body)))).unwrap();
    HttpLayer::new(set).unwrap().layer(server).oneshot(request).await.unwrap();
    Q::decode(&seen.lock().unwrap()[5..]).unwrap()
}

#[tokio::test]
async fn it_fills_the_mask_that_the_generator_found_and_no_other() {
    let joined = [snake_bare::DESCRIPTORS, odd::DESCRIPTORS, odd::SET_FILE].concat();
    for set in [odd::DESCRIPTORS, odd::SET_FILE, &joined] {
        let body = r#"{"isLit": false}"#;
        let found: UpdateLampRequest = patched(set, "/v1/lamps/a", body).await;
        assert_eq!(found.lamp_mask, mask("is_lit"));
        let kept: UpdateKeptLampRequest = patched(set, "/v1/kept/lamps/a", body).await;
        assert_eq!(kept.field_mask, None);
        let chosen: UpdateChosenLampRequest = patched(set, "/v1/chosen/lamps/a", body).await;
        assert_eq!((chosen.touched.as_str(), chosen.field_mask), ("is_lit", None));
        let own: odd::UpdateOwnLampRequest = patched(set, "/v1/own/lamps/a", body).await;
        assert_eq!(own.update_mask, mask("is_lit"));
        let own: odd::UpdateOwnLampRequest = patched(set, "/v1/own/rule", r#"{"text": ""}"#).await;
        assert_eq!(own.update_mask, mask("text"));
        let other: odd::RefreshLampRequest = patched(set, "/v1/refresh", r#"{"text": ""}"#).await;
        assert_eq!(other.fields, None);
        // The response has a `subject` of its own.
        let thread: UpdateThreadRequest =
            patched(set, "/v1/threads/a?threadMask=subject", "{}").await;
        assert_eq!(thread.thread_mask, mask("topic"));
    }
}

#[tokio::test]
async fn it_guesses_for_a_set_that_another_tool_wrote() {
    let proto = include_str!("../../proto/odd.proto");
    let declarations =
        proto[proto.find("service Odd").unwrap()..].replace("google.protobuf.Empty", "Lamp");
    let set = compile(&declarations);
    let kept: UpdateKeptLampRequest =
        patched(&set, "/v1/kept/lamps/a", r#"{"isLit": false}"#).await;
    assert_eq!(kept.field_mask, mask("is_lit"));
    let thread: UpdateThreadRequest = patched(&set, "/v1/threads/a?threadMask=subject", "{}").await;
    assert_eq!(thread.thread_mask, mask("topic"));
}

#[test]
fn reflection_takes_the_sets() {
    for set in [odd::DESCRIPTORS, odd::SET_FILE] {
        let builder = tonic_reflection::server::Builder::configure();
        assert!(builder.register_encoded_file_descriptor_set(set).build_v1().is_ok());
        let files = prost_types::FileDescriptorSet::decode(set).unwrap().file;
        assert_eq!(files.last().unwrap().service[0].name(), "Odd");
        for (index, file) in files.iter().enumerate() {
            let is_earlier = |name: &String| files[..index].iter().any(|it| it.name() == name);
            assert!(file.dependency.iter().all(is_earlier), "{}", file.name());
        }
    }
}
