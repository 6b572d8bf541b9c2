//! The names and types of fields.

use super::{Case, check, fails, passes};
use crate::api::field;

pub fn cases() -> Vec<Case> {
    [spelling(), wording(), times_and_quantities()].into_iter().flatten().collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

fn spelling() -> Vec<Case> {
    vec![
        fails("field-case", field("string coverImage = 9;"), "rename it to `cover_image`"),
        passes("field-case", field("string cover_image = 9;")),
        fails("field-digit", field("string isbn_13 = 9;"), "rename it to `isbn13`"),
        passes("field-digit", field("string isbn13 = 9;")),
        fails("field-underscore", field("string _title = 9;"), "rename it to `title`"),
        fails("field-underscore", field("string title_ = 9;"), "rename it to `title`"),
        fails("field-underscore", field("string sub__title = 9;"), "rename it to `sub_title`"),
        passes("field-underscore", field("string sub_title = 9;")),
    ]
}

fn wording() -> Vec<Case> {
    vec![
        fails("field-plural", field("repeated string category = 9;"), "rename it to `categories`"),
        fails("field-plural", field("repeated string address = 9;"), "rename it to `addresses`"),
        fails(
            "field-plural",
            field("message Path {} repeated Path path = 9;"),
            "rename it to `paths`",
        ),
        passes(
            "field-plural",
            field(
                "repeated string path = 9; repeated string children = 10; repeated string missing = 11;",
            ),
        ),
        passes(
            "field-plural",
            field("repeated int32 pages_torn = 9; map<string, string> label = 10;"),
        ),
        fails("field-preposition", field("string written_by = 9;"), "the preposition `by`"),
        fails("field-preposition", field("int32 size_in_bytes = 9;"), "the preposition `in`"),
        fails("field-preposition", field("string name_of_author = 9;"), "the preposition `of`"),
        passes(
            "field-preposition",
            field("int32 words_per_page = 9; bool in_print = 10; string order_by = 11;"),
        ),
        passes(
            "field-preposition",
            field(
                "string terms_of_service = 9; string scale_in_policy = 10; int32 time_to_live = 11;",
            ),
        ),
        fails("field-is-prefix", field("bool is_signed = 9;"), "rename it to `signed`"),
        passes("field-is-prefix", field("bool is_new = 9; bool issued = 10; bool is_3d = 11;")),
        fails("field-uri", field("repeated string cover_urls = 9;"), "rename it to `cover_uris`"),
        passes("field-uri", field("string url_map = 9; string curl = 10; bool use_url = 11;")),
        fails(
            "field-abbreviation",
            field("string print_specification = 9;"),
            "rename it to `print_spec`",
        ),
        passes(
            "field-abbreviation",
            field("message Statistics {} Statistics statistics = 9; string misinformation = 10;"),
        ),
        fails("field-keyword", field("bool new = 9;"), "rename it to `is_new`"),
        fails("field-keyword", field("string class = 9;"), "it is a keyword"),
        passes("field-keyword", field("string type = 9; string storage_class = 10;")),
        fails(
            "field-message-name",
            field("string book = 9;"),
            "Book.book: it has its message's name",
        ),
        passes("field-message-name", field("string book_id = 9;")),
        fails("field-display-name", field("string human_name = 9;"), "rename it to `display_name`"),
        passes("field-display-name", field("string title = 9;")),
    ]
}

fn times_and_quantities() -> Vec<Case> {
    vec![
        fails(
            "field-time-suffix",
            field("google.protobuf.Timestamp updated_at = 9;"),
            "rename it to `update_time`",
        ),
        fails(
            "field-time-suffix",
            field("google.protobuf.Timestamp time_published = 9;"),
            "rename it to `publish_time`",
        ),
        fails(
            "field-time-suffix",
            field("repeated google.protobuf.Timestamp loan_dates = 9;"),
            "rename it to `loan_times`",
        ),
        passes(
            "field-time-suffix",
            field("google.protobuf.Timestamp timestamp_value = 9; string print_date = 10;"),
        ),
        fails(
            "field-time-tense",
            field("google.protobuf.Timestamp last_modified_time = 9;"),
            "rename it to `last_update_time`",
        ),
        passes("field-time-tense", field("google.protobuf.Timestamp feed_time = 9;")),
        fails("field-count", field("int32 num_pages = 9;"), "rename it to `page_count`"),
        fails("field-count", field("int32 number_of_shelves = 9;"), "end it in `_count`"),
        passes("field-count", field("bool num_lock = 9; int32 page_count = 10;")),
        fails("field-unsigned", field("uint32 page_count = 9;"), "use `int32`"),
        fails("field-unsigned", field("repeated fixed64 hashes = 9;"), "use `int64`"),
        passes("field-unsigned", field("sfixed64 hash = 9;")),
    ]
}
