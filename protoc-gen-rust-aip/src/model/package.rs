//! One package's output, put together from that of each feature.

use std::collections::BTreeMap;

use super::names;
use super::names::idents::{self, Carried};
use super::{changes, clients, descriptors, methods, paging, references, store, tables};
use crate::api::Api;
use crate::api::references::{Referrer, resolve};
use crate::descriptors::{File, Message};
use crate::diagnostics::Diagnostics;
use crate::options::Part;

/// The contents of one `.aip.rs` file.
#[derive(Default)]
pub(crate) struct Package {
    pub names: Vec<names::NameType>,
    pub accessors: Vec<references::Accessors>,
    pub requests: Vec<methods::RequestImpl>,
    pub tables: tables::Tables,
    pub pagers: paging::Pagers,
    pub services: Vec<clients::Service>,
    pub stores: Vec<store::Service>,
    pub descriptors: Option<Vec<u8>>,
    /// The name of the document beside it.
    pub openapi_file: Option<String>,
}

impl Package {
    pub fn new(api: &Api<'_>, package: &str, diagnostics: &mut Diagnostics<'_>) -> Self {
        let (files, messages) = contents(api, package);
        let mut model = Self::default();
        if api.options.emits(Part::Names) {
            model.add_names_and_their_users(api, package, &files, &messages, diagnostics);
        }
        if api.options.emits(Part::Pagers) {
            model.pagers = paging::build(api, package, &messages);
        }
        model.services = clients::build(api, package, &files, diagnostics);
        let requests_of = |other: &str| Self::requests_of(api, other);
        model.stores =
            store::build(api, package, &files, &model.requests, &requests_of, diagnostics);
        model.descriptors = descriptors::build(api, &files, diagnostics);
        model
    }

    /// For a service whose requests are in another package, which reports its own faults.
    fn requests_of(api: &Api<'_>, package: &str) -> Vec<methods::RequestImpl> {
        let (files, messages) = contents(api, package);
        let (mut model, mut unreported) = (Self::default(), Diagnostics::muted(api.pool));
        model.add_names_and_their_users(api, package, &files, &messages, &mut unreported);
        model.requests
    }

    fn add_names_and_their_users(
        &mut self,
        api: &Api<'_>,
        package: &str,
        files: &[&File],
        messages: &[&Message],
        diagnostics: &mut Diagnostics<'_>,
    ) {
        let mut referrers = resolve(api, package, messages, diagnostics);
        let carried = carried(api, package, messages, &referrers);
        let idents = idents::choose(api, package, files, &carried, diagnostics);
        for carried @ Carried { resource, .. } in &carried {
            idents::check_hidden(api, package, carried, diagnostics);
            self.names.extend(
                idents
                    .of(resource.type_name)
                    .into_iter()
                    .flat_map(|idents| names::name_types(resource, idents)),
            );
        }
        referrers.retain(|referrer| api.run.generates(referrer.message));
        if api.options.emits(Part::References) {
            self.accessors = referrers
                .iter()
                .map(|referrer| references::accessors(api, package, referrer, &idents, diagnostics))
                .collect();
        }
        if api.options.emits(Part::Fields) {
            let generated = messages.iter().filter(|message| api.run.generates(message));
            for message in generated {
                let standard = methods::impls(api, package, message, &idents, diagnostics);
                let others = changes::impls(api, package, message, &idents, &standard, diagnostics);
                self.requests.extend(standard.into_iter().chain(others));
            }
            let name_types = |referrer: &Referrer<'_>| {
                referrer
                    .fields
                    .iter()
                    .map(|&(field, referent)| (field.number, idents.type_of(referent)))
                    .collect()
            };
            let references = referrers
                .iter()
                .map(|referrer| (referrer.message.id, name_types(referrer)))
                .collect();
            self.tables = tables::build(api, package, messages, references);
        }
    }
}

fn contents<'a>(api: &Api<'a>, package: &str) -> (Vec<&'a File>, Vec<&'a Message>) {
    let files: Vec<_> = api.pool.files().iter().filter(|file| file.package == package).collect();
    let messages = files.iter().flat_map(|file| api.pool.messages_in(file)).collect();
    (files, messages)
}

/// The resources that a package declares, refers to or has standard requests for: its own in the
/// order of their declarations, then the others by type.
fn carried<'a>(
    api: &'a Api<'_>,
    package: &str,
    messages: &[&Message],
    referrers: &[Referrer<'a>],
) -> Vec<Carried<'a>> {
    let own = api.resources.all().iter().filter(|resource| resource.package == Some(package)).map(
        |resource| {
            let first = &resource.declarations[0];
            Carried { resource, site: first.site.clone(), element: first.element().to_owned() }
        },
    );
    let mut others = BTreeMap::new();
    for Referrer { message, fields } in referrers {
        for (field, resource) in
            fields.iter().filter_map(|(field, referent)| Some((field, referent.resource()?)))
        {
            let carry = || Carried {
                resource,
                site: message.field_site(field),
                element: message.field_full_name(field),
            };
            others.entry(resource.type_name).or_insert_with(carry);
        }
    }
    for message in messages {
        let types =
            api.methods.taking(message.id).iter().filter_map(|standard| standard.resource_type);
        for resource in types.filter_map(|type_name| api.resources.lookup(package, type_name)) {
            let carry = || Carried {
                resource,
                site: message.site.clone(),
                element: message.full_name.clone(),
            };
            others.entry(resource.type_name).or_insert_with(carry);
        }
    }
    let others = others.into_values().filter(|carried| carried.resource.package != Some(package));
    own.chain(others).filter(|carried| carried.resource.has_name_type()).collect()
}
