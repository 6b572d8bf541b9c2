//! What is known of the whole request, before any one package is looked at.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};

use super::behaviors::{self, MessageFlags};
use super::changes::{self, Changes};
use super::http::Http;
use super::methods::{self, Known, Methods};
use super::paging::Paging;
use super::resources::Resources;
use super::run::Run;
use crate::descriptors::{MessageId, Pool};
use crate::diagnostics::Diagnostics;
use crate::options::Options;

pub(crate) struct Api<'a> {
    pub pool: &'a Pool,
    pub options: &'a Options,
    pub run: Run<'a>,
    pub resources: Resources<'a>,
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
        let paging = Paging::collect(pool, &run, options, diagnostics);
        let http = Http::collect(pool);
        let known = Known { pool, run: &run, resources: &resources, paging: &paging, http: &http };
        let methods = methods::collect(&known, options, diagnostics);
        let changes = changes::collect(&known, &methods, options, diagnostics);
        Self {
            pool,
            options,
            run,
            resources,
            paging,
            http,
            methods,
            changes,
            flags: OnceCell::new(),
        }
    }

    pub fn flags(&self, message: MessageId) -> &MessageFlags {
        let collect = || {
            let mut all =
                behaviors::collect(self.pool, &self.resources, &self.paging, &self.methods);
            self.changes.mark_targets(&mut all);
            all
        };
        &self.flags.get_or_init(collect)[&message]
    }
}
