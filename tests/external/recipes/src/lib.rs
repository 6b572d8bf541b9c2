//! The API and the sample data of the recipes, whose code runs as this crate's doctests.

use prost_aip::{PageTokens, prelude::*};
use prost_aip_sqlx::{Error, Table};
use prost_types::FieldMask;
use sqlx::{AssertSqlSafe, Sqlite, SqlitePool};

use self::v1::{Member, UpdateMemberRequest};

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/reference/recipes.md")]
mod page {}

pub mod v1 {
    prost_aip::include_proto!("teams.v1");
}

pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// A valid member of the team `red`, with a secret.
pub fn ann() -> Member {
    Member {
        name: "teams/red/members/ann".into(),
        nickname: "Ann".into(),
        email: "ann@example.com".into(),
        biography: "A long story".into(),
        recovery_codes: [("correct-horse-battery".into(), "in the safe".into())].into(),
        ..Member::default()
    }
}

/// An Update with the mask `paths`. `fill` gets a patch that has only Ann's name.
pub fn update(paths: &[&str], fill: impl FnOnce(&mut Member)) -> UpdateMemberRequest {
    let mut member = Member { name: ann().name, ..Member::default() };
    fill(&mut member);
    let update_mask = Some(FieldMask { paths: paths.iter().map(|&path| path.into()).collect() });
    UpdateMemberRequest { member: Some(member), update_mask, allow_missing: false }
}

pub struct Store {
    pub pool: SqlitePool,
    pub members: Table<Member, Sqlite>,
    pub tokens: PageTokens,
}

impl Store {
    /// A database in memory that holds `stored`.
    pub async fn with(stored: impl IntoIterator<Item = Member>) -> Result<Self, Error> {
        let pool = SqlitePool::connect("sqlite::memory:").await?;
        let members = Table::new("members", mask!(Member: nickname, email))?;
        sqlx::raw_sql(AssertSqlSafe(members.schema())).execute(&pool).await?;
        for member in stored {
            let insert = UpdateMemberRequest {
                member: Some(member),
                update_mask: None,
                allow_missing: true,
            };
            members.apply(&pool, insert.plan_update(None)?).await?;
        }
        Ok(Self { pool, members, tokens: PageTokens::new([0; 32]) })
    }
}
