//! Get, List, Create and Update, on `Store` and by hand.

use super::requests::{self, pages};
use super::{GOAL, compare};
use crate::Bench;
use crate::api::{GetIssueRequest, Issue};
use crate::observer::Observed;
use crate::population::Population;
use crate::report::Report;
use crate::rounds::Load;
use crate::servers::Side;
use crate::users::{ANN, request};

const SIDES: [Side; 2] = [Side::Store, Side::ByHand];

pub async fn measure(bench: &mut Bench) {
    let (population, observed) =
        (bench.population, &Observed::start(&bench.database, "auto").await);
    Report::heading("`Store`", "Hand-written");
    compare(bench, observed, "Get", Some(GOAL), SIDES.map(|side| get(population, side))).await;

    let projects = (0..100).map(|call| population.project_name(population.open_project(call)));
    let projects: Vec<_> = projects.collect();
    for (label, skipped) in [("List, first page", 0), ("List, later page", 1)] {
        let ours = pages(&bench.servers, Side::Store, &projects, skipped).await;
        let theirs = pages(&bench.servers, Side::ByHand, &projects, skipped).await;
        compare(bench, observed, label, Some(GOAL), [ours, theirs]).await;
    }

    compare(
        bench,
        observed,
        "Create",
        Some(GOAL),
        SIDES.map(|side| create(population, side, "new")),
    )
    .await;
    compare(bench, observed, "Update", Some(GOAL), SIDES.map(|side| update(population, side)))
        .await;
    let loads = [Side::Store, Side::Optimistic].map(|side| create(population, side, "more"));
    compare(bench, observed, "Create, against one that holds only the project", None, loads).await;
    let loads = [Side::Store, Side::Optimistic].map(|side| update(population, side));
    compare(bench, observed, "Update, against one without a transaction", None, loads).await;
}

/// Each side starts elsewhere, so that none warms the cache for another.
fn offset(side: Side) -> usize {
    side as usize * 1009
}

fn get(population: Population, side: Side) -> Load {
    Load::new(side, move |mut client, call| async move {
        let name = population.open_issue(call + offset(side), side as usize);
        let issue = client.get_issue(request(ANN, GetIssueRequest { name: name.clone() })).await;
        assert_eq!(issue.unwrap().into_inner().name, name);
    })
}

/// Each id starts with `prefix`.
fn create(population: Population, side: Side, prefix: &'static str) -> Load {
    Load::new(side, move |mut client, call| async move {
        let parent = population.project_name(population.open_project(call + offset(side)));
        let create = requests::create(&parent, &format!("{prefix}-{}-{call}", side as usize));
        assert_eq!(
            client.create_issue(request(ANN, create)).await.unwrap().into_inner().reporter,
            ANN
        );
    })
}

fn update(population: Population, side: Side) -> Load {
    Load::new(side, move |mut client, call| async move {
        let name = population.open_issue(call + offset(side), side as usize);
        // An Update that changed nothing would write nothing.
        let priority = fastrand::i32(10..);
        let update = requests::update(Issue { name, priority, ..Issue::default() }, "priority");
        assert_eq!(
            client.update_issue(request(ANN, update)).await.unwrap().into_inner().priority,
            priority
        );
    })
}
