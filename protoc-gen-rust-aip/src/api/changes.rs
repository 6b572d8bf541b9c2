//! Recognises the methods that change one resource or a batch: soft and hard Delete, Undelete, the
//! Batch methods and custom ones (AIP-136, AIP-164, AIP-231 to AIP-235).

use std::collections::{HashMap, HashSet};

use super::forms::{is_new_form, name_called};
use super::methods::{Known, Methods, Standard, Verb};
use super::operations::response_of;
use super::roles::Roles;
use crate::descriptors::{Behavior, Field, Kind, Message, MessageId, Method, ProtoType, Shape};
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::{Options, Role};
use crate::suggest::nearest;

/// A resource that has a message.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub type_name: &'a str,
    pub message: &'a Message,
}

/// What a request does to its subject.
#[derive(Clone, Copy)]
pub(crate) enum Action<'a> {
    Delete {
        is_soft: bool,
    },
    Undelete {
        target: &'a Field,
    },
    Edit {
        target: &'a Field,
    },
    GetNames {
        names: &'a Field,
    },
    DeleteNames {
        names: &'a Field,
    },
    /// `items` holds requests of this type, or the names for them.
    Split {
        items: &'a Field,
        request: &'a Message,
    },
}

impl<'a> Action<'a> {
    /// The field that names the subject, if no standard method has found it.
    pub fn target(self) -> Option<&'a Field> {
        match self {
            Self::Undelete { target } | Self::Edit { target } => Some(target),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Changes<'a> {
    /// `None` for a request that RPCs use for different resources.
    by_request: HashMap<MessageId, Option<(Subject<'a>, Vec<Action<'a>>)>>,
    /// The resources that are known to be deleted softly, or not to be.
    is_soft: HashMap<MessageId, bool>,
}

impl<'a> Changes<'a> {
    pub fn taking(&self, request: MessageId) -> Option<(Subject<'a>, &[Action<'a>])> {
        let (subject, actions) = self.by_request.get(&request)?.as_ref()?;
        Some((*subject, actions))
    }

    /// The field of `request` that names its subject, if no standard method has found it.
    pub(super) fn target(&self, request: MessageId) -> Option<&'a Field> {
        self.taking(request)?.1.iter().find_map(|action| action.target())
    }

    /// The list of names or requests, if `request` is a batch.
    pub(super) fn items(&self, request: MessageId) -> Option<&'a Field> {
        self.taking(request)?.1.iter().find_map(|action| match *action {
            Action::GetNames { names } | Action::DeleteNames { names } => Some(names),
            Action::Split { items, .. } => Some(items),
            _ => None,
        })
    }

    /// The field that says when a `message` was deleted. A soft Delete needs it. Where Delete is said not to
    /// be soft, it is the client's unless it is `OUTPUT_ONLY`.
    pub(super) fn delete_time(&self, roles: &Roles<'a>, message: &'a Message) -> Option<&'a Field> {
        let field = || roles.find(message, Role::DeleteTime);
        match self.is_soft.get(&message.id) {
            Some(true) => field(),
            Some(false) => field().filter(|field| field.has(Behavior::OutputOnly)),
            None => roles.servers(message, Role::DeleteTime),
        }
    }

    fn add(&mut self, request: MessageId, subject: Subject<'a>, action: Action<'a>) {
        let entry = self.by_request.entry(request).or_insert(Some((subject, Vec::new())));
        match entry {
            Some((earlier, actions)) if earlier.message.id == subject.message.id => {
                actions.push(action);
            }
            _ => *entry = None,
        }
    }
}

