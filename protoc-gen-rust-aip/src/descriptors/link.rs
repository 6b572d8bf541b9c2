//! Builds a [`Pool`], refusing what no protobuf compiler would send.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use heck::ToSnakeCase;
use prost_types::field_descriptor_proto::Label;

use super::aep::Aep;
use super::ids::{EnumId, FileId, MessageId};
use super::pool::{
    Enum, Field, File, Format, Kind, Message, Method, Pool, ProtoType, Service, Shape, Syntax,
    TypeId,
};
use super::raw;
use super::source::{Site, Source};

const MAX_FIELD_NUMBER: u32 = (1 << 29) - 1;

impl Pool {
    /// Links `files`, of which those named in `requested` were asked for. The error names the cause.
    pub(super) fn link(mut files: Vec<raw::File>, requested: &[String]) -> Result<Self, String> {
        files.sort_by(|a, b| a.name.cmp(&b.name));
        files.dedup_by(|a, b| a.name == b.name);
        let ids: HashMap<String, FileId> = files
            .iter()
            .enumerate()
            .map(|(index, file)| (file.name.clone(), FileId(index)))
            .collect();

        let mut linker = Linker { aep: Aep::declared_in(&files), ..Linker::default() };
        for file in files {
            linker.declare_file(file, &ids)?;
        }
        for name in requested {
            let id = ids
                .get(name)
                .ok_or_else(|| format!("the file to generate {name:?} has no descriptor"))?;
            linker.pool.files[id.0].requested = true;
        }
        linker.finish()
    }
}

#[derive(Default)]
struct Linker {
    pool: Pool,
    aep: Aep,
    /// By message. They wait until every type has been declared.
    fields: Vec<Vec<raw::Field>>,
    /// By file.
    services: Vec<Vec<raw::Service>>,
    map_entries: HashSet<MessageId>,
}

impl Linker {
    fn declare_file(
        &mut self,
        file: raw::File,
        ids: &HashMap<String, FileId>,
    ) -> Result<(), String> {
        let name = &file.name;
        let syntax = match file.syntax.as_str() {
            "" | "proto2" => Syntax::Proto2,
            "proto3" => Syntax::Proto3,
            other => return Err(format!("{name}: unknown syntax {other:?}")),
        };
        if !file.package.is_empty() && !file.package.split('.').all(is_identifier) {
            return Err(format!("{name}: {:?} is not a package name", file.package));
        }
        let id = FileId(self.pool.files.len());
        self.pool.files.push(File {
            id,
            name: file.name,
            package: file.package.clone(),
            proto3: syntax == Syntax::Proto3,
            written_as: Some(syntax),
            requested: false,
            imports: file.dependency.iter().filter_map(|name| ids.get(name).copied()).collect(),
            import_names: file.dependency,
            public_imports: file.public_dependency,
            messages: Vec::new(),
            enums: Vec::new(),
            services: Vec::new(),
            deprecated: file.options.as_ref().is_some_and(|options| options.deprecated),
            resource_definitions: file.options.unwrap_or_default().resource_definition,
            source: Source::new(file.source_code_info),
            whole: None,
        });
        self.services.push(file.service);
        for (index, message) in file.message_type.into_iter().enumerate() {
            self.declare_message(message, &file.package, None, Site::file(id).child(4, index))?;
        }
        for (index, enumeration) in file.enum_type.into_iter().enumerate() {
            self.declare_enum(enumeration, &file.package, None, Site::file(id).child(5, index))?;
        }
        Ok(())
    }

    fn declare_type(&mut self, scope: &str, name: &str, id: TypeId) -> Result<String, String> {
        let full_name = qualify(scope, name)?;
        match self.pool.types.insert(full_name.clone(), id) {
            None => Ok(full_name),
            Some(_) => Err(format!("{full_name} is declared twice")),
        }
    }

