//! Binds a time without a crate for dates.

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::postgres::types::Oid;
use sqlx::postgres::{PgArgumentBuffer, PgTypeInfo};
use sqlx::{Encode, Postgres, Type};

use crate::api::Issue;

const TIMESTAMPTZ: Oid = Oid(1184);
const START_OF_2000: i64 = 946_684_800;

/// A `timestamptz`: the microseconds since 2000 began.
#[derive(Clone, Copy)]
pub struct Time(pub i64);

impl Time {
    /// Its `create_time`.
    pub fn of(issue: &Issue) -> Self {
        let time = issue.create_time.unwrap_or_default();
        Self((time.seconds - START_OF_2000) * 1_000_000 + i64::from(time.nanos / 1000))
    }
}

impl Type<Postgres> for Time {
    fn type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(TIMESTAMPTZ)
    }
}

impl Encode<'_, Postgres> for Time {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        Encode::<Postgres>::encode_by_ref(&self.0, buffer)
    }
}
