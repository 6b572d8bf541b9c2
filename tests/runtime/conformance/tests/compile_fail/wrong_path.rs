use conformance::books::v1::Book;
use prost_aip::mask;

fn main() {
    let _ = mask!(Book: title, titel);
    let _ = mask!(Book: author.middle_name);
    let _ = mask!(Book: format);
    let _ = mask!(Book: editors.given_name);
    let _ = mask!(Book: title.length);
    let _ = mask!(Book: chapters["one"]);
}
