//! A renamed field keeps its place in a table, or `check` says what to do.

use change_tests::{newer, older};
use futures_util::future::join_all;
use prost_aip::Mask;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, SchemaFault, Table};
use sqlx::{Postgres, Sqlite};
use tonic::Code;

use crate::support::*;

on_both!(
    stored_names_let_both_servers_share_the_table,
    a_renamed_column_keeps_its_unique_index,
    a_second_column_for_a_field_is_refused,
    a_rename_inside_json_fails_the_check_until_it_is_settled,
    every_kind_of_rename_is_seen,
    fill_puts_an_older_database_on_record,
    a_fill_keeps_what_other_servers_have_recorded,
);

fn old<DB: Db>(columns: &str) -> Table<older::Member, DB> {
    Table::new("members", Mask::parse(columns).unwrap()).unwrap()
}

fn new<DB: Db>(columns: &str) -> Table<newer::Member, DB> {
    Table::new("members", Mask::parse(columns).unwrap()).unwrap()
}

/// The functions of one server. Each member lives, works and stays in one town.
macro_rules! server {
    ($api:ident, $join:ident, $find:ident, $address:ident { $town:ident }, $email:ident, $home:ident) => {
        async fn $join<DB: Db>(
            db: &Library<DB>,
            table: &Table<$api::Member, DB>,
            email: &str,
            town: &str,
        ) -> Result<(), Error> {
            let plain = $api::$address { $town: town.into(), ..Default::default() };
            let address = $api::$address { forward: Some(plain.clone().into()), ..plain };
            let member = Some($api::Member {
                name: format!("members/{}", new_id()),
                $email: email.into(),
                $home: Some(address.clone()),
                offices: vec![address.clone()],
                stays: [("a.b".into(), address)].into(),
                phone: town.into(),
                ..Default::default()
            });
            let request =
                $api::UpdateMemberRequest { member, update_mask: None, allow_missing: true };
            table.apply(&db.pool, request.plan_update(None)?).await.map(drop)
        }

        async fn $find<DB: Db>(
            db: &Library<DB>,
            table: &Table<$api::Member, DB>,
            filter: &str,
            order_by: &str,
        ) -> Vec<String> {
            let (filter, order_by) = (filter.into(), order_by.into());
            let request = $api::ListMembersRequest { filter, order_by, ..Default::default() };
            let page = table.list(&db.pool, &request, &db.tokens).await.unwrap();
            page.members.into_iter().map(|member| member.$email).collect()
        }
    };
}

server!(older, old_join, old_find, Address { town }, email, home);
server!(newer, new_join, new_find, Place { city }, email_address, residence);

/// It has `ann`, from Oslo.
async fn start<DB: Db>(
    db: &Library<DB>,
    table: Table<older::Member, DB>,
) -> Table<older::Member, DB> {
    db.sql(&table.schema()).await;
    old_join(db, &table, "ann", "Oslo").await.unwrap();
    table
}

async fn faults<DB: Db>(db: &Library<DB>, table: &Table<newer::Member, DB>) -> Vec<SchemaFault> {
    // Running the schema again must not hide a rename.
    db.sql(&table.schema()).await;
    let error = table.check(&db.pool).await.unwrap_err();
    let refusal = table.fill(&db.pool).await.unwrap_err();
    assert_eq!(refusal.schema_faults(), error.schema_faults());
    assert!(error.schema_faults().iter().all(SchemaFault::breaks_older_servers), "{error}");
    error.schema_faults().to_vec()
}

const UNIQUE_EMAIL: &str = "CREATE UNIQUE INDEX one_each ON members (email)";

