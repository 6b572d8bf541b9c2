//! What is known of the whole request, before any one package is looked at.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};

use super::behaviors::{self, MessageFlags};
use super::methods::{self, Standard};
use super::paging::Paging;
use super::resources::Resources;
use crate::descriptors::{Message, MessageId, Method, Pool};
use crate::diagnostics::Diagnostics;
use crate::model::names::idents::check_renames;
use crate::model::rust::RustTypes;
use crate::options::Options;

pub(crate) struct Api<'a> {
    pub pool: &'a Pool,
    pub options: &'a Options,
    /// The packages being generated.
    pub run: &'a BTreeSet<&'a str>,
    pub rust: RustTypes<'a>,
    pub resources: Resources<'a>,
    pub paging: Paging<'a>,
    standard: HashMap<MessageId, Vec<Standard<'a>>>,
    /// Only tables need them.
    flags: OnceCell<HashMap<MessageId, MessageFlags>>,
}

impl<'a> Api<'a> {
    pub fn new(
        pool: &'a Pool,
        run: &'a BTreeSet<&'a str>,
        options: &'a Options,
        diagnostics: &mut Diagnostics<'a>,
    ) -> Self {
        let mut api = Self {
            pool,
            options,
            run,
            rust: RustTypes::new(pool, options),
            resources: Resources::collect(pool, run, options, diagnostics),
            paging: Paging::collect(pool, run, options, diagnostics),
            standard: HashMap::new(),
            flags: OnceCell::new(),
        };
        api.standard = methods::collect(&api, diagnostics);
        check_renames(&api, diagnostics);
        api
    }

    /// Whether this run implements our traits for `message`.
    pub fn generates(&self, message: &Message) -> bool {
        self.run.contains(self.pool.package_of(&message.site)) && !self.rust.is_extern(message)
    }

    /// The standard methods that take `request`.
    pub fn standard_methods(&self, request: MessageId) -> &[Standard<'a>] {
        self.standard.get(&request).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn flags(&self, message: MessageId) -> &MessageFlags {
        &self.flags.get_or_init(|| behaviors::collect(self))[&message]
    }

    /// Whether `method` returns an `Operation` and has `operation_info`.
    pub fn is_long_running(&self, method: &Method) -> bool {
        method.options.operation_info.is_some()
            && self.pool[method.output].full_name == "google.longrunning.Operation"
    }

    /// What `method` gives in the end: for a long-running one its `response_type`, if that resolves.
    pub fn response_of(&self, method: &Method) -> Option<&'a Message> {
        match &method.options.operation_info {
            Some(info) if self.is_long_running(method) => {
                self.operation_type(method, &info.response_type)
            }
            _ => Some(&self.pool[method.output]),
        }
    }

    /// The message that a name in `operation_info` means, looked up outwards from the method's
    /// package. `Empty` alone may mean `google.protobuf.Empty`, if the request has that.
    pub fn operation_type(&self, method: &Method, name: &str) -> Option<&'a Message> {
        let name = name.trim();
        if let Some(absolute) = name.strip_prefix('.') {
            return self.pool.message_named(absolute);
        }
        let package = self.pool.package_of(&method.site);
        let mut scopes = std::iter::successors(Some(package), |scope| {
            scope.rsplit_once('.').map(|(outer, _)| outer)
        });
        (scopes.find_map(|scope| self.pool.message_named(&format!("{scope}.{name}"))))
            .or_else(|| self.pool.message_named(name))
            .or_else(|| {
                self.pool.message_named("google.protobuf.Empty").filter(|_| name == "Empty")
            })
    }
}
