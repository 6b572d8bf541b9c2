//! Reads the `google.api.http` annotations of a descriptor set.

use std::sync::Arc;

use prost_reflect::{DynamicMessage, MethodDescriptor, Value};

use super::binding::{Binding, Rule};
use super::kinds::{option, text};
use super::router::Router;
use super::schema::Schema;
use crate::error::Error;

#[derive(Clone)]
pub struct Api {
    pub schema: Arc<Schema>,
    pub router: Router,
    /// For refusals that concern no RPC.
    pub domain: String,
}

impl Api {
    pub fn load(descriptor_set: &[u8], mut keep: impl FnMut(&str) -> bool) -> Result<Self, Error> {
        let schema = Arc::new(Schema::new(descriptor_set)?);
        let pool = schema.pool.clone();
        let mut api = Self { schema, router: Router::default(), domain: String::new() };
        let mut faults = Vec::new();
        for service in pool.services() {
            for rpc in service.methods().filter(|rpc| keep(rpc.full_name())) {
                match rules(&rpc) {
                    Ok(rules) => {
                        faults.extend(rules.into_iter().filter_map(|it| api.bind(&rpc, it).err()));
                    }
                    Err(fault) => faults.push(format!("{}: {fault}", rpc.full_name())),
                }
            }
        }
        if !faults.is_empty() {
            return Err(Error::new(faults.join("\n")));
        }
        if api.router.len() == 0 {
            return Err(Error::new(
                "no RPC to serve has a google.api.http option. Pass the descriptor set as the \
                 compiler wrote it: decoding and encoding it with prost-types drops the options",
            ));
        }
        Ok(api)
    }

    pub fn add(&mut self, rpc_name: &str, rule: Rule) -> Result<(), Error> {
        let rpc = rpc_name.rsplit_once('.').and_then(|(service, method)| {
            self.schema.pool.get_service_by_name(service)?.methods().find(|it| it.name() == method)
        });
        let missing = || format!("{rpc_name}: the descriptor set has no RPC with this full name");
        rpc.ok_or_else(missing).and_then(|rpc| self.bind(&rpc, rule)).map_err(Error::new)
    }

    fn bind(&mut self, rpc: &MethodDescriptor, rule: Rule) -> Result<(), String> {
        let subject = format!("{}: {rule}", rpc.full_name());
        let binding = Binding::new(rpc, rule, &self.schema)
            .map_err(|why| format!("{subject} is broken: {why}"))?;
        // Imports come first in a set, and their services are seldom the user's own.
        if self.domain.is_empty() || !rpc.full_name().starts_with("google.") {
            self.domain.clone_from(&binding.domain);
        }
        self.router.add(binding).map_err(|rival| {
            let (rule, rpc) = (&rival.rule, rival.rpc.full_name());
            format!("{subject} is ambiguous: {rule} of {rpc} matches the same requests")
        })
    }
}

fn rules(rpc: &MethodDescriptor) -> Result<Vec<Rule>, &'static str> {
    let Some(Value::Message(first)) = option(&rpc.options(), "google.api.http") else {
        return Ok(Vec::new());
    };
    let others = additional_bindings(&first);
    if others.iter().any(|other| !additional_bindings(other).is_empty()) {
        return Err("an additional binding cannot have additional bindings");
    }
    [first].iter().chain(&others).map(rule).collect()
}

fn additional_bindings(rule: &DynamicMessage) -> Vec<DynamicMessage> {
    let value = rule.get_field_by_name("additional_bindings");
    let list = value.as_deref().and_then(Value::as_list).unwrap_or_default();
    list.iter().filter_map(Value::as_message).cloned().collect()
}

fn rule(rule: &DynamicMessage) -> Result<Rule, &'static str> {
    let pattern = ["get", "put", "post", "delete", "patch", "custom"]
        .into_iter()
        .find(|pattern| rule.has_field_by_name(pattern))
        .ok_or("a binding has no method and path")?;
    let (method, template) = match rule.get_field_by_name(pattern).as_deref() {
        Some(Value::Message(custom)) => (text(custom, "kind"), text(custom, "path")),
        _ => (pattern.to_ascii_uppercase(), text(rule, pattern)),
    };
    let (body, response_body) = (text(rule, "body"), text(rule, "response_body"));
    Ok(Rule { method, template, body, response_body })
}
