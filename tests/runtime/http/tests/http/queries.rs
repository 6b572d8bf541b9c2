//! Query parameters.

use crate::support::{check, check_with, layer};

#[test]
fn parameters_fill_fields_of_every_kind_under_either_name() {
    check(
        r#"
        GET /v1/books:find?pageCount=3&in_print=True&ISBN=9 => Find(page_count:3,in_print:true,isbn_13:"9")
        GET /v1/books:find?title=a+b%2B%26=c&&name => Find(title:"a b+&=c")
        GET /v1/books:find?author.given_name=A&author.birthYear=1 => Find(author{given_name:"A",birth_year:1})
        GET /v1/books:find?tags=a,b&tags=&tags=c => Find(tags:["a,b","","c"])
        GET /v1/books:find?genre=HISTORY&genres=1&genres=HISTORY => Find(genre:HISTORY,genres:[POETRY,HISTORY])
        GET /v1/books:find?copiesSold=9007199254740993&price=1.5&digest=YWI => Find(copies_sold:9007199254740993,price:1.5,digest:"ab")
        GET /v1/books:find?printTime=1970-01-01T02:00:01%2B02:00&loan=1.5s => Find(print_time{seconds:1},loan{seconds:1,nanos:500000000})
        GET /v1/books:find?weight=2.5&sequel.weight.value=0.5 => Find(weight{value:2.5},sequel{weight{value:0.5}})
        GET /v1/books:find?labels.my_Key.x=v => Find(labels:[{key:"my_Key.x",value:"v"}])
        POST /v1/shelves/s/books?bookId=b {} => Add(parent:"shelves/s",book{},book_id:"b")
        GET /v1/books:find?%24alt=json%3Benum-encoding%3Dint&alt=json&prettyPrint=false => Find()
        "#,
    );
}

#[test]
fn a_wrong_parameter_is_named() {
    check(
        r#"
        GET /v1/books:find?titel=a => 400 UNKNOWN_PARAMETER titel: Book has no field "titel"; did you mean "title"?
        GET /v1/books:find?author.zip=a => 400 UNKNOWN_PARAMETER author.zip: Author has no field "zip"
        GET /v1/books:find?pageCount=1&page_count=2 => 400 INVALID_PARAMETER page_count: it is given twice, but is not a list
        GET /v1/books:find?pageCount=2147483648 => 400 INVALID_FIELD_VALUE page_count: expected a 32-bit integer, but got "2147483648"
        GET /v1/books:find?inPrint=yes => 400 INVALID_FIELD_VALUE in_print: expected true or false, but got "yes"
        GET /v1/books:find?genres=1&genres=poetry => 400 INVALID_FIELD_VALUE genres[1]: expected one of GENRE_UNSPECIFIED, POETRY, HISTORY, but got "poetry"
        GET /v1/books:find?printTime=today => 400 INVALID_FIELD_VALUE print_time: expected an RFC 3339 time…
        GET /v1/books:find?author=A => 400 INVALID_PARAMETER author: it is a message…
        GET /v1/books:find?editors.givenName=A => 400 INVALID_PARAMETER editors.givenName: a field of this type cannot…
        GET /v1/books:find?extra.a=1 => 400 INVALID_PARAMETER extra.a: a field of this type cannot…
        GET /v1/books:find?labels=a => 400 INVALID_PARAMETER labels: it is a map…
        GET /v1/books:find?title.x=a => 400 INVALID_PARAMETER title.x: give the whole of "title"
        GET /v1/books:find?title=50% => 400 INVALID_PARAMETER title: it is not percent-encoded UTF-8…
        GET /v1/books:find?title=%C3 => 400 INVALID_PARAMETER title: it is not percent-encoded UTF-8…
        GET /v1/books:find?ebookUri=a&narrator.givenName=b => 400 INVALID_FIELD_VALUE narrator: only one of it and "ebook_uri" may be set
        GET /v1/books:find?$alt=proto => 400 INVALID_PARAMETER $alt: expected "json" or…
        "#,
    );
    let deep = "sequel.".repeat(100);
    check(&format!("GET /v1/books:find?{deep}title=a => 400 MESSAGE_TOO_DEEP …"));
}

#[test]
fn a_setting_drops_what_is_unknown_but_not_what_is_misplaced() {
    check_with(
        &layer().ignore_unknown_fields(true),
        r#"
        GET /v1/books:find?utm=%&author.zip=1&title=a => Find(title:"a")
        POST /v1/books/b:archive {"zip":[1],"editors":[{"zip":1}]} => Archive(name:"books/b",editors:[{}])
        PATCH /v1/books/b {"zip":1,"title":"T"} => UpdateBook(book{name:"books/b",title:"T"},update_mask{paths:["title"]})
        PATCH /v1/books/b {"genre":"DRAMA"} => 400 INVALID_FIELD_VALUE book.genre: expected one of…
        POST /v1/books/b:archive?title=a => 400 INVALID_PARAMETER title: this method takes that field in the body…
        POST /v1/shelves/s/books?book.title=a => 400 INVALID_PARAMETER book.title: this method takes that field in the body…
        "#,
    );
}