    // Recursion is bounded by prost, which decodes at most 100 levels.
    fn declare_message(
        &mut self,
        message: raw::MessageType,
        scope: &str,
        parent: Option<MessageId>,
        site: Site,
    ) -> Result<(), String> {
        let id = MessageId(self.pool.messages.len());
        let full_name = self.declare_type(scope, &message.name, TypeId::Message(id))?;
        let options: raw::MessageOptions = raw::decode_options(&message.options)
            .map_err(|cause| format!("{full_name}: {cause}"))?;
        let aep_resource = self.aep.resource(&message.options);
        let is_aep_resource = aep_resource.is_some();
        let resource = options.resource.or(aep_resource);
        let implied_type = resource.as_ref().filter(|found| found.r#type.is_empty()).map(|_| {
            format!("{}/{}", if scope.is_empty() { &message.name } else { scope }, message.name)
        });
        if options.map_entry {
            self.map_entries.insert(id);
        } else {
            self.pool.files[site.file.0].messages.push(id);
        }
        let oneofs: Vec<String> = message.oneof_decl.into_iter().map(|oneof| oneof.name).collect();
        oneofs.iter().try_for_each(|name| check_identifier(&full_name, name))?;
        let nested_messages = message.nested_type.iter().map(|nested| nested.name.clone());
        let nested_enums = message.enum_type.iter().map(|nested| nested.name.clone());
        self.fields.push(message.field);
        self.pool.messages.push(Message {
            id,
            name: message.name,
            full_name: full_name.clone(),
            parent,
            site,
            fields: Vec::new(),
            oneofs,
            nested_names: nested_messages.chain(nested_enums).collect(),
            resource,
            is_aep_resource,
            implied_type,
            deprecated: options.deprecated,
        });
        for (index, nested) in message.nested_type.into_iter().enumerate() {
            self.declare_message(nested, &full_name, Some(id), self.pool[id].site.child(3, index))?;
        }
        for (index, nested) in message.enum_type.into_iter().enumerate() {
            self.declare_enum(nested, &full_name, Some(id), self.pool[id].site.child(4, index))?;
        }
        Ok(())
    }

    fn declare_enum(
        &mut self,
        enumeration: raw::EnumType,
        scope: &str,
        parent: Option<MessageId>,
        site: Site,
    ) -> Result<(), String> {
        let id = EnumId(self.pool.enums.len());
        let full_name = self.declare_type(scope, &enumeration.name, TypeId::Enum(id))?;
        enumeration.value.iter().try_for_each(|value| check_identifier(&full_name, &value.name))?;
        self.pool.files[site.file.0].enums.push(id);
        self.pool.enums.push(Enum {
            name: enumeration.name,
            full_name,
            parent,
            site,
            values: enumeration.value,
            deprecated: enumeration.options.deprecated,
        });
        Ok(())
    }

    fn finish(mut self) -> Result<Pool, String> {
        for id in (0..self.fields.len()).map(MessageId) {
            // A map field reads its entry's raw fields, so those stay.
            if !self.map_entries.contains(&id) {
                let fields = take(&mut self.fields[id.0]).into_iter().enumerate();
                let fields = fields.map(|(index, field)| self.field(&self.pool[id], index, field));
                self.pool.messages[id.0].fields = fields.collect::<Result<_, _>>()?;
            }
        }
        for (file, services) in take(&mut self.services).into_iter().enumerate() {
            let services = services.into_iter().enumerate();
            let services = services.map(|(index, service)| {
                self.service(Site::file(FileId(file)).child(6, index), service)
            });
            self.pool.files[file].services = services.collect::<Result<_, _>>()?;
        }
        Ok(self.pool)
    }

    fn field(&self, message: &Message, index: usize, field: raw::Field) -> Result<Field, String> {
        check_identifier(&message.full_name, &field.name)?;
        let blame = |cause: String| format!("{}.{}: {cause}", message.full_name, field.name);
        let number = u32::try_from(field.number)
            .ok()
            .filter(|number| (1..=MAX_FIELD_NUMBER).contains(number));
        let number =
            number.ok_or_else(|| blame(format!("{} is not a field number", field.number)))?;
        let (shape, kind) = self.shape_and_kind(message, &field).map_err(blame)?;
        let mut options: raw::FieldOptions = raw::decode_options(&field.options).map_err(blame)?;
        self.aep.add_field_info(&field.options, &mut options);
        Ok(Field {
            index,
            json_name: field.json_name.unwrap_or_else(|| default_json_name(&field.name)),
            respelled: (field.name.bytes().any(|byte| byte.is_ascii_uppercase()))
                .then(|| field.name.to_snake_case().into()),
            name: field.name,
            number,
            shape,
            kind,
            defaults_to_true: kind == Kind::Scalar(ProtoType::Bool)
                && field.default_value == "true",
            behaviors: options.field_behavior,
            reference: options.resource_reference,
            format: match options.field_info.map(|info| info.format) {
                Some(1) => Some(Format::Uuid4),
                Some(2) => Some(Format::Ipv4),
                Some(3) => Some(Format::Ipv6),
                Some(4) => Some(Format::Ipv4OrIpv6),
                _ => None,
            },
            deprecated: options.deprecated,
        })
    }

    fn shape_and_kind(
        &self,
        message: &Message,
        field: &raw::Field,
    ) -> Result<(Shape, Kind), String> {
        let kind = self.kind(field)?;
        if let Some(entry) = self.map_entry(kind) {
            if let [key, value] = &self.fields[entry.0][..]
                && let (Kind::Scalar(key), value) = (self.kind(key)?, self.kind(value)?)
                && ![ProtoType::Float, ProtoType::Double, ProtoType::Bytes].contains(&key)
                && self.map_entry(value).is_none()
            {
                return Ok((Shape::Map(key), value));
            }
            return Err("its map entry is not a key and a value".to_owned());
        }
        let shape = if field.proto3_optional {
            Shape::Optional
        } else if let Some(index) = field.oneof_index {
            let known = usize::try_from(index).ok().filter(|&index| index < message.oneofs.len());
            Shape::Oneof(known.ok_or_else(|| format!("there is no oneof {index}"))?)
        } else if field.label == Label::Repeated as i32 {
            Shape::List
        } else if field.label == Label::Required as i32 {
            Shape::Required
        } else if self.pool[message.site.file].proto3 && !matches!(kind, Kind::Message(_)) {
            Shape::Implicit
        } else {
            Shape::Optional
        };
        Ok((shape, kind))
    }

    fn map_entry(&self, kind: Kind) -> Option<MessageId> {
        match kind {
            Kind::Message(id) | Kind::Group(id) if self.map_entries.contains(&id) => Some(id),
            _ => None,
        }
    }

    fn kind(&self, field: &raw::Field) -> Result<Kind, String> {
        match ProtoType::try_from(field.r#type) {
            Ok(ProtoType::Message) => self.message(&field.type_name).map(Kind::Message),
            Ok(ProtoType::Group) => self.message(&field.type_name).map(Kind::Group),
            Ok(ProtoType::Enum) => match self.type_named(&field.type_name)? {
                TypeId::Enum(id) => Ok(Kind::Enum(id)),
                TypeId::Message(_) => Err(format!("{} is not an enum", field.type_name)),
            },
            Ok(scalar) => Ok(Kind::Scalar(scalar)),
            Err(_) => Err(format!("{} is not a field type", field.r#type)),
        }
    }

    fn type_named(&self, name: &str) -> Result<TypeId, String> {
        let id = name.strip_prefix('.').and_then(|name| self.pool.types.get(name));
        id.copied().ok_or_else(|| {
            format!("the type {name:?} has no descriptor; a descriptor set needs protoc's --include_imports")
        })
    }

    fn message(&self, name: &str) -> Result<MessageId, String> {
        match self.type_named(name)? {
            TypeId::Message(id) => Ok(id),
            TypeId::Enum(_) => Err(format!("{name} is not a message")),
        }
    }

    fn service(&self, site: Site, service: raw::Service) -> Result<Service, String> {
        let service_name = qualify(self.pool.package_of(&site), &service.name)?;
        let methods = service.method.into_iter().enumerate().map(|(index, method)| {
            let full_name = qualify(&service_name, &method.name)?;
            let blame = |cause| format!("{full_name}: {cause}");
            let message = |name| self.message(name).map_err(blame);
            Ok(Method {
                input: message(&method.input_type)?,
                output: message(&method.output_type)?,
                options: raw::decode_options(&method.options).map_err(blame)?,
                aep_operation_info: self.aep.operation_info(&method.options),
                name: method.name,
                full_name,
                site: site.child(2, index),
                client_streaming: method.client_streaming,
                server_streaming: method.server_streaming,
            })
        });
        let methods = methods.collect::<Result<_, String>>()?;
        let deprecated = service.options.deprecated;
        Ok(Service { name: service.name, full_name: service_name, site, methods, deprecated })
    }
}

/// A name of underscores alone is legal protobuf, but leaves prost nothing to call it.
fn is_identifier(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && name.bytes().any(|byte| byte != b'_')
}

fn check_identifier(scope: &str, name: &str) -> Result<(), String> {
    if is_identifier(name) {
        Ok(())
    } else {
        Err(format!("{name:?} in {scope:?} is not a name that Rust can use"))
    }
}

fn qualify(scope: &str, name: &str) -> Result<String, String> {
    check_identifier(scope, name)?;
    Ok(if scope.is_empty() { name.to_owned() } else { [scope, name].join(".") })
}

/// As protoc derives it.
fn default_json_name(name: &str) -> String {
    let mut words = name.split('_');
    let mut json = words.next().unwrap_or_default().to_owned();
    for word in words {
        let mut letters = word.chars();
        json.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        json.extend(letters);
    }
    json
}
