//! Tables and accessors, as one row for each field. The runtime's macros expand them.

use std::fmt;

use super::code::{Code, joined};
use crate::model::tables::{EnumTable, Flags, MessageTable, Row, RowKind, RowShape, Tables};

pub(super) fn tables(tables: &Tables, code: &mut Code) {
    if tables.messages.is_empty() {
        return;
    }
    // The block keeps the tables' names out of the user's module.
    code.line(0, format_args!("#[allow(dead_code, clippy::all, clippy::pedantic)]"));
    code.line(0, format_args!("const _: () = {{"));
    for table in &tables.messages {
        if table.rust_type.is_some() { message(table, code) } else { foreign_message(table, code) }
    }
    for table in &tables.enums {
        enumeration(table, code);
    }
    code.line(0, format_args!("}};"));
}

fn message(table: &MessageTable, code: &mut Code) {
    let MessageTable { ident, full_name, domain, holds, .. } = table;
    let index = table.index.escape_ascii();
    code.line(1, format_args!("::prost_aip::__message! {{"));
    code.line(
        2,
        format_args!(
            "{}: {ident} {full_name:?} {domain:?} {holds} index b\"{index}\" {{",
            joined(&table.rust_type, "")
        ),
    );
    for Row { number, ident, name, json_name, shape, kind, flags } in &table.fields {
        code.line(
            3,
            format_args!("{number} {ident} {name:?} {json_name:?} {shape} {kind} {flags};"),
        );
    }
    code.line(2, format_args!("}}"));
    for oneof in &table.oneofs {
        code.line(2, format_args!("oneof {} {:?} {} {{", oneof.ident, oneof.name, oneof.rust_type));
        for Row { number, ident, name, json_name, kind, flags, .. } in &oneof.members {
            code.line(3, format_args!("{number} {ident} {name:?} {json_name:?} {kind} {flags};"));
        }
        code.line(2, format_args!("}}"));
    }
    numbered("references", &table.references, code);
    numbered("check", &table.checks, code);
    code.line(1, format_args!("}}"));
}

fn numbered(keyword: &str, entries: &[(u32, impl fmt::Display)], code: &mut Code) {
    if !entries.is_empty() {
        let entries = entries.iter().map(|(number, entry)| format!("{number} {entry};"));
        code.line(2, format_args!("{keyword} {{ {} }}", joined(entries, " ")));
    }
}

fn foreign_message(table: &MessageTable, code: &mut Code) {
    let MessageTable { ident, full_name, domain, holds, .. } = table;
    let index = table.index.escape_ascii();
    code.line(1, format_args!("::prost_aip::__table! {{"));
    code.line(2, format_args!("{ident} {full_name:?} {domain:?} {holds} index b\"{index}\" {{"));
    let members = table
        .oneofs
        .iter()
        .flat_map(|oneof| oneof.members.iter().map(|row| (row, oneof.name.as_str())));
    for (Row { number, name, json_name, shape, kind, flags, .. }, oneof) in
        table.fields.iter().map(|row| (row, "")).chain(members)
    {
        code.line(
            3,
            format_args!("{number} {name:?} {json_name:?} {oneof:?} {shape} {kind} {flags};"),
        );
    }
    code.line(2, format_args!("}}"));
    code.line(1, format_args!("}}"));
}

fn enumeration(table: &EnumTable, code: &mut Code) {
    code.line(1, format_args!("::prost_aip::__enum! {{"));
    code.line(2, format_args!("{} {:?} {{", table.ident, table.full_name));
    for (name, number) in &table.values {
        code.line(3, format_args!("{name:?} {number};"));
    }
    code.line(2, format_args!("}}"));
    code.line(1, format_args!("}}"));
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", joined(self.names(), " "))
    }
}

impl fmt::Display for RowShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain => f.write_str("Plain"),
            Self::Optional => f.write_str("Optional"),
            Self::List => f.write_str("List"),
            Self::Map(key) => write!(f, "Map({key})"),
        }
    }
}

impl fmt::Display for RowKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar(kind) => f.write_str(kind),
            Self::Enum(table) => write!(f, "Enum(&{table})"),
            Self::Own(table) => write!(f, "Message(&{table})"),
            // Files cannot import each other in a cycle, so no table needs itself to find this one.
            Self::Neighbour(message) => {
                write!(f, "Message(<{message} as ::prost_aip::Message>::TABLE)")
            }
            Self::Foreign(table) => write!(f, "Foreign(&{table})"),
            Self::WellKnown(table) => {
                write!(f, "Foreign(&::prost_aip::__private::well_known::{table})")
            }
        }
    }
}
