//! The page shows the API that its code runs on.

#[test]
fn the_pages_protos_are_excerpts_of_the_real_one() {
    let page = include_str!("../../../../../docs/reference/recipes.md");
    let proto = include_str!("../../proto/teams/v1/teams.proto");
    let blocks = page.split("```proto\n").skip(1);
    let excerpts: Vec<_> = blocks.filter_map(|rest| rest.split("```").next()).collect();
    assert!(!excerpts.is_empty());
    for excerpt in excerpts {
        assert!(proto.contains(excerpt), "teams.proto lacks:\n{excerpt}");
    }
}