pub(super) fn collect<'a>(
    known: &Known<'_, 'a>,
    methods: &Methods<'a>,
    options: &Options,
    diagnostics: &mut Diagnostics<'a>,
) -> Changes<'a> {
    let finder = Finder::new(known, methods);
    let (mut changes, mut undeleted) = (Changes::default(), HashSet::new());
    for method in known.pool.methods().filter(|method| method.is_unary()) {
        let request = &known.pool[method.input];
        if request.resource.is_some() || Verb::of(&method.name).is_some() {
            continue;
        }
        let found = match method.name.strip_prefix("Batch").and_then(Verb::of) {
            Some((verb, _)) => finder.batch(method, request, verb),
            None => finder.custom(method, request).unwrap_or_default(),
        };
        for (subject, action) in found {
            if matches!(action, Action::Undelete { .. }) {
                undeleted.insert(subject.message.id);
                changes.is_soft.insert(subject.message.id, true);
            }
            if finder.is_in_sight(request, subject) && finder.agrees(request, subject, action) {
                changes.add(request.id, subject, action);
            }
        }
    }

    check_options(known, options, diagnostics);
    for delete in finder.standards().filter(|standard| standard.verb == Verb::Delete) {
        let (method, request) = (delete.method, &known.pool[delete.method.input]);
        let deleted = delete.resource_type.filter(|_| delete.target_type == delete.resource_type);
        let subject = deleted.and_then(|it| finder.subject(request, it));
        let Some(subject) = subject.filter(|&it| finder.is_in_sight(request, it)) else { continue };
        let chosen =
            options.soft_deletes.iter().find(|(type_name, _)| type_name == subject.type_name);
        let delete_time = known.roles.find(subject.message, Role::DeleteTime);
        let is_soft = match chosen {
            _ if delete_time.is_none() => false,
            Some((_, is_soft)) => is_soft == "true",
            None if undeleted.contains(&subject.message.id) || finder.returns(method, subject) => {
                true
            }
            None => {
                let is_kept = delete_time.is_some_and(|field| is_new_form(known.pool, field));
                if known.run.generates(request) {
                    warn_of_doubt(method, subject, is_kept, diagnostics);
                }
                if !is_kept {
                    continue;
                }
                false
            }
        };
        if is_soft {
            changes.is_soft.insert(subject.message.id, true);
            if chosen.is_none() && known.run.generates(request) {
                warn_of_clients_time(known, method, subject, diagnostics);
            }
        }
        // RPCs that share a request may differ in what they return.
        let is_rival = |action: &Action<'_>| matches!(*action, Action::Delete { is_soft: other } if other != is_soft);
        if changes.taking(request.id).is_some_and(|(_, actions)| actions.iter().any(is_rival)) {
            changes.by_request.insert(request.id, None);
        }
        changes.add(request.id, subject, Action::Delete { is_soft });
    }
    for (type_name, is_soft) in &options.soft_deletes {
        let resources = known.resources.all().iter().filter(|it| it.type_name == type_name);
        let messages = resources.flat_map(|it| &it.declarations).filter_map(|it| it.message);
        changes.is_soft.extend(messages.map(|message| (message.id, is_soft == "true")));
    }
    changes
}

fn warn_of_clients_time<'a>(
    known: &Known<'_, 'a>,
    method: &Method,
    Subject { type_name, message }: Subject<'a>,
    diagnostics: &mut Diagnostics<'_>,
) {
    if known.roles.servers(message, Role::DeleteTime).is_none() {
        let cause = format!(
            "{} asks clients for its `delete_time`, but this Delete seems to be soft, so what they send \
             is dropped",
            message.name
        );
        let fix =
            format!("make it `OUTPUT_ONLY`, or give the option `soft_delete={type_name}=false`");
        diagnostics.warn(&method.site, &method.full_name, cause, fix);
    }
}

fn warn_of_doubt(
    method: &Method,
    subject: Subject<'_>,
    is_kept: bool,
    diagnostics: &mut Diagnostics<'_>,
) {
    let Subject { type_name, message } = subject;
    let outcome = if is_kept { "`plan_delete` takes it for hard" } else { "has no `plan_delete`" };
    let cause = format!(
        "{} has `delete_time`, but this RPC does not return it and there is no Undelete, so it may be \
         soft or hard, and {outcome}",
        message.name
    );
    let fix = format!("give the option `soft_delete={type_name}=true` or `=false`");
    diagnostics.warn(&method.site, &method.full_name, cause, fix);
}

/// buf runs a plugin once for each folder, with the same options, so a type that is nowhere in sight
/// is an error only if it looks like a slip.
fn check_options(known: &Known<'_, '_>, options: &Options, diagnostics: &mut Diagnostics<'_>) {
    let all = known.resources.all();
    for (type_name, is_soft) in &options.soft_deletes {
        let option = format!("soft_delete={type_name}={is_soft}");
        let mut namesakes =
            all.iter().filter(|resource| resource.type_name == type_name).peekable();
        if namesakes.peek().is_none() {
            let (severity, fix) = match nearest(type_name, all.iter().map(|it| it.type_name)) {
                Some(meant) => {
                    (Severity::Error, format!("did you mean `soft_delete={meant}={is_soft}`?"))
                }
                None => (Severity::Warning, "write the `type` of a resource".to_owned()),
            };
            diagnostics.report_option(severity, &option, "there is no such resource type", fix);
        }
        let messages = namesakes.flat_map(|it| &it.declarations).filter_map(|it| it.message);
        for message in messages.filter(|message| {
            is_soft == "true" && known.roles.find(message, Role::DeleteTime).is_none()
        }) {
            let cause = format!("{} has no Timestamp `delete_time`", message.full_name);
            diagnostics.report_option(
                Severity::Error,
                &option,
                cause,
                "add that field, or remove the option",
            );
        }
    }
}

