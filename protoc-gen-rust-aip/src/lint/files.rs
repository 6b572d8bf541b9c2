//! Files and packages (AIP-185, AIP-191).

use std::collections::HashSet;

use heck::ToSnakeCase;

use super::element::Element;
use super::linter::{Linter, rename_or};
use super::silence::{IMPORT, PACKAGE, SYNTAX};
use super::{rules, words};
use crate::descriptors::{File, MessageId, Site, Syntax};

pub(super) fn check(linter: &mut Linter<'_>) {
    for file in linter.files() {
        if file.written_as == Some(Syntax::Proto2) {
            let element = statement(file, [SYNTAX, PACKAGE]);
            let fix = "write `syntax = \"proto3\";`";
            linter.report(rules::FILE_PROTO3, &element, "the file is proto2", fix);
        }
        let element = statement(file, [PACKAGE, SYNTAX]);
        let (folder, base_name) = file.name.rsplit_once('/').unwrap_or(("", &file.name));
        check_name(linter, &element, base_name.strip_suffix(".proto").unwrap_or(base_name));
        check_package(linter, &element, &file.package, folder);
        check_imports(linter, file);
        check_layout(linter, file);
    }
}

/// The first of two statements that the file has. It stands for the file, and carries its comment.
fn statement(file: &File, numbers: [usize; 2]) -> Element {
    let [first, second] = numbers.map(|number| Site::file(file.id).at(number));
    let site = if file.source.location(&first.path).is_some() { first } else { second };
    Element::new(&site, &file.name)
}

/// `v1`, `v2beta` or `v1alpha3`.
fn is_major_version(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    text.strip_prefix('v')
        .filter(|rest| rest.starts_with(is_digit))
        .is_some_and(|rest| matches!(rest.trim_matches(is_digit), "" | "alpha" | "beta"))
}

fn check_name(linter: &mut Linter<'_>, element: &Element, stem: &str) {
    let name_it = "name it for the API or for what it holds".to_owned();
    let (fault, fix) = if is_major_version(stem) {
        ("a version", name_it)
    } else if words::is_keyword(stem) {
        ("a keyword in common languages", name_it)
    } else if words::is_snake(stem) {
        return;
    } else {
        let snake = stem.to_snake_case();
        let is_sound =
            words::is_snake(&snake) && !is_major_version(&snake) && !words::is_keyword(&snake);
        ("not snake_case", rename_or(is_sound.then(|| format!("{snake}.proto")), &name_it))
    };
    linter.report(rules::FILE_NAME, element, format!("the file's name is {fault}"), fix);
}

fn check_package(linter: &mut Linter<'_>, element: &Element, package: &str, folder: &str) {
    if package.is_empty() {
        let fix = "declare one that ends in a major version, such as `library.v1`";
        return linter.report(rules::PACKAGE_VERSION, element, "the file has no package", fix);
    }
    let last = package.rsplit('.').next().unwrap_or(package);
    // Packages of common types have no version (AIP-213).
    if !is_major_version(last) && last != "type" {
        let cause = format!("the package `{package}` does not end in a major version");
        let fix = "end it in one like `v1`, `v2beta` or `v1alpha1`";
        linter.report(rules::PACKAGE_VERSION, element, cause, fix);
    }
    let wanted = package.replace('.', "/");
    if folder != wanted {
        let cause = format!("the file's folder does not match the package `{package}`");
        let fix = format!("move it to `{wanted}/` under the include path");
        linter.report(rules::PACKAGE_FOLDER, element, cause, fix);
    }
}

fn check_imports(linter: &mut Linter<'_>, file: &File) {
    // Formatters disagree on where public imports and capitals go.
    let public: HashSet<_> =
        file.public_imports.iter().map(|&at| usize::try_from(at).ok()).collect();
    let imports = file.import_names.iter().enumerate();
    let plain: Vec<_> = imports.filter(|&(index, _)| !public.contains(&Some(index))).collect();
    for (&(_, earlier), &(index, name)) in plain.iter().zip(plain.iter().skip(1)) {
        if earlier > name && earlier.to_lowercase() > name.to_lowercase() {
            let element = Element::new(&Site::file(file.id).child(IMPORT, index), &file.name);
            let cause = format!("the import of {name:?} comes after that of {earlier:?}");
            linter.report(rules::FILE_IMPORT_ORDER, &element, cause, "sort the imports");
        }
    }
}

/// In the order that a file has them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Services,
    Resources,
    RequestsAndResponses,
    Enums,
}

/// Reports once for a file, since one misplaced element puts many out of order.
fn check_layout(linter: &mut Linter<'_>, file: &File) {
    let pool = linter.pool;
    let methods = file.services.iter().flat_map(|service| &service.methods);
    let carried: HashSet<MessageId> =
        methods.flat_map(|method| [method.input, method.output]).collect();

    let services =
        file.services.iter().map(|service| (Section::Services, &service.site, &service.full_name));
    let messages = pool.messages_in(file).filter(|message| message.parent.is_none());
    let messages = messages.filter_map(|message| {
        // An RPC may also carry a resource that lacks its annotation.
        let is_envelope = carried.contains(&message.id)
            && ["Request", "Response"].iter().any(|end| message.name.ends_with(end));
        let section = match message.resource {
            Some(_) => Section::Resources,
            None => is_envelope.then_some(Section::RequestsAndResponses)?,
        };
        Some((section, &message.site, &message.full_name))
    });
    let enums = file.enums.iter().map(|&id| &pool[id]).filter(|found| found.parent.is_none());
    let enums = enums.map(|found| (Section::Enums, &found.site, &found.full_name));

    let mut placed: Vec<_> = (services.chain(messages).chain(enums))
        .filter(|(_, site, name)| {
            !linter.is_silenced(rules::FILE_LAYOUT, &Element::new(site, name))
        })
        .filter_map(|(section, site, name)| {
            Some((file.source.position(&site.path)?, section, site, name))
        })
        .collect();
    placed.sort();
    if let Some([(.., earlier), (_, _, site, name)]) =
        placed.windows(2).find(|pair| pair[0].1 > pair[1].1)
    {
        let fix = "put services first, then resources, then requests and responses, then enums";
        let cause = format!("it comes after {earlier}");
        linter.report(rules::FILE_LAYOUT, &Element::new(site, name), cause, fix);
    }
}