async fn stored_names_let_both_servers_share_the_table<DB: Db>(db: Library<DB>) {
    let older = old("email,home,offices,stays.`a.b`.town,phone,fax").with_index("email desc");
    let older = start(&db, older.unwrap()).await;
    db.sql(UNIQUE_EMAIL).await;
    let newer = new("email_address,residence,offices,stays.`a.b`.city,phone,fax")
        .with_stored_names("newer.Place", &[(1, "town"), (4, "zip_4")])
        .and_then(|it| it.with_index("email_address desc"))
        .and_then(|it| {
            it.with_stored_names(
                "newer.Member",
                &[(2, "email"), (3, "home"), (6, "phone"), (7, "fax")],
            )
        })
        .unwrap();
    newer.check(&db.pool).await.unwrap();
    new_join(&db, &newer, "bob", "Bern").await.unwrap();
    assert_eq!(code(new_join(&db, &newer, "ann", "Rome").await), Code::AlreadyExists);
    assert_eq!(code(old_join(&db, &older, "bob", "Rome").await), Code::AlreadyExists);

    for round in 0..2 {
        let paths = [
            ("home.town =", "residence.city ="),
            ("home.forward.town =", "residence.forward.city ="),
            ("offices.town:", "offices.city:"),
            ("offices.forward.town:", "offices.forward.city:"),
            ("stays.`a.b`.town =", "stays.`a.b`.city ="),
        ];
        for (before, after) in paths {
            for (town, email) in [("Oslo", "ann"), ("Bern", "bob")] {
                assert_eq!(old_find(&db, &older, &format!("{before}{town}"), "").await, [email]);
                assert_eq!(new_find(&db, &newer, &format!("{after}{town}"), "").await, [email]);
            }
        }
        assert_eq!(new_find(&db, &newer, "fax = Oslo", "").await, ["ann"]);
        assert_eq!(old_find(&db, &older, "fax = Bern", "").await, ["bob"]);
        assert_eq!(new_find(&db, &newer, "", "residence.city").await, ["bob", "ann"]);
        assert_eq!(new_find(&db, &newer, "", "email_address").await, ["ann", "bob"]);
        // The first gives Ann the new `zip`.
        assert_eq!(newer.fill(&db.pool).await.unwrap(), 1 - round);
        older.check(&db.pool).await.unwrap();
        newer.check(&db.pool).await.unwrap();
    }
}

