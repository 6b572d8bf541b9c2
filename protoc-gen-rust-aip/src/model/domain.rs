//! The domain of the errors about a message (AIP-193).

use crate::api::Api;
use crate::api::forms::name_called;
use crate::api::resources::service_of;
use crate::descriptors::Message;

/// The service of the resource that a message is or acts on, else its package, else its name.
pub(super) fn domain<'a>(api: &Api<'a>, message: &'a Message) -> &'a str {
    let own = api.resources.of_message(message.id).map(|own| own.type_name);
    let acted_on = || api.methods.taking(message.id).first()?.resource_type;
    let changed = || Some(api.changes.taking(message.id)?.0.type_name);
    let named = || {
        let reference = name_called(message, "name")
            .or_else(|| name_called(message, "parent"))?
            .reference
            .as_ref()?;
        [&reference.r#type, &reference.child_type]
            .into_iter()
            .find(|type_name| type_name.contains('/'))
            .map(String::as_str)
    };
    let service = own.or_else(acted_on).or_else(named).or_else(changed).map(service_of);
    let mut domains = service.into_iter().chain([api.pool.package_of(&message.site)]);
    domains.find(|domain| !domain.is_empty()).unwrap_or(&message.full_name)
}
