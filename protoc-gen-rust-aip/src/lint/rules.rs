//! The rules. Their ids are in users' build files, so an id never changes.

use crate::api::methods::Verb;
use crate::options::RuleSet;

#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub id: &'static str,
    pub aip: u16,
    pub set: RuleSet,
    /// api-linter's rules for the same fault, with spaces between. One without an AIP's number is
    /// under the AIP of the method.
    pub api_linter: &'static str,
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

    /// For a finding that matches just one of its rules in api-linter.
    pub(super) fn only(self, api_linter: &'static str) -> Self {
        debug_assert!(self.api_linter.contains(api_linter), "{} lacks {api_linter}", self.id);
        Self { api_linter, ..self }
    }
}

macro_rules! rules {
    ($($name:ident $id:literal $aip:literal $set:ident $api_linter:literal)*) => {
        $(pub(super) const $name: Rule =
            Rule { id: $id, aip: $aip, set: RuleSet::$set, api_linter: $api_linter };)*

        #[cfg(test)]
        const ALL: &[Rule] = &[$($name),*];

        /// In the order of the manual.
        pub(crate) const IDS: &[&str] = &[$($id),*];
    };
}

rules! {
    FILE_PROTO3 "file-proto3" 191 V1 "0191::proto-version"
    FILE_NAME "file-name" 191 V1 "0191::filenames"
    FILE_IMPORT_ORDER "file-import-order" 191 V1 ""
    FILE_LAYOUT "file-layout" 191 V1 "0191::file-layout"
    PACKAGE_VERSION "package-version" 185 V1 "0215::versioned-packages"
    PACKAGE_FOLDER "package-folder" 191 V1 "0191::proto-package"

    RESOURCE_TYPE "resource-type" 123 V1 "0123::resource-type-name
        0123::resource-definition-type-name"
    RESOURCE_KIND "resource-kind" 123 V1 "0123::resource-type-message 0123::resource-type-name"
    RESOURCE_SINGULAR "resource-singular" 123 V1 "0123::resource-singular"
    RESOURCE_PLURAL "resource-plural" 123 V1 "0123::resource-plural"
    RESOURCE_HISTORY "resource-history" 4231 V1 ""
    RESOURCE_NAME_FIELD "resource-name-field" 122 V1 "0123::resource-name-field"
    RESOURCE_NAME_FIRST "resource-name-first" 122 V1 ""
    RESOURCE_NAME_OPTIONAL "resource-name-optional" 123 V2 "0123::name-never-optional"
    RESOURCE_IDENTIFIER "resource-identifier" 203 V1 "0203::resource-name-identifier"
    RESOURCE_EMBEDDED "resource-embedded" 122 V1 "0122::embedded-resource"
    RESOURCE_GET "resource-get" 121 V1 "0121::resource-must-support-get"
    RESOURCE_LIST "resource-list" 121 V1 "0121::resource-must-support-list"
    RESOURCE_PARENT_CYCLE "resource-parent-cycle" 121 V1 ""
    PATTERN_ALTERNATION "pattern-alternation" 122 V1 "0123::resource-name-components-alternate"
    PATTERN_COLLECTION_CASE "pattern-collection-case" 122 V1 "0122::resource-collection-identifiers
        0123::resource-pattern 0123::resource-definition-pattern"
    PATTERN_COLLECTION_UNIQUE "pattern-collection-unique" 122 V1 ""
    PATTERN_COLLECTION_PLURAL "pattern-collection-plural" 123 V2 "0123::resource-pattern-plural"
    PATTERN_VARIABLE_CASE "pattern-variable-case" 123 V1 "0123::resource-variables
        0123::resource-definition-variables"
    PATTERN_VARIABLE_ID "pattern-variable-id" 123 V1 "0123::resource-variables
        0123::resource-definition-variables"
    PATTERN_VARIABLE_SINGULAR "pattern-variable-singular" 123 V1 "0123::resource-pattern-singular"

    STANDARD_UNARY "standard-unary" 131 V1 "0158::response-unary"
    STANDARD_RESOURCE "standard-resource" 131 V1 "0123::resource-annotation response-message-name"
    STANDARD_REQUEST_NAME "standard-request-name" 131 V1 "request-message-name"
    STANDARD_RESPONSE "standard-response" 131 V1 "response-message-name"
    STANDARD_NAME_FIELD "standard-name-field" 131 V1 "request-name-required request-name-field"
    STANDARD_PARENT_FIELD "standard-parent-field" 132 V1 "request-parent-required
        request-parent-field"
    STANDARD_RESOURCE_FIELD "standard-resource-field" 133 V1 "request-resource-required
        request-resource-field"
    STANDARD_ID_FIELD "standard-id-field" 133 V1 "0133::request-id-field"
    STANDARD_UPDATE_MASK "standard-update-mask" 134 V1 "0134::request-mask-required
        0134::request-mask-field"
    STANDARD_FIELD_TYPE "standard-field-type" 131 V1 "0132::request-field-types
        0134::request-allow-missing-field 0135::request-force-field 0157::request-read-mask-field
        0160::filter-field-type"
    STANDARD_REQUIRED "standard-required" 131 V1 "request-name-behavior request-parent-behavior
        request-resource-behavior"
    STANDARD_REFERENCE "standard-reference" 131 V1 "request-name-reference
        request-name-reference-type request-parent-reference request-parent-valid-reference
        resource-reference-type"
    STANDARD_SIGNATURE "standard-signature" 131 V1 "method-signature"
    STANDARD_SYNONYM "standard-synonym" 131 V1 "synonyms"
    PAGING_MISSING "paging-missing" 158 V1 "0158::request-page-size-field
        0158::request-page-token-field 0158::response-next-page-token-field
        0158::response-repeated-first-field"
    PAGING_FIELD "paging-field" 158 V1 "0158::request-page-size-field
        0158::request-page-token-field 0158::response-next-page-token-field"

    UNDELETE_REQUEST "undelete-request" 164 V2 "request-message-name request-name-field
        request-name-behavior request-name-reference"
    UNDELETE_RESPONSE "undelete-response" 164 V2 "response-message-name"
    UNDELETE_HTTP "undelete-http" 164 V2 "http-method http-uri-suffix"
    BATCH_PLURAL "batch-plural" 231 V2 "plural-method-name"
    BATCH_REQUEST "batch-request" 231 V2 "request-message-name request-names-field
        request-names-behavior request-names-reference request-requests-field
        request-requests-behavior"
    BATCH_PARENT "batch-parent" 231 V2 "request-parent-field request-parent-reference"
    BATCH_RESPONSE "batch-response" 231 V2 "response-message-name response-resource-field"
    BATCH_HTTP "batch-http" 231 V2 "http-method http-uri-suffix"

    HTTP_BINDING "http-binding" 127 V1 "0127::http-annotation"
    HTTP_TEMPLATE "http-template" 127 V1 "0127::http-template-syntax 0127::uri-leading-slash"
    HTTP_REFERENCE "http-reference" 127 V1 "0127::http-template-pattern"
    HTTP_VERB "http-verb" 136 V1 "http-method"
    HTTP_BODY "http-body" 136 V1 "http-body"
    HTTP_PATH "http-path" 131 V1 "http-uri-name http-uri-parent http-uri-resource
        0127::resource-name-extraction"
    HTTP_CUSTOM_VERB "http-custom-verb" 136 V1 "http-uri-suffix"
    METHOD_PREPOSITION "method-preposition" 136 V1 "0136::prepositions"
    METHOD_ASYNC "method-async" 136 V1 ""
    METHOD_OPERATION_INFO "method-operation-info" 151 V1 "0151::operation-info
        0151::lro-response-type 0151::lro-metadata-type 0151::lro-response-reachable
        0151::lro-metadata-reachable"

    FIELD_CASE "field-case" 140 V1 "0140::lower-snake"
    FIELD_DIGIT "field-digit" 140 V1 "0140::numbers"
    FIELD_UNDERSCORE "field-underscore" 140 V1 "0140::underscores"
    FIELD_PLURAL "field-plural" 140 V1 ""
    FIELD_PREPOSITION "field-preposition" 140 V1 "0140::prepositions"
    FIELD_IS_PREFIX "field-is-prefix" 140 V1 ""
    FIELD_URI "field-uri" 140 V1 "0140::uri"
    FIELD_ABBREVIATION "field-abbreviation" 140 V1 "0140::abbreviations"
    FIELD_KEYWORD "field-keyword" 140 V1 "0140::reserved-words"
    FIELD_MESSAGE_NAME "field-message-name" 140 V1 ""
    FIELD_DISPLAY_NAME "field-display-name" 140 V1 ""
    FIELD_TIME_SUFFIX "field-time-suffix" 142 V1 "0142::time-field-names"
    FIELD_TIME_TENSE "field-time-tense" 142 V1 "0142::time-field-names"
    FIELD_COUNT "field-count" 141 V1 "0141::count-suffix"
    FIELD_UNSIGNED "field-unsigned" 141 V1 "0141::forbidden-types"

    NAME_CASE "name-case" 190 V1 "0190::message-case 0190::method-case 0190::service-case"
    MESSAGE_PREPOSITION "message-preposition" 190 V1 ""
    ENUM_VALUE_CASE "enum-value-case" 126 V1 "0126::upper-snake-values"
    ENUM_UNSPECIFIED "enum-unspecified" 126 V1 "0126::unspecified"
    BEHAVIOR_MISSING "behavior-missing" 203 V1 "0203::field-behavior-required"
    BEHAVIOR_UNSPECIFIED "behavior-unspecified" 203 V1 "0203::field-behavior-required"
    BEHAVIOR_CONFLICT "behavior-conflict" 203 V1 "0203::unordered-list-repeated"
    BEHAVIOR_IDENTIFIER "behavior-identifier" 203 V1 "0203::resource-identifier-only"
    BEHAVIOR_OUTPUT_ONLY "behavior-output-only" 148 V2 "0148::field-behavior"
    STATE_OUTPUT_ONLY "state-output-only" 216 V1 "0216::state-field-output-only"
    STATE_ENUM_OUTPUT_ONLY "state-enum-output-only" 216 V2 "0216::state-field-output-only"
    ETAG_TYPE "etag-type" 154 V1 "0154::field-type"
    COMMENT_MISSING "comment-missing" 192 V1 "0192::has-comments"
}

#[cfg(test)]
mod tests {
    use crate::options::RuleSet;

    #[test]
    fn the_manual_lists_every_rule_in_order_with_its_set_and_its_names_in_api_linter() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/lint.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        let (_, tables) = manual.split_once("\n## Rules\n").unwrap();
        let rows = tables.lines().filter(|line| line.starts_with("| `")).map(|line| {
            let cells: Vec<_> = line.split('|').map(|cell| cell.replace(['`', ','], "")).collect();
            [1, 3, 5].map(|at| cells[at].trim().to_owned())
        });
        let expected = super::ALL.iter().map(|rule| {
            let set = if rule.set == RuleSet::V1 { "1" } else { "2" };
            let names: Vec<_> = rule.api_linter.split_ascii_whitespace().collect();
            [rule.id.to_owned(), set.to_owned(), names.join(" ")]
        });
        assert_eq!(rows.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }
}
