//! A tenant's sorted page under `-`, against a page under one parent. Both are `Store`'s.

use super::requests::{PAGE_SIZE, all_projects, pages};
use super::{GOAL, compare};
use crate::Bench;
use crate::observer::Observed;
use crate::population::LARGE_ORG;
use crate::report::Report;
use crate::rounds::Load;
use crate::servers::Side;

/// A page may read this many times its rows from any one table, since some are hidden.
const MOST_READ: usize = 2;

pub async fn measure(bench: &mut Bench) {
    let population = bench.population;
    let observed = Observed::start(&bench.database, "auto").await;
    let modes = [
        ("custom", Observed::start(&bench.database, "force_custom_plan").await),
        ("generic", Observed::start(&bench.database, "force_generic_plan").await),
    ];
    let small: Vec<_> = (1..=population.small_orgs.min(20)).map(all_projects).collect();
    Report::heading("Under `-`", "Under one parent");
    for (size, tenants) in [("small", &small[..]), ("large", &[all_projects(LARGE_ORG)])] {
        // As many as there are tenants, so that the two sides have as much to keep in the cache.
        let projects =
            (0..tenants.len()).map(|it| population.project_name(population.open_project(it)));
        let projects: Vec<_> = projects.collect();
        for (place, skipped, skipped_in_project) in [("first", 0, 0), ("later", 20, 1)] {
            let label = format!("A {size} tenant's {place} page");
            if !bench.report.wants(&label) {
                continue;
            }
            let wide = pages(&bench.servers, Side::Store, tenants, skipped).await;
            let narrow = pages(&bench.servers, Side::Store, &projects, skipped_in_project).await;
            for (mode, observed) in &modes {
                check_plan(&mut bench.report, &format!("{label}, {mode}"), observed, &wide).await;
            }
            compare(bench, &observed, &label, Some(GOAL), [wide, narrow]).await;
        }
    }
}

/// The page must come from the tenant's index, and no step may handle many more rows than it has.
async fn check_plan(report: &mut Report, label: &str, observed: &Observed, load: &Load) {
    let plan = observed.call(load).await.plans.join("\n");
    let most = plan.lines().filter_map(rows_handled).max().expect("the plan has no counts of rows");
    if most > MOST_READ * usize::from(PAGE_SIZE) || !plan.contains("issues_by_aip_top2") {
        report.miss(format!("{label}: the plan reads more than the page\n{plan}"));
    }
    report.plan(label, &plan);
}

/// How many rows a line of a plan says were given or dropped.
fn rows_handled(line: &str) -> Option<usize> {
    let number = |label: &str| {
        let (_, rest) = line.rsplit_once(label)?;
        rest.split(|it: char| !it.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    number("Filter: ").or_else(|| Some(number("actual rows=")? * number("loops=")?))
}
