//! A schema of its own in the `PostgreSQL` of `scripts/with-postgres`, filled in bulk.

use prost_aip::{Message, store};
use prost_aip_sqlx::cancel_on_drop;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, ConnectOptions, PgPool};

use crate::by_hand::Time;
use crate::on_store;
use crate::population::Population;
use crate::rounds::CLIENTS;

pub struct Database(PgConnectOptions);

impl Database {
    pub async fn load(population: Population) -> Self {
        let address = std::env::var("TEST_POSTGRES").expect("run this under scripts/with-postgres");
        let part = |key| address.split(' ').find_map(|it| it.strip_prefix(key)).unwrap();
        let schema = format!("bench_{}", fastrand::u32(..));
        let options = PgConnectOptions::new()
            .host(part("host="))
            .port(part("port=").parse().unwrap())
            .username(part("user="))
            .password(part("password="))
            .database(part("dbname="))
            .options([("search_path", &schema)]);
        let database = Self(options.disable_statement_logging());
        let pool = database.pool(&[]).await;
        run(&pool, format!("CREATE SCHEMA {schema}")).await;
        on_store::store(pool.clone()).unwrap().migrate().await.unwrap();

        copy(&pool, "orgs", &[], population.orgs(), |_| Vec::new()).await;
        copy(&pool, "projects", &["private", "owner"], population.projects(), |project| {
            vec![vec![project.private.into()], project.owner.clone().into()]
        })
        .await;
        let columns = ["priority", "confidential", "reporter", "create_time"];
        copy(&pool, "issues", &columns, population.issues(), |issue| {
            vec![
                i64::from(issue.priority).to_be_bytes().into(),
                vec![issue.confidential.into()],
                issue.reporter.clone().into(),
                Time::of(issue).0.to_be_bytes().into(),
            ]
        })
        .await;
        run(&pool, "VACUUM ANALYZE".into()).await;
        run(&pool, "CHECKPOINT".into()).await;
        pool.close().await;
        database
    }

    /// A pool as the manual has it, with a connection for each client. Each has `settings`.
    pub async fn pool(&self, settings: &[(&str, &str)]) -> PgPool {
        let pool =
            cancel_on_drop(PgPoolOptions::new().max_connections(CLIENTS.try_into().unwrap()));
        pool.connect_with(self.0.clone().options(settings.iter().copied())).await.unwrap()
    }
}

async fn run(pool: &PgPool, sql: String) {
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(pool).await.unwrap();
}

/// Stores `resources` as `Store` would. `values` gives their further `columns`, in the binary format of `COPY`.
async fn copy<R: Message + prost::Message>(
    pool: &PgPool,
    table: &str,
    columns: &[&str],
    resources: impl Iterator<Item = R>,
    values: impl Fn(&R) -> Vec<Vec<u8>>,
) {
    let columns = [&["aip_name, aip_parent, aip_deleted, aip_version, aip_data"], columns].concat();
    let statement = format!("COPY {table} ({}) FROM STDIN (FORMAT binary)", columns.join(", "));
    let mut connection = pool.acquire().await.unwrap();
    let mut stream = connection.copy_in_raw(&statement).await.unwrap();
    let mut buffer = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0".to_vec();
    for resource in resources {
        let mut row = vec![
            store::name_of(&resource).into(),
            store::parent_of(&resource).into(),
            vec![store::is_deleted(&resource).unwrap_or_default().into()],
            store::version_of(&resource).into(),
            resource.encode_to_vec(),
        ];
        row.extend(values(&resource));
        buffer.extend(i16::try_from(row.len()).unwrap().to_be_bytes());
        for value in row {
            buffer.extend(i32::try_from(value.len()).unwrap().to_be_bytes());
            buffer.extend(value);
        }
        if buffer.len() > 1 << 20 {
            stream.send(std::mem::take(&mut buffer)).await.unwrap();
        }
    }
    buffer.extend((-1_i16).to_be_bytes());
    stream.send(buffer).await.unwrap();
    stream.finish().await.unwrap();
}
