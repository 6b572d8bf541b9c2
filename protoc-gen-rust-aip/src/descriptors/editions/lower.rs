//! Says in proto2 or proto3 what a file's features say.
//!
//! No one syntax can say all that an edition can. So a file has an exact form, for prost, which reads it
//! field by field, and a valid form for those who check a descriptor. Most often they are the same.

use std::collections::HashSet;

use prost::Message;
use prost::bytes::Bytes;
use prost_types::field_descriptor_proto::{Label, Type};

use super::cycles;
use super::features::{Features, Slot};
use super::spell::{spell, without_defaults_and_required};
use super::wire::{EnumType, Field, File, Heading, MessageType, Packed, qualify};
use crate::descriptors::raw;

/// Values of `google.protobuf.Edition`: 2023 and 2024.
const FIRST: i32 = 1000;
pub(crate) const LAST: i32 = 1001;

pub(crate) struct Lowered {
    pub name: String,
    /// It is proto2 if it needs that and has no field without presence. Otherwise it is proto3, with
    /// whatever it needs of proto2.
    pub exact: Bytes,
    /// It is proto3 without defaults and `required`, unless it needs more of proto2 than those.
    pub valid: Bytes,
    /// How many of its imports were plain ones. The rest were `import option`.
    pub plain_imports: usize,
    /// The fields that prost must be told to box, as it names them.
    pub boxed: Vec<String>,
}

/// The files in an edition, by their places among `files`. Each file comes after its imports.
pub(crate) fn lower(files: &[Bytes]) -> Result<Vec<(usize, Lowered)>, String> {
    // Linking reports a file that does not decode.
    let headings = files.iter().map(|file| Heading::decode(file.clone()).unwrap_or_default());
    let headings: Vec<_> = headings.collect();
    let Some(last) = headings.iter().rposition(|heading| heading.syntax == "editions") else {
        return Ok(Vec::new());
    };
    let present = headings.iter().map(|heading| heading.name.as_str()).collect();
    let (mut lowered, mut closed_enums) = (Vec::new(), HashSet::new());
    for (index, (encoded, heading)) in files.iter().zip(&headings).enumerate().take(last + 1) {
        match heading.syntax.as_str() {
            "editions" => {
                lowered.push((index, lower_file(encoded, heading, &present, &mut closed_enums)?));
            }
            "proto3" => {}
            _ => {
                closed_enums.extend(File::decode(encoded.clone()).unwrap_or_default().enum_names());
            }
        }
    }
    Ok(lowered)
}

/// `closed_enums` are those of the files so far whose valid form is proto2. proto3 may not use them.
fn lower_file(
    encoded: &Bytes,
    &Heading { ref name, edition, .. }: &Heading,
    present: &HashSet<&str>,
    closed_enums: &mut HashSet<String>,
) -> Result<Lowered, String> {
    let blame = |cause: String| format!("{name}: error: {cause}");
    if !(FIRST..=LAST).contains(&edition) {
        let which = if edition > LAST { "later than 2024" } else { "earlier than 2023" };
        return Err(blame(format!(
            "its edition is {which}, and only 2023 and 2024 are supported; write `edition = \"2024\";`"
        )));
    }
    let mut file = File::decode(encoded.clone()).map_err(|error| blame(error.to_string()))?;
    let mut needs = Needs::default();
    needs.resolve_file(&mut file).map_err(blame)?;
    let plain_imports = file.dependency.len();
    // A compiler need not send a file that only has options, and then nothing imports it.
    file.dependency
        .extend(file.option_dependency.drain(..).filter(|name| present.contains(name.as_str())));
    move_comment_to_syntax(&mut file);
    let boxed = cycles::unboxed_by_prost(&file);
    needs.proto2 |= file.fields().any(|field| closed_enums.contains(&field.type_name));
    let valid = if needs.proto2 {
        closed_enums.extend(file.enum_names());
        spell(file.clone(), false)
    } else {
        spell(without_defaults_and_required(file.clone()), true)
    };
    let exact = spell(file, needs.proto3 || !(needs.proto2 || needs.default_or_required));
    Ok(Lowered { name: name.clone(), exact, valid, plain_imports, boxed })
}

/// What a file says that only one of the syntaxes can.
#[derive(Default)]
struct Needs {
    /// A field without presence.
    proto3: bool,
    /// These are proto2's too, but a reader of the wire or of JSON can do without them.
    default_or_required: bool,
    proto2: bool,
}

