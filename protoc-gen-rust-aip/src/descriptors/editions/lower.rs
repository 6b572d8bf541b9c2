//! Says in proto2 or proto3 what a file's features say.
//!
//! A file becomes proto3, unless it needs proto2 and has no field without presence. If it needs both, it
//! is proto3 with proto2's labels, groups and defaults, since prost reads those field by field.

use std::collections::HashSet;

use prost::Message;
use prost::bytes::Bytes;
use prost_types::field_descriptor_proto::{Label, Type};

use super::cycles;
use super::features::{Features, Slot};
use super::wire::{EnumType, Field, File, Heading, MessageType, Oneof, Packed};
use crate::descriptors::raw;

/// Values of `google.protobuf.Edition`: 2023 and 2024.
const FIRST: i32 = 1000;
pub(crate) const LAST: i32 = 1001;

pub(crate) struct Lowered {
    pub name: String,
    pub encoded: Bytes,
    /// If it needs both syntaxes: the file in proto2, for those who check a descriptor. All its fields
    /// have presence.
    pub valid: Option<Bytes>,
    /// How many of its imports were plain ones. The rest were `import option`.
    pub plain_imports: usize,
    /// The fields that prost must be told to box, as it names them.
    pub boxed: Vec<String>,
}

/// `None` if the file is in no edition. `is_present` tells the names of the files that came with it.
pub(crate) fn lower(
    encoded: &Bytes,
    is_present: impl Fn(&str) -> bool,
) -> Result<Option<Lowered>, String> {
    // Linking reports a file that does not decode.
    let Heading { name, syntax, edition } = Heading::decode(encoded.clone()).unwrap_or_default();
    if syntax != "editions" {
        return Ok(None);
    }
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
    file.dependency.extend(file.option_dependency.drain(..).filter(|name| is_present(name)));
    move_comment_to_syntax(&mut file);
    let boxed = cycles::unboxed_by_prost(&file);
    let valid = (needs.proto2 && needs.proto3).then(|| spell(file.clone(), false));
    let encoded = spell(file, needs.proto3 || !needs.proto2);
    Ok(Some(Lowered { name, encoded, valid, plain_imports, boxed }))
}

/// The syntaxes that alone can say something which the file says.
#[derive(Default)]
struct Needs {
    proto2: bool,
    proto3: bool,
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
        let full_name = cycles::qualify(scope, &message.name);
        let features = outer.enter(&mut message.options, Slot::MESSAGE)?;
        if is_map_entry(message) {
            // A map is the same in every syntax, whatever it inherits.
            let mut fields = message.field.iter_mut();
            return fields
                .try_for_each(|it| features.enter(&mut it.options, Slot::FIELD).map(drop));
        }
        let entries = message.nested_type.iter().filter(|nested| is_map_entry(nested));
        let entries: HashSet<_> = entries.map(|it| cycles::qualify(&full_name, &it.name)).collect();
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
            self.proto2 |= features.is_closed();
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
        self.proto2 |= is_group || field.default_value.is_some();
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
            self.proto2 = true;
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

fn spell(mut file: File, as_proto3: bool) -> Bytes {
    file.syntax = String::from(if as_proto3 { "proto3" } else { "proto2" });
    let mut pending: Vec<_> = file.message_type.iter_mut().collect();
    while let Some(message) = pending.pop() {
        if as_proto3 {
            add_oneofs_of_optional(message);
        } else {
            message.field.iter_mut().for_each(|field| field.proto3_optional = false);
        }
        pending.extend(&mut message.nested_type);
    }
    file.encode_to_vec().into()
}

/// In proto3 each `optional` field has a oneof to itself, named as protoc would name it.
fn add_oneofs_of_optional(message: &mut MessageType) {
    let mut taken: HashSet<String> = (message.field.iter().map(|it| &it.name))
        .chain(message.oneof_decl.iter().map(|it| &it.name))
        .cloned()
        .collect();
    for field in message.field.iter_mut().filter(|field| field.proto3_optional) {
        let mut name = format!("_{}", field.name.strip_prefix('_').unwrap_or(&field.name));
        while !taken.insert(name.clone()) {
            name.insert(0, 'X');
        }
        field.oneof_index = i32::try_from(message.oneof_decl.len()).ok();
        message.oneof_decl.push(Oneof { name, options: Vec::new() });
    }
}

/// The comment on the first statement is the file's own.
fn move_comment_to_syntax(file: &mut File) {
    let Ok(mut info) = raw::SourceCodeInfo::decode(file.source_code_info.clone()) else { return };
    if let Some(edition) = info.location.iter_mut().find(|location| location.path == [14]) {
        edition.path = vec![12];
        file.source_code_info = info.encode_to_vec().into();
    }
}
