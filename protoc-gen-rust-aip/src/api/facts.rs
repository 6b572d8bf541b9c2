//! What is known of the whole request, before any one package is looked at.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};

use super::behaviors::{self, Flags, MessageFlags};
use super::changes::{self, Changes};
use super::http::Http;
use super::labels;
use super::methods::{self, Known, Methods};
use super::paging::Paging;
use super::resources::Resources;
use super::roles::Roles;
use super::run::Run;
use crate::descriptors::{Field, Message, MessageId, Pool};
use crate::diagnostics::Diagnostics;
use crate::options::{Options, Part};

pub(crate) struct Api<'a> {
    pub pool: &'a Pool,
    pub options: &'a Options,
    pub run: Run<'a>,
    pub resources: Resources<'a>,
    pub roles: Roles<'a>,
    pub paging: Paging<'a>,
    pub http: Http<'a>,
    pub methods: Methods<'a>,
    pub changes: Changes<'a>,
    /// Only tables need them.
    flags: OnceCell<HashMap<MessageId, MessageFlags>>,
}

impl<'a> Api<'a> {
    pub fn new(
        pool: &'a Pool,
        packages: &'a BTreeSet<&'a str>,
        options: &'a Options,
        diagnostics: &mut Diagnostics<'a>,
    ) -> Self {
        let run = Run::new(pool, packages, options);
        let resources = Resources::collect(pool, packages, options, diagnostics);
        let roles = Roles::collect(pool, &run, options, diagnostics);
        let paging = Paging::collect(pool, &run, options, diagnostics);
        let http = Http::collect(pool);
        let known = Known {
            pool,
            run: &run,
            resources: &resources,
            roles: &roles,
            paging: &paging,
            http: &http,
        };
        let methods = methods::collect(&known, options, diagnostics);
        let changes = changes::collect(&known, &methods, options, diagnostics);
        if options.emits(Part::Fields) {
            labels::check(&known, diagnostics);
            let has_helpers = |id| {
                !methods.taking(id).is_empty()
                    || methods.read(id).is_some()
                    || changes.taking(id).is_some()
            };
            for request in pool.messages().filter(|it| has_helpers(it.id) && run.generates(it)) {
                roles.warn_of_near(request, diagnostics);
            }
            let is_read = |it: &&Message| it.resource.is_some() || has_helpers(it.id);
            for message in pool.messages().filter(is_read).filter(|it| run.generates(it)) {
                roles.warn_of_defaults(message, diagnostics);
            }
        }
        let api = Self {
            pool,
            options,
            run,
            resources,
            roles,
            paging,
            http,
            methods,
            changes,
            flags: OnceCell::new(),
        };
        let has_role = |id, index: usize| api.flags(id).fields[index].has(Flags::BY_SHAPE);
        api.roles.warn_of_kept(has_role, diagnostics);
        api
    }

    pub fn flags(&self, message: MessageId) -> &MessageFlags {
        let collect = || {
            let Self { pool, run, resources, roles, paging, http, .. } = self;
            let known = Known { pool, run, resources, roles, paging, http };
            behaviors::collect(&known, &self.methods, &self.changes)
        };
        &self.flags.get_or_init(collect)[&message]
    }

    /// The first field of `message` that has `flag`.
    pub fn field_with<'m>(&self, message: &'m Message, flag: Flags) -> Option<&'m Field> {
        let flags = &self.flags(message.id).fields;
        message.fields.iter().find(|field| flags[field.index].has(flag))
    }
}
