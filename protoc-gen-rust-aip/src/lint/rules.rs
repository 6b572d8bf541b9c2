//! The rules. Their ids are in users' build files, so an id never changes.

use crate::api::methods::Verb;
use crate::options::RuleSet;

#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub id: &'static str,
    pub aip: u16,
    pub set: RuleSet,
}

impl Rule {
    /// Cites the AIP of one standard method.
    pub(super) fn of(self, verb: Verb) -> Self {
        let aip = match verb {
            Verb::Get => 131,
            Verb::List => 132,
            Verb::Create => 133,
            Verb::Update => 134,
            Verb::Delete => 135,
        };
        Self { aip, ..self }
    }
}

macro_rules! rules {
    ($($name:ident $id:literal $aip:literal)*) => {
        $(pub(super) const $name: Rule = Rule { id: $id, aip: $aip, set: RuleSet::V1 };)*

        /// In the order of the manual.
        pub(crate) const IDS: &[&str] = &[$($id),*];
    };
}

rules! {
    FILE_PROTO3 "file-proto3" 191
    FILE_NAME "file-name" 191
    FILE_IMPORT_ORDER "file-import-order" 191
    FILE_LAYOUT "file-layout" 191
    PACKAGE_VERSION "package-version" 185
    PACKAGE_FOLDER "package-folder" 191

    RESOURCE_TYPE "resource-type" 123
    RESOURCE_KIND "resource-kind" 123
    RESOURCE_SINGULAR "resource-singular" 123
    RESOURCE_PLURAL "resource-plural" 123
    RESOURCE_HISTORY "resource-history" 4231
    RESOURCE_NAME_FIELD "resource-name-field" 122
    RESOURCE_NAME_FIRST "resource-name-first" 122
    RESOURCE_IDENTIFIER "resource-identifier" 203
    RESOURCE_EMBEDDED "resource-embedded" 122
    RESOURCE_GET "resource-get" 121
    RESOURCE_LIST "resource-list" 121
    RESOURCE_PARENT_CYCLE "resource-parent-cycle" 121
    PATTERN_ALTERNATION "pattern-alternation" 122
    PATTERN_COLLECTION_CASE "pattern-collection-case" 122
    PATTERN_COLLECTION_UNIQUE "pattern-collection-unique" 122
    PATTERN_VARIABLE_CASE "pattern-variable-case" 123
    PATTERN_VARIABLE_ID "pattern-variable-id" 123
    PATTERN_VARIABLE_SINGULAR "pattern-variable-singular" 123

    STANDARD_UNARY "standard-unary" 131
    STANDARD_RESOURCE "standard-resource" 131
    STANDARD_REQUEST_NAME "standard-request-name" 131
    STANDARD_RESPONSE "standard-response" 131
    STANDARD_NAME_FIELD "standard-name-field" 131
    STANDARD_PARENT_FIELD "standard-parent-field" 132
    STANDARD_RESOURCE_FIELD "standard-resource-field" 133
    STANDARD_ID_FIELD "standard-id-field" 133
    STANDARD_UPDATE_MASK "standard-update-mask" 134
    STANDARD_FIELD_TYPE "standard-field-type" 131
    STANDARD_REQUIRED "standard-required" 131
    STANDARD_REFERENCE "standard-reference" 131
    STANDARD_SIGNATURE "standard-signature" 131
    STANDARD_SYNONYM "standard-synonym" 131
    PAGING_MISSING "paging-missing" 158
    PAGING_FIELD "paging-field" 158

    HTTP_BINDING "http-binding" 127
    HTTP_TEMPLATE "http-template" 127
    HTTP_REFERENCE "http-reference" 127
    HTTP_VERB "http-verb" 136
    HTTP_BODY "http-body" 136
    HTTP_PATH "http-path" 131
    HTTP_CUSTOM_VERB "http-custom-verb" 136
    METHOD_PREPOSITION "method-preposition" 136
    METHOD_ASYNC "method-async" 136
    METHOD_OPERATION_INFO "method-operation-info" 151

    FIELD_CASE "field-case" 140
    FIELD_DIGIT "field-digit" 140
    FIELD_UNDERSCORE "field-underscore" 140
    FIELD_PLURAL "field-plural" 140
    FIELD_PREPOSITION "field-preposition" 140
    FIELD_IS_PREFIX "field-is-prefix" 140
    FIELD_URI "field-uri" 140
    FIELD_ABBREVIATION "field-abbreviation" 140
    FIELD_KEYWORD "field-keyword" 140
    FIELD_MESSAGE_NAME "field-message-name" 140
    FIELD_DISPLAY_NAME "field-display-name" 140
    FIELD_TIME_SUFFIX "field-time-suffix" 142
    FIELD_TIME_TENSE "field-time-tense" 142
    FIELD_COUNT "field-count" 141
    FIELD_UNSIGNED "field-unsigned" 141

    NAME_CASE "name-case" 190
    MESSAGE_PREPOSITION "message-preposition" 190
    ENUM_VALUE_CASE "enum-value-case" 126
    ENUM_UNSPECIFIED "enum-unspecified" 126
    BEHAVIOR_MISSING "behavior-missing" 203
    BEHAVIOR_UNSPECIFIED "behavior-unspecified" 203
    BEHAVIOR_CONFLICT "behavior-conflict" 203
    BEHAVIOR_IDENTIFIER "behavior-identifier" 203
    STATE_OUTPUT_ONLY "state-output-only" 216
    ETAG_TYPE "etag-type" 154
    COMMENT_MISSING "comment-missing" 192
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_lists_every_rule_in_order() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/lint.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        let (_, tables) = manual.split_once("\n## Rules\n").unwrap();
        let ids = tables.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
        assert_eq!(ids.collect::<Vec<_>>(), super::IDS);
    }
}
