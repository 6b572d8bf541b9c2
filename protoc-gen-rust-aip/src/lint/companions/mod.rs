//! The custom methods whose shape an AIP fixes: Undelete (AIP-164) and the four Batch methods
//! (AIP-231, AIP-233 to AIP-235). `http` checks their bindings.
//!
//! `undelete` and `batch` each check one kind, and `request` has the checks that both make.

mod batch;
mod request;
mod undelete;

use super::linter::Linter;
use super::rpc::{Companion, Rpc};

pub(super) fn check(linter: &mut Linter<'_>, rpc: &Rpc<'_>) {
    let Some((companion, subject)) = rpc.companion else { return };
    let package = linter.pool.package_of(&subject.site);
    let Some(own) = linter.api.resources.of_message(subject.id) else { return };
    let Some(resource) = linter.api.resources.lookup(package, own.type_name) else { return };
    let request =
        request::Request { rpc, companion, subject, resource, name_field: own.name_field };
    request.check_message_name(linter);
    match companion {
        Companion::Undelete => undelete::check(linter, &request),
        Companion::Batch(verb) => batch::check(linter, &request, verb),
    }
}
