//! Code that compiles only if tonic's clients have the methods that the descriptors call for, and a store
//! is each service.

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::corpus::Corpus;
use crate::corpus::rpcs::Rpc;
use crate::rust::{message_type, module};

/// The bounds of tonic's own methods, and two ways to name a result's types without running anything.
pub const SUPPORT: &str = "
pub trait Transport: Clone + tonic::client::GrpcService<
    tonic::body::Body,
    Error = tonic::Status,
    ResponseBody = tonic::body::Body,
> {}
pub fn pages<Q, R: prost_aip::PagedResponse, S>(_: prost_aip::pager::Pager<Q, R, S>) {}
pub fn starts<R, M>(_: impl Future<Output = Result<prost_aip::lro::Operation<R, M>, tonic::Status>>) {}
";

#[derive(Default)]
pub struct Probes {
    pub source: String,
    pub pagers: usize,
    pub operations: usize,
    pub stores: usize,
}

impl Probes {
    pub fn add(&mut self, corpus: &Corpus<'_>, package: &str) {
        for service in corpus.stored_services(package) {
            let service = service.name.to_upper_camel_case();
            let server =
                format!("{}::{}_server::{service}", module(package), tonic_snake(&service));
            self.source.extend(
                [
                    &format!("pub fn store_{}<DB: prost_aip_sqlx::Backend>", self.stores),
                    &format!("(store: prost_aip_sqlx::Store<DB>) -> impl {server} {{ store }}\n"),
                ]
                .map(String::as_str),
            );
            self.stores += 1;
        }
        for rpc in corpus.rpcs(package).filter(Rpc::is_unary) {
            let method = rpc.method.name.to_snake_case();
            if rpc.is_paged() {
                let response = message_type(rpc.response);
                self.push(
                    &rpc,
                    &format!("pages::<_, {response}, _>(client.{method}_pager(request))"),
                );
                self.pagers += 1;
            }
            if let Some(types) = corpus.operation_types(&rpc) {
                let types = types.map(message_type).join(", ");
                self.push(&rpc, &format!("starts::<{types}>(client.{method}_operation(request))"));
                self.operations += 1;
            }
        }
    }

    fn push(&mut self, rpc: &Rpc<'_, '_>, call: &str) {
        let service = rpc.service.name.to_upper_camel_case();
        let client =
            format!("{}::{}_client::{service}Client", module(rpc.package), tonic_snake(&service));
        let (number, request) = (self.pagers + self.operations, message_type(rpc.request));
        self.source.extend([
            "#[allow(deprecated)] ",
            &format!(
                "pub fn probe_{number}(client: &mut {client}<impl Transport>, request: {request}) "
            ),
            &format!("{{ {call} }}\n"),
        ]);
    }
}

/// tonic starts a word at every capital.
fn tonic_snake(name: &str) -> String {
    let mut snake = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}
