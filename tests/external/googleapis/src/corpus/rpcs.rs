//! Which RPCs are paged or long-running, by the rules in the manual.

use super::descriptors::{Field, HttpRule, Method, Service};
use super::{Corpus, Located};

pub struct Rpc<'c, 'a> {
    pub package: &'a str,
    pub service: &'a Service,
    pub method: &'a Method,
    pub request: &'c Located<'a>,
    pub response: &'c Located<'a>,
}

impl<'a> Rpc<'_, 'a> {
    pub fn full_name(&self) -> String {
        format!("{}.{}.{}", self.package, self.service.name, self.method.name)
    }

    pub fn is_unary(&self) -> bool {
        !self.method.client_streaming && !self.method.server_streaming
    }

    /// Whether `verb` is the first word of its name.
    pub fn has_verb(&self, verb: &str) -> bool {
        let noun = self.method.name.strip_prefix(verb);
        noun.is_some_and(|noun| !noun.starts_with(char::is_lowercase))
    }

    /// Whether its HTTP path ends in `:verb` (AIP-136).
    pub fn has_custom_verb(&self) -> bool {
        let path = self.method.options.http.as_ref().map(HttpRule::path);
        path.and_then(|path| path.rsplit(['/', '}']).next()).is_some_and(|end| end.contains(':'))
    }

    /// The response's lists and maps that could be its items.
    pub fn item_fields(&self) -> impl Iterator<Item = &'a Field> + use<'a> {
        self.response.message.fields.iter().filter(|field| {
            field.is_repeated()
                && !field.name.starts_with("unreachable")
                && !["warning", "warnings", "failed_locations"].contains(&field.name.as_str())
        })
    }

    pub fn is_paged(&self) -> bool {
        self.request.message.has_string("page_token")
            && self.response.message.has_string("next_page_token")
            && self.item_fields().next().is_some()
    }

    pub fn is_long_running(&self) -> bool {
        self.method.options.operation_info.is_some()
            && self.response.full_name == "google.longrunning.Operation"
    }
}

impl<'a> Corpus<'a> {
    /// `Store::operations` serves the Operations service, so that gets no generated handlers.
    pub fn stored_services(&self, package: &str) -> impl Iterator<Item = &'a Service> {
        let is_built_in = package == "google.longrunning";
        self.services(package).filter(move |_| !is_built_in)
    }

    pub fn services(&self, package: &str) -> impl Iterator<Item = &'a Service> {
        self.packages[package].files.iter().flat_map(|file| &file.services)
    }

    pub fn rpcs(&self, package: &str) -> impl Iterator<Item = Rpc<'_, 'a>> {
        self.packages[package].files.iter().flat_map(move |&file| {
            file.services.iter().flat_map(move |service| {
                service.methods.iter().map(move |method| Rpc {
                    package: &file.package,
                    service,
                    method,
                    request: &self.messages[&method.input],
                    response: &self.messages[&method.output],
                })
            })
        })
    }

    pub fn all_rpcs(&self) -> impl Iterator<Item = Rpc<'_, 'a>> {
        self.packages.keys().flat_map(|package| self.rpcs(package))
    }

    /// The response and the metadata of a long-running RPC, if both resolve.
    pub fn operation_types(&self, rpc: &Rpc<'_, 'a>) -> Option<[&Located<'a>; 2]> {
        let info = rpc.method.options.operation_info.as_ref().filter(|_| rpc.is_long_running())?;
        let resolve = |name: &str| {
            let mut scope = format!(".{}", rpc.package);
            loop {
                if let Some(found) = self.message(&format!("{scope}.{name}")) {
                    return Some(found);
                }
                let Some(dot) = scope.rfind('.') else {
                    return self.message(if name == "Empty" {
                        ".google.protobuf.Empty"
                    } else {
                        name
                    });
                };
                scope.truncate(dot);
            }
        };
        Some([resolve(&info.response_type)?, resolve(&info.metadata_type)?])
    }
}
