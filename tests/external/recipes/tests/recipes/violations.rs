//! `Error::from_violations`, and what a client gets of it over gRPC and HTTP.

use std::io::{Read, Write};
use std::net::TcpStream;

use prost_aip::{Code, Error, Violation};
use prost_aip_http::HttpLayer;
use recipes::v1::team_service_client::TeamServiceClient;
use recipes::v1::team_service_server::{TeamService, TeamServiceServer};
use recipes::v1::*;
use serde_json::Value;
use tonic::transport::{Server, server::TcpIncoming};
use tonic::{Request, Response, Status};
use tonic_types::StatusExt;

struct Refusing(Error);

#[tonic::async_trait]
impl TeamService for Refusing {
    async fn get_member(&self, _: Request<GetMemberRequest>) -> Result<Response<Member>, Status> {
        Err(self.0.clone().into())
    }

    async fn list_members(
        &self,
        _: Request<ListMembersRequest>,
    ) -> Result<Response<ListMembersResponse>, Status> {
        Err(self.0.clone().into())
    }

    async fn update_member(
        &self,
        _: Request<UpdateMemberRequest>,
    ) -> Result<Response<Member>, Status> {
        Err(self.0.clone().into())
    }
}

/// The violations that reach a client, which must be the same over both protocols.
fn received(violations: &[Violation]) -> Vec<Violation> {
    let error = Error::from_violations("INVALID_MEMBER", violations.to_vec());
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _context = runtime.enter();
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = incoming.local_addr().unwrap();
    runtime.spawn(
        Server::builder()
            .accept_http1(true)
            .layer(HttpLayer::new(recipes::DESCRIPTORS).unwrap())
            .add_service(TeamServiceServer::new(Refusing(error)))
            .serve_with_incoming(incoming),
    );

    let status = runtime.block_on(async {
        let mut client = TeamServiceClient::connect(format!("http://{address}")).await.unwrap();
        client.update_member(UpdateMemberRequest::default()).await.unwrap_err()
    });
    assert_eq!(status.code(), tonic::Code::InvalidArgument);
    assert_eq!(status.get_details_error_info().unwrap().reason, "INVALID_MEMBER");
    let mut trailers = tonic::codegen::http::HeaderMap::new();
    status.add_header(&mut trailers).unwrap();
    let sizes = trailers.iter().map(|(name, value)| name.as_str().len() + value.len() + 32);
    assert!(sizes.sum::<usize>() <= 8192);
    let over_grpc = status.get_details_bad_request().unwrap().field_violations.into_iter();
    let over_grpc: Vec<_> = over_grpc.map(|it| Violation::new(it.field, it.description)).collect();

    let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(b"PATCH /v1/teams/red/members/ann HTTP/1.0\r\n\r\n").unwrap();
    stream.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.0 400 "), "{answer}");
    let body: Value = serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap();
    let [_error_info, bad_request] = &body["error"]["details"].as_array().unwrap()[..] else {
        panic!("{body}");
    };
    assert_eq!(bad_request["@type"], "type.googleapis.com/google.rpc.BadRequest");
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let over_http = bad_request["fieldViolations"].as_array().unwrap().iter();
    let over_http =
        over_http.map(|it| Violation::new(text(&it["field"]), text(&it["description"])));
    assert_eq!(over_http.collect::<Vec<_>>(), over_grpc);
    over_grpc
}

fn numbered(count: usize, description: &str) -> Vec<Violation> {
    (0..count).map(|index| Violation::new(format!("tags[{index}]"), description)).collect()
}

#[test]
fn several_arrive_in_order_as_one_bad_request() {
    let violations = [
        Violation::new("member.nickname", "it is too long"),
        Violation::new(r#"member.labels["é"]"#, "a line\r\nand 100% of another"),
        Violation::new("", "the request as a whole is wrong"),
    ];
    assert_eq!(received(&violations), violations);
}

#[test]
fn the_first_hundred_are_kept_and_the_message_counts_them_all() {
    let violations = numbered(1000, "bad");
    let error = Error::from_violations("R", violations.clone());
    assert_eq!(error.violations(), &violations[..100]);
    assert_eq!(error.to_string(), "tags[0]: bad; tags[1]: bad; tags[2]: bad; and 997 more");
    assert_eq!(error.metadata().collect::<Vec<_>>(), [("field", "tags[0]")]);
    assert_eq!(received(&violations), violations[..100]);
}

#[test]
fn long_ones_are_shortened_and_as_many_arrive_as_fit() {
    for symbol in ["x", "é", "%", "\u{1}"] {
        let violations = numbered(100, &symbol.repeat(5000));
        let received = received(&violations);
        assert!((2..100).contains(&received.len()), "{}", received.len());
        for (got, sent) in received.iter().zip(&violations) {
            assert_eq!(got.field(), sent.field());
            assert!(sent.description().starts_with(got.description().strip_suffix("...").unwrap()));
        }
    }
}

#[test]
fn an_error_without_a_field_still_reads_well() {
    let whole = Error::from_violations("R", [Violation::new("", "it ends before it starts")]);
    assert_eq!(whole.to_string(), "it ends before it starts");
    assert_eq!(whole.metadata().count(), 0);

    let none = Error::from_violations("R", []);
    assert_eq!(none.code(), Code::InvalidArgument);
    assert_eq!(none.to_string(), "the request is not valid");
    assert!(Status::from(none).get_details_bad_request().is_none());
}
