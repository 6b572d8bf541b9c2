// Included beside the generated module `google`. It prints google_apis.txt.

use google::cloud::secretmanager::v1::{SecretName, SecretVersionName};
use google::pubsub::v1::publisher_client::PublisherClient;
use google::pubsub::v1::{
    ListTopicSubscriptionsRequest, ListTopicSubscriptionsResponse, ListTopicsRequest,
    ListTopicsResponse, SubscriptionName, Topic, TopicName, UpdateTopicRequest,
};
use prost_aip::prelude::*;

pub async fn run() -> Result<(), Box<dyn std::error::Error>> {
    names()?;
    pagers().await?;
    update()
}

fn names() -> Result<(), prost_aip::Error> {
    let name = TopicName::new("p", "orders")?;
    let parsed = TopicName::parse(name.as_str())?;
    println!("{name}: project {}, topic {}", parsed.project(), parsed.topic());
    println!("deleted: {}", TopicName::parse("_deleted-topic_")?.pattern());
    println!("refused: {:?}", TopicName::parse("projects/p/topic/orders").unwrap_err().code());

    let version = SecretVersionName::parse("projects/p/locations/eu/secrets/key/versions/3")?;
    println!("secret: {}", version.ancestor::<SecretName>().unwrap());
    Ok(())
}

async fn pagers() -> Result<(), tonic::Status> {
    let request = ListTopicsRequest { project: "projects/p".into(), ..Default::default() };
    let mut topics = PublisherClient::new(TwoPages).list_topics_pager(request).items();
    while let Some(topic) = topics.next().await {
        println!("topic: {}", topic?.parse_name()?.topic());
    }

    let request = ListTopicSubscriptionsRequest::default();
    let subscriptions = request.paginate_blocking(|request| {
        let (id, token) =
            if request.page_token.is_empty() { ("billing", "more") } else { ("audit", "") };
        Ok::<_, prost_aip::Error>(ListTopicSubscriptionsResponse {
            subscriptions: vec![SubscriptionName::new("p", id)?.into()],
            next_page_token: token.into(),
        })
    });
    for subscription in subscriptions.items() {
        println!("subscription: {}", subscription?);
    }
    Ok(())
}

fn update() -> Result<(), Box<dyn std::error::Error>> {
    let topic = |key: &str, env: &str| Topic {
        name: "projects/p/topics/orders".into(),
        kms_key_name: key.into(),
        labels: [("env".into(), env.into())].into(),
        ..Default::default()
    };
    let mut stored = topic("old-key", "test");
    let request = UpdateTopicRequest {
        topic: Some(topic("new-key", "prod")),
        update_mask: Some(mask!(Topic: labels["env"]).to_field_mask()?),
    };
    let changed = request.apply_update(&mut stored)?;
    println!("changed: {changed}, env {}, {}", stored.labels["env"], stored.kms_key_name);
    Ok(())
}

/// A gRPC service that answers `ListTopics` with two pages of one topic.
#[derive(Clone)]
struct TwoPages;

impl tonic::server::UnaryService<ListTopicsRequest> for TwoPages {
    type Response = ListTopicsResponse;
    type Future = std::future::Ready<tonic::Result<tonic::Response<ListTopicsResponse>>>;

    fn call(&mut self, request: tonic::Request<ListTopicsRequest>) -> Self::Future {
        let request = request.into_inner();
        let (id, token) =
            if request.page_token.is_empty() { ("orders", "more") } else { ("refunds", "") };
        let topic =
            Topic { name: format!("{}/topics/{id}", request.project), ..Default::default() };
        std::future::ready(Ok(ListTopicsResponse {
            topics: vec![topic],
            next_page_token: token.into(),
        }
        .into()))
    }
}

impl tonic::codegen::Service<tonic::codegen::http::Request<tonic::body::Body>> for TwoPages {
    type Response = tonic::codegen::http::Response<tonic::body::Body>;
    type Error = std::convert::Infallible;
    type Future = tonic::codegen::BoxFuture<Self::Response, Self::Error>;

    fn poll_ready(
        &mut self,
        _: &mut std::task::Context,
    ) -> std::task::Poll<Result<(), Self::Error>> {
        std::task::Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: tonic::codegen::http::Request<tonic::body::Body>) -> Self::Future {
        Box::pin(async {
            Ok(tonic::server::Grpc::new(tonic_prost::ProstCodec::default())
                .unary(Self, request)
                .await)
        })
    }
}