/// Resolving leaves each field as proto3 would have it, but for the oneofs of `optional`.
impl Needs {
    fn resolve_file(&mut self, file: &mut File) -> Result<(), String> {
        let features = Features::default().enter(&mut file.options, Slot::FILE)?;
        for message in &mut file.message_type {
            self.resolve_message(message, &format!(".{}", file.package), features)?;
        }
        self.resolve_others(&mut file.enum_type, &mut file.extension, features)?;
        for service in &mut file.service {
            features.enter(&mut service.options, Slot::SERVICE)?;
            for method in &mut service.method {
                features.enter(&mut method.options, Slot::METHOD)?;
            }
        }
        Ok(())
    }

    // Recursion is bounded by prost, which decodes at most 100 levels.
    fn resolve_message(
        &mut self,
        message: &mut MessageType,
        scope: &str,
        outer: Features,
    ) -> Result<(), String> {
        let full_name = qualify(scope, &message.name);
        let features = outer.enter(&mut message.options, Slot::MESSAGE)?;
        self.proto2 |= features.lets_json_names_clash();
        if is_map_entry(message) {
            // A map is the same in every syntax, whatever it inherits.
            let mut fields = message.field.iter_mut();
            return fields
                .try_for_each(|it| features.enter(&mut it.options, Slot::FIELD).map(drop));
        }
        let entries = message.nested_type.iter().filter(|nested| is_map_entry(nested));
        let entries: HashSet<_> = entries.map(|it| qualify(&full_name, &it.name)).collect();
        let oneofs = message.oneof_decl.iter_mut();
        let oneofs = oneofs.map(|oneof| features.enter(&mut oneof.options, Slot::ONEOF));
        let oneofs = oneofs.collect::<Result<Vec<_>, _>>()?;
        for field in &mut message.field {
            let oneof =
                field.oneof_index.and_then(|index| oneofs.get(usize::try_from(index).ok()?));
            let own = oneof.unwrap_or(&features).enter(&mut field.options, Slot::FIELD)?;
            if !entries.contains(&field.type_name) {
                self.resolve_field(field, own);
            }
        }
        for range in &mut message.extension_range {
            features.enter(&mut range.options, Slot::EXTENSION_RANGE)?;
            self.proto2 = true;
        }
        for nested in &mut message.nested_type {
            self.resolve_message(nested, &full_name, features)?;
        }
        self.resolve_others(&mut message.enum_type, &mut message.extension, features)
    }

    fn resolve_others(
        &mut self,
        enums: &mut [EnumType],
        extensions: &mut [Field],
        outer: Features,
    ) -> Result<(), String> {
        for enumeration in enums {
            let features = outer.enter(&mut enumeration.options, Slot::ENUM)?;
            self.proto2 |= features.is_closed() || features.lets_json_names_clash();
            for value in &mut enumeration.value {
                features.enter(&mut value.options, Slot::ENUM_VALUE)?;
            }
        }
        for extension in extensions {
            let features = outer.enter(&mut extension.options, Slot::FIELD)?;
            let is_option =
                |it: &str| it.starts_with(".google.protobuf.") && it.ends_with("Options");
            self.proto2 |= !extension.extendee.as_deref().is_some_and(is_option);
            self.resolve_field(extension, features);
        }
        Ok(())
    }

    fn resolve_field(&mut self, field: &mut Field, features: Features) {
        if field.r#type == Type::Message as i32 && features.is_delimited() {
            field.r#type = Type::Group as i32;
        }
        let is = |kind: Type| field.r#type == kind as i32;
        let (is_message, is_group) = (is(Type::Message), is(Type::Group));
        self.proto2 |= is_group;
        self.default_or_required |= field.default_value.is_some();
        if field.label == Label::Repeated as i32 {
            if !(is_message || is_group || is(Type::String) || is(Type::Bytes)) {
                // The syntaxes have opposite defaults, so it is always said.
                let packed = Packed { packed: Some(!features.is_expanded()) }.encode_to_vec();
                field.options.insert(0, packed.into());
                field.options = vec![field.options.concat().into()];
            }
        } else if field.oneof_index.is_some() || field.extendee.is_some() {
            // It has presence in every syntax.
        } else if features.is_required() || field.label == Label::Required as i32 {
            field.label = Label::Required as i32;
            self.default_or_required = true;
        } else if features.is_implicit() && !is_message && !is_group {
            self.proto3 = true;
        } else {
            // In proto3, prost makes an `Option` of a message unasked, but not of a group.
            field.proto3_optional = !is_message;
        }
    }
}

fn is_map_entry(message: &MessageType) -> bool {
    raw::decode_options::<raw::MessageOptions>(&message.options).is_ok_and(|it| it.map_entry)
}

/// The comment on the first statement is the file's own.
fn move_comment_to_syntax(file: &mut File) {
    let Ok(mut info) = raw::SourceCodeInfo::decode(file.source_code_info.clone()) else { return };
    if let Some(edition) = info.location.iter_mut().find(|location| location.path == [14]) {
        edition.path = vec![12];
        file.source_code_info = info.encode_to_vec().into();
    }
}
