//! What a call sends to `PostgreSQL`, as a relay in between sees it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sqlx::Postgres;
use sqlx::pool::PoolOptions;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::support::*;

#[derive(Clone, Default)]
struct Statements(Arc<Mutex<Vec<String>>>);

impl Statements {
    /// A server on the database of `app`, whose statements are noted.
    async fn of(app: &App<Postgres>) -> (App<Postgres>, Self) {
        let (options, statements) = (app.store.pool().connect_options(), Self::default());
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let relayed = (*options).clone().port(listener.local_addr().unwrap().port());
        let noted = statements.clone();
        tokio::spawn(async move {
            let (client, _) = listener.accept().await?;
            let server = TcpStream::connect((options.get_host(), options.get_port())).await?;
            noted.relay(client, server).await
        });
        let relayed = relayed.options([("default_transaction_isolation", "read committed")]);
        let pool = PoolOptions::new().max_connections(1).connect_lazy_with(relayed);
        (app.serving(Postgres::layout().builder(&pool).build(Header).unwrap()), statements)
    }

    async fn relay(&self, client: TcpStream, server: TcpStream) -> std::io::Result<()> {
        client.set_nodelay(true).and(server.set_nodelay(true))?;
        let ((mut requests, mut to_client), (mut answers, mut to_server)) =
            (client.into_split(), server.into_split());
        tokio::spawn(async move { tokio::io::copy(&mut answers, &mut to_client).await });
        // Only the first message has no tag.
        let (mut tag, mut prepared) = (Vec::new(), HashMap::new());
        loop {
            let length = requests.read_u32().await?;
            let mut body = vec![0; length as usize - 4];
            requests.read_exact(&mut body).await?;
            let mut texts = body.split(|byte| *byte == 0).map(String::from_utf8_lossy);
            let [first, second] = [(); 2].map(|()| texts.next().unwrap_or_default().into_owned());
            // Query, Parse and Bind.
            match &*tag {
                b"Q" => self.0.lock().unwrap().push(first),
                b"P" => drop(prepared.insert(first, second)),
                b"B" => self.0.lock().unwrap().push(prepared[&second].clone()),
                _ => {}
            }
            to_server.write_all(&[&tag, &length.to_be_bytes()[..], &body].concat()).await?;
            tag = vec![requests.read_u8().await?];
        }
    }

    fn take(&self) -> Vec<String> {
        std::mem::take(&mut *self.0.lock().unwrap())
    }

    /// The first word of each since the last call.
    fn verbs(&self) -> String {
        self.take().iter().filter_map(|it| it.split(' ').next()).collect::<Vec<_>>().join(" ")
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_plain_call_takes_the_fewest_statements() {
    let (App { ann, .. }, sent) = &Statements::of(&App::new().await).await;
    // From this the store learns that the table has no hooks.
    create(ann, &format!("{LABEL}0"), "").await.unwrap();
    sent.take();

    create(ann, LABEL, "").await.unwrap();
    assert_eq!(sent.verbs(), "INSERT");
    send!(ann, GetLabelRequest { name: LABEL }).unwrap();
    assert_eq!(sent.verbs(), "SELECT");
    for parent in [PROJECT, "orgs/o/projects/-"] {
        send!(ann, ListLabelsRequest { parent, filter: "rank = 0" }).unwrap();
        assert_eq!(sent.verbs(), "SELECT");
    }
    send!(ann, ListProjectsRequest { parent: ORG }).unwrap();
    assert_eq!(sent.verbs(), "SELECT SELECT", "the second is for `total_size`");
    send!(ann, UpdateLabelRequest { label: new!(Label { name: LABEL, rank: 1 }) }).unwrap();
    assert_eq!(sent.verbs(), "BEGIN SELECT UPDATE COMMIT");
}

/// A sort would read all of the tenant's rows for each page.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_tenants_page_comes_from_its_index_in_order() {
    let direct = App::new().await;
    direct.add(&[A]).await;
    let (App { ann, .. }, sent) = &Statements::of(&direct).await;
    send!(ann, ListIssuesRequest { parent: "orgs/o/projects/-", order_by: "priority desc" })
        .unwrap();
    let page = sent.take().into_iter().find(|it| it.contains("ORDER BY")).unwrap();
    let unknowns = vec!["NULL"; (1..99).filter(|it| page.contains(&format!("${it}"))).count()];
    let explain = format!(
        "SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; \
         SET plan_cache_mode = force_generic_plan; PREPARE page AS {page}; EXPLAIN EXECUTE page({})",
        unknowns.join(", ")
    );
    let plan = direct.sql(&explain).await.join("\n");
    let is_by_tenant = |line: &str| line.contains("Index Cond") && line.contains("split_part");
    assert!(plan.lines().any(is_by_tenant) && !plan.contains("Sort"), "{plan}");
}
