//! Two processes on one `PostgreSQL`, at each isolation level.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use sqlx::Postgres;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::support::*;

macro_rules! at_each_level {
    ($($module:ident: $level:literal),*) => {$(
        mod $module {
            #[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn writers_wait_and_lose_nothing() {
                super::writers_wait_and_lose_nothing($level).await;
            }

            #[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn races_and_kills_break_no_rule() {
                super::races_and_kills_break_no_rule($level).await;
            }
        }
    )*};
}

at_each_level!(read_committed: "read committed", repeatable_read: "repeatable read", serializable: "serializable");

const KILLS: u64 = 4;
const CALLS_BETWEEN_KILLS: usize = 200;

/// A process with 16 writers. Dropping it sends `SIGKILL`.
struct Racer(Child);

impl Racer {
    fn start(arguments: [&str; 3], seed: u64, lines: UnboundedSender<String>) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_racer"));
        command.args(arguments).arg(seed.to_string()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.lines().try_for_each(|line| lines.send(line.unwrap())));
        Self(child)
    }
}

impl Drop for Racer {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

async fn writers_wait_and_lose_nothing(level: &str) {
    let app = App::<Postgres>::new().await;
    app.add(&[A, B, C, "orgs/o/projects/p/issues/d"]).await;
    let (schema, (sender, mut lines)) = (app.schema().await, unbounded_channel());
    let racers = [1, 2].map(|seed| Racer::start(["count", &schema, level], seed, sender.clone()));
    drop(sender);
    let mut acknowledged = Vec::new();
    while let Some(line) = lines.recv().await {
        acknowledged.push(line);
    }
    for mut racer in racers {
        assert!(racer.0.wait().unwrap().success(), "a write has failed");
    }

    let mut stored = Vec::new();
    for issue in send!(app.ann, ListIssuesRequest { parent: PROJECT }).unwrap().issues {
        let counts = (0..issue.priority).map(|_| "+".to_owned());
        stored
            .extend(issue.tags.into_keys().chain(counts).map(|it| format!("{} {it}", issue.name)));
    }
    acknowledged.sort();
    stored.sort();
    assert!(stored.len() >= 32 * 8);
    assert_eq!(stored, acknowledged);
}

/// The rows that break a rule, in one snapshot.
const BROKEN: &str = "
    WITH rows AS (
        SELECT aip_name, aip_parent FROM orgs UNION ALL SELECT aip_name, aip_parent FROM projects
        UNION ALL SELECT aip_name, aip_parent FROM settings UNION ALL SELECT aip_name, aip_parent FROM labels
        UNION ALL SELECT aip_name, aip_parent FROM issues UNION ALL SELECT aip_name, aip_parent FROM comments
        UNION ALL SELECT aip_name, aip_parent FROM notes
    ), targets (name) AS (
        SELECT label FROM issues UNION SELECT duplicate_of FROM issues UNION SELECT issue FROM notes
        UNION SELECT default_label FROM settings UNION SELECT jsonb_array_elements_text(labels) FROM issues
    )
    SELECT 'orphan ' || aip_name FROM rows WHERE aip_parent <> '' AND aip_parent NOT IN (SELECT aip_name FROM rows)
    UNION ALL SELECT 'dangling ' || name FROM targets WHERE name <> '' AND name NOT IN (SELECT aip_name FROM rows)
    UNION ALL SELECT 'no singleton ' || aip_name FROM projects WHERE aip_name NOT IN (SELECT aip_parent FROM settings)
    UNION ALL SELECT 'born under a deleted parent ' || aip_name FROM rows WHERE aip_name NOT LIKE '%/settings'
        AND aip_parent IN (SELECT aip_name FROM projects WHERE aip_deleted AND aip_name LIKE '%/b')";

async fn races_and_kills_break_no_rule(level: &str) {
    let app = App::<Postgres>::new().await;
    let (schema, (sender, mut lines)) = (app.schema().await, unbounded_channel());
    let start = |seed| Racer::start(["churn", &schema, level], seed, sender.clone());
    let (mut racers, mut outcomes) = ([start(0), start(1)], BTreeMap::<_, BTreeSet<_>>::new());
    // It goes on until each kind of deed has been done, however the race has gone.
    for seed in 2.. {
        for call in 0..CALLS_BETWEEN_KILLS {
            let line = tokio::time::timeout(std::time::Duration::from_mins(3), lines.recv());
            let line = line.await.unwrap().unwrap();
            let [deed, code] = [0, 1].map(|index| line.split(' ').nth(index).unwrap().to_owned());
            assert!(
                ["Ok", "NotFound", "AlreadyExists", "FailedPrecondition"].contains(&&*code),
                "{line}"
            );
            outcomes.entry(code).or_default().insert(deed);
            if call % 10 == 0 {
                assert_eq!(app.sql(BROKEN).await, [""; 0]);
            }
        }
        if seed >= KILLS + 2 && outcomes["Ok"].len() == 7 {
            break;
        }
        assert!(seed < KILLS + 100, "{outcomes:?}");
        racers.swap(0, 1);
        racers[0].0.kill().unwrap();
        racers[0] = start(seed);
    }
    drop(racers);
    assert_eq!(app.sql(BROKEN).await, [""; 0]);
}