async fn a_renamed_column_keeps_its_unique_index<DB: Db>(db: Library<DB>) {
    let (older, newer) = (start(&db, old("email")).await, new("email_address"));
    db.sql(UNIQUE_EMAIL).await;
    let [fault] = &faults(&db, &newer).await[..] else { panic!() };
    assert!(fault.to_string().contains(r#"with_stored_names("newer.Member", &[(2, "email")])"#));
    assert!(fault.statements()[0].contains("RENAME COLUMN"), "{fault}");

    mend(&db, &newer).await;
    assert_eq!(code(new_join(&db, &newer, "ann", "Rome").await), Code::AlreadyExists);
    assert_eq!(new_find(&db, &newer, "email_address = ann", "").await, ["ann"]);

    // Going back is a rename too.
    assert!(mend(&db, &older).await[0].breaks_older_servers());
    assert_eq!(code(old_join(&db, &older, "ann", "Rome").await), Code::AlreadyExists);
}

async fn a_second_column_for_a_field_is_refused<DB: Db>(db: Library<DB>) {
    let (older, newer) = (start(&db, old("email")).await, new("email_address"));
    let text =
        if DB::DIALECT == prost_aip::Dialect::Sqlite { "TEXT" } else { "text COLLATE \"C\"" };
    db.sql(&format!("ALTER TABLE members ADD COLUMN email_address {text}")).await;
    let [fault] = &faults(&db, &newer).await[..] else { panic!() };
    assert!(fault.statements().is_empty() && fault.to_string().contains("drop one"), "{fault}");
    older.check(&db.pool).await.unwrap();

    db.sql("ALTER TABLE members DROP COLUMN email").await;
    mend(&db, &newer).await;
    assert_eq!(new_find(&db, &newer, "email_address = ann", "").await, ["ann"]);
}

async fn a_rename_inside_json_fails_the_check_until_it_is_settled<DB: Db>(db: Library<DB>) {
    let (older, newer) = (start(&db, old("offices")).await, new("offices"));
    let [fault] = &faults(&db, &newer).await[..] else { panic!() };
    for advice in [r#""newer.Place", &[(1, "town")]"#, r#""newer.Place", &[(4, "zip_4")]"#] {
        assert_eq!(fault.to_string().matches(advice).count(), 1, "{fault}");
    }
    // The `fill` that was refused has left the older server's filters alone.
    older.check(&db.pool).await.unwrap();
    assert_eq!(old_find(&db, &older, "offices.town:Oslo", "").await, ["ann"]);

    db.sql(&fault.statements().join("; ")).await;
    assert!(newer.check(&db.pool).await.is_err());
    mend(&db, &newer).await;
    assert_eq!(new_find(&db, &newer, "offices.city:Oslo offices.zip:0", "").await, ["ann"]);
    assert!(older.check(&db.pool).await.unwrap_err().to_string().contains("stored as `city`"));
}

async fn every_kind_of_rename_is_seen<DB: Db>(db: Library<DB>) {
    for (before, after, filter) in [
        ("phone,fax", "phone,fax", "fax = Oslo"),
        ("phone", "phone", "phone = \"\""),
        ("phone", "fax", "fax = Oslo"),
        ("home.town", "residence.city", "residence.city = Oslo"),
        ("home", "residence", "residence.forward.city = Oslo"),
        ("stays", "stays", "stays.`a.b`.city = Oslo"),
        ("stays.`a.b`", "stays.`a.b`", "stays.`a.b`.city = Oslo"),
        ("stays.`a.b`.town", "stays.`a.b`.city", "stays.`a.b`.city = Oslo"),
    ] {
        start(&db, old(before)).await;
        let newer = new(after);
        faults(&db, &newer).await;
        mend(&db, &newer).await;
        assert_eq!(new_find(&db, &newer, filter, "").await, ["ann"], "{after}");
        db.sql("DROP TABLE members; DROP TABLE members_layout; DROP TABLE members_layout_fields")
            .await;
    }
}

async fn fill_puts_an_older_database_on_record<DB: Db>(db: Library<DB>) {
    let (older, newer) = (start(&db, old("email,home")).await, new::<DB>("email_address"));
    let select = "SELECT column_name || ' ' || numbers || ' ' || path FROM members_layout_fields \
                  ORDER BY length(numbers), numbers";
    let recorded = [
        "email 2 email",
        "home 3 home",
        "home 3.1 home.town",
        "home 3.2 home.zip",
        "home 3.3 home.forward",
        "home 3.3.1 home.forward.town",
        "home 3.3.2 home.forward.zip",
        "home 3.3.3 home.forward.forward",
    ];
    assert_eq!(db.sql(select).await, recorded);

    db.sql("DROP TABLE members_layout_fields").await;
    older.check(&db.pool).await.unwrap();
    let said = newer.check(&db.pool).await.unwrap_err().to_string();
    assert!(
        said.contains("(if its field was `email` ") && said.contains("with_stored_names"),
        "{said}"
    );

    for corrected in join_all([(); 3].map(|()| older.fill(&db.pool))).await {
        assert_eq!(corrected.unwrap(), 0);
    }
    assert_eq!(db.sql(select).await, recorded);
    faults(&db, &newer).await;
}

async fn a_fill_keeps_what_other_servers_have_recorded<DB: Db>(db: Library<DB>) {
    start(&db, old("email")).await;
    mend(&db, &old::<DB>("phone")).await;
    assert_eq!(faults(&db, &new("email_address,fax")).await.len(), 2);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_checks_and_fills_with_no_rights_on_the_record() {
    let db = Library::<Postgres>::new().await;
    let members = start(&db, old("email")).await;
    let role = db.sql("SELECT current_schema()").await.remove(0);
    db.sql(&format!(
        "CREATE ROLE {role}; GRANT USAGE ON SCHEMA {role} TO {role};
         GRANT SELECT, UPDATE ON members, members_layout TO {role}"
    ))
    .await;
    let mut connection = db.pool.acquire().await.unwrap().detach();
    let become_it = sqlx::query("SELECT set_config('role', $1, false)").bind(role);
    become_it.execute(&mut connection).await.unwrap();
    for change in ["SELECT 1", "DROP TABLE members_layout_fields"] {
        db.sql(&format!(
            "{change}; UPDATE members SET email = NULL; UPDATE members_layout SET filled = ''"
        ))
        .await;
        assert_eq!(members.fill(&mut connection).await.unwrap(), 1);
        members.check(&mut connection).await.unwrap();
    }
}

#[test]
fn a_stored_name_that_cannot_be_is_refused() {
    for (message, names, cause) in [
        ("Member", &[(2, "email")][..], "not the full name"),
        ("newer.Member", &[(99, "email")], "no field 99"),
        ("newer.Member", &[(2, "")], "cannot be the name"),
        ("newer.Place", &[(1, "a'b")], "cannot be the name"),
        ("newer.Member", &[(2, "a"), (2, "b")], "a stored name already"),
        ("newer.Member", &[(2, "phone")], "two fields"),
        ("newer.Member", &[(2, "aip_name")], "are taken"),
    ] {
        let error = new::<Sqlite>("email_address").with_stored_names(message, names).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