fn referenced_type(field: &Field) -> Option<&str> {
    field.reference.as_ref().map(|it| it.r#type.as_str()).filter(|found| !found.is_empty())
}

struct Finder<'f, 'a> {
    known: &'f Known<'f, 'a>,
    methods: &'f Methods<'a>,
    /// The resources whose messages each package declares.
    declared: HashMap<&'a str, Vec<Subject<'a>>>,
    /// Each package, and the resources that the helpers of its standard requests name.
    named: HashSet<(&'a str, MessageId)>,
    /// The standard Delete requests of each package and type.
    deletes: HashMap<(&'a str, &'a str), Vec<MessageId>>,
}

impl<'f, 'a> Finder<'f, 'a> {
    fn new(known: &'f Known<'f, 'a>, methods: &'f Methods<'a>) -> Self {
        let pool = known.pool;
        let mut finder = Self {
            known,
            methods,
            declared: HashMap::new(),
            named: HashSet::new(),
            deletes: HashMap::new(),
        };
        for message in pool.messages() {
            if let Some(own) = known.resources.of_message(message.id) {
                let subject = Subject { type_name: own.type_name, message };
                finder.declared.entry(pool.package_of(&message.site)).or_default().push(subject);
            }
        }
        for standard in finder.standards() {
            let request = standard.method.input;
            let package = pool.package_of(&pool[request].site);
            match (standard.verb, standard.resource, standard.resource_type) {
                (Verb::Delete, _, Some(type_name)) => {
                    finder.deletes.entry((package, type_name)).or_default().push(request);
                }
                (_, Some(resource), _) => drop(finder.named.insert((package, resource.id))),
                _ => {}
            }
        }
        finder
    }

    fn standards(&self) -> impl Iterator<Item = &'f Standard<'a>> + use<'f, 'a> {
        let methods = self.methods;
        self.known.pool.methods().filter_map(move |method| methods.of(method))
    }

    fn package(&self, message: &Message) -> &'a str {
        self.known.pool.package_of(&message.site)
    }

    fn subject(&self, request: &Message, type_name: &str) -> Option<Subject<'a>> {
        let resource = self.known.resources.lookup(self.package(request), type_name)?;
        let messages =
            || resource.declarations.iter().filter_map(|declaration| declaration.message);
        let message = messages().next().filter(|_| messages().count() == 1)?;
        let type_name = self.known.resources.of_message(message.id)?.type_name;
        Some(Subject { type_name, message })
    }

    /// A package's code must not come to need another's, which its user may not have included.
    fn is_in_sight(&self, request: &Message, subject: Subject<'_>) -> bool {
        let package = self.package(request);
        self.package(subject.message) == package
            || self.named.contains(&(package, subject.message.id))
    }

    /// Whether a request that a standard method takes too means the same to both.
    fn agrees(&self, request: &Message, subject: Subject<'_>, action: Action<'_>) -> bool {
        self.methods.taking(request.id).iter().all(|standard| {
            [standard.resource_type, standard.target_type] == [Some(subject.type_name); 2]
                && matches!(standard.verb, Verb::Get | Verb::Delete)
                && standard.target.zip(action.target()).is_some_and(|(a, b)| a.index == b.index)
        })
    }

    /// Whether the response is the resource, or holds it.
    fn returns(&self, method: &Method, subject: Subject<'_>) -> bool {
        response_of(self.known.pool, method).is_some_and(|response| {
            let holds =
                |field: &Field| field.is_single() && field.message() == Some(subject.message.id);
            response.id == subject.message.id
                || (response.resource.is_none() && response.fields.iter().any(holds))
        })
    }

    /// The package's resource that the RPC is named for, as `LendBook` is for `Book`.
    fn namesake(&self, method: &Method, request: &Message) -> Option<Subject<'a>> {
        let declared = self.declared.get(self.package(request))?.iter();
        let namesakes = declared.filter(|subject| method.name.ends_with(&subject.message.name));
        namesakes.max_by_key(|subject| subject.message.name.len()).copied()
    }

    fn custom(
        &self,
        method: &Method,
        request: &'a Message,
    ) -> Option<Vec<(Subject<'a>, Action<'a>)>> {
        let is_read = self.known.http.main_binding(method).is_some_and(|main| main.verb == "get")
            || self
                .known
                .paging
                .request(request.id)
                .is_some_and(|it| !is_new_form(self.known.pool, it.token));
        // With a mask it is an update of some sort, whose fields have their roles already.
        if is_read || request.field("update_mask").is_some() {
            return None;
        }
        let namesake = self.namesake(method, request);
        let names = |field: &'a Field| {
            let subject = match referenced_type(field) {
                Some(type_name) => self.subject(request, type_name),
                None => namesake.filter(|_| field.reference.is_none()),
            }?;
            let own = &self.known.resources.of_message(subject.message.id)?.name_field.name;
            (field.snake_name() == "name" || field.name == *own).then_some((subject, field))
        };
        let by_reference = || {
            let subject = namesake?;
            let mut fields = request.fields.iter().filter(|field| {
                field.is_single_string() && referenced_type(field) == Some(subject.type_name)
            });
            fields
                .next()
                .filter(|it| fields.next().is_none() && it.snake_name() != "parent")
                .map(|it| (subject, it))
        };
        let usual = ["path", "name"].into_iter().filter_map(|name| name_called(request, name));
        let (subject, target) = usual.into_iter().find_map(names).or_else(by_reference)?;
        let delete_time = self.known.roles.find(subject.message, Role::DeleteTime);
        let delete_time = delete_time.filter(|_| method.name.starts_with("Undelete"));
        let undelete = delete_time.map(|_| Action::Undelete { target });
        let is_edit = delete_time.is_none_or(|field| is_new_form(self.known.pool, field));
        let actions = undelete.into_iter().chain(is_edit.then_some(Action::Edit { target }));
        Some(actions.map(|action| (subject, action)).collect())
    }

    fn batch(
        &self,
        method: &Method,
        request: &'a Message,
        verb: Verb,
    ) -> Vec<(Subject<'a>, Action<'a>)> {
        match (self.names(method, request, verb), self.requests(request, verb)) {
            // A helper for one of the two lists would pass over the other.
            (Some(_), Some(_)) | (None, None) => Vec::new(),
            (None, Some(split)) => vec![split],
            (Some((subject, names)), None) if verb == Verb::Get => {
                vec![(subject, Action::GetNames { names })]
            }
            (Some((subject, names)), None) => {
                let mut found = vec![(subject, Action::DeleteNames { names })];
                let deletes = self.deletes.get(&(self.package(request), subject.type_name));
                if let Some(&[delete]) = deletes.map(Vec::as_slice) {
                    found.push((
                        subject,
                        Action::Split { items: names, request: &self.known.pool[delete] },
                    ));
                }
                found
            }
        }
    }

    fn names(
        &self,
        method: &Method,
        request: &'a Message,
        verb: Verb,
    ) -> Option<(Subject<'a>, &'a Field)> {
        let lists = || {
            request.fields.iter().filter(|field| {
                field.shape == Shape::List && field.kind == Kind::Scalar(ProtoType::String)
            })
        };
        let only_referring = || {
            let mut referring = lists().filter(|field| referenced_type(field).is_some());
            referring.next().filter(|_| referring.next().is_none())
        };
        let names = lists()
            .find(|field| matches!(field.snake_name(), "names" | "paths"))
            .or_else(only_referring);
        let names = names.filter(|_| matches!(verb, Verb::Get | Verb::Delete))?;
        let subject = match referenced_type(names) {
            Some(type_name) => self.subject(request, type_name),
            None => self.listed(method).or_else(|| self.plural_namesake(method, request)),
        };
        Some((subject?, names))
    }

    /// The one resource that the response has a list of.
    fn listed(&self, method: &Method) -> Option<Subject<'a>> {
        let pool = self.known.pool;
        let lists =
            response_of(pool, method)?.fields.iter().filter(|field| field.shape == Shape::List);
        let mut subjects = lists.filter_map(|field| {
            let message = pool.message_of(field)?;
            Some(Subject {
                type_name: self.known.resources.of_message(message.id)?.type_name,
                message,
            })
        });
        subjects.next().filter(|_| subjects.next().is_none())
    }

    /// The package's resource whose plural the RPC is named for.
    fn plural_namesake(&self, method: &Method, request: &Message) -> Option<Subject<'a>> {
        let (_, noun) = Verb::of(method.name.strip_prefix("Batch")?)?;
        self.declared.get(self.package(request))?.iter().copied().find(|subject| {
            let plural = subject.message.resource.as_ref().map(|it| it.plural.replace('-', ""));
            noun.strip_suffix('s') == Some(&subject.message.name)
                || plural.is_some_and(|it| it.eq_ignore_ascii_case(noun))
        })
    }

    fn requests(&self, batch: &'a Message, verb: Verb) -> Option<(Subject<'a>, Action<'a>)> {
        let mut lists =
            batch.fields.iter().filter(|field| field.shape == Shape::List).filter_map(|items| {
                let request = self.known.pool.message_of(items)?;
                let standard = self.methods.taking(request.id).iter().find(|it| it.verb == verb)?;
                Some((
                    self.subject(request, standard.resource_type?)?,
                    Action::Split { items, request },
                ))
            });
        lists.next().filter(|_| verb != Verb::List && lists.next().is_none())
    }
}
