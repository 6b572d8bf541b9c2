//! Generates the protos without options, and those that leave a choice once more with it made.

use std::process::Command;
use std::{env, fs};

use prost_aip_build::{Builder, Error};

/// The protos warn on purpose. Generating in a child process keeps that out of Cargo's output and
/// leaves it in a file for the tests.
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = env::var("OUT_DIR")?;
    if let Some(folder) = env::args().nth(1) {
        return Ok(generate(&out, &folder)?);
    }
    for folder in ["plain", "chosen"] {
        let child = Command::new(env::current_exe()?).arg(folder).output()?;
        if !child.status.success() {
            return Err(String::from_utf8(child.stderr)?.into());
        }
        let printed = String::from_utf8(child.stdout)?;
        let warnings = printed.lines().filter_map(|line| line.strip_prefix("cargo:warning="));
        fs::write(format!("{out}/{folder}/warnings.txt"), warnings.collect::<Vec<_>>().join("\n"))?;
    }
    println!("cargo::rerun-if-changed=proto");
    Ok(())
}

fn generate(out: &str, folder: &str) -> Result<(), Error> {
    let builder = Builder::new().out_dir(format!("{out}/{folder}"));
    let mut names = vec!["creates", "masks", "pages", "updates", "wrappers"];
    let builder = if folder == "plain" {
        names.extend(["gets", "halves", "orchard"]);
        builder
    } else {
        builder
            .create_id(".creates.CreateTeamRequest.team_email")
            .create_id(".creates.CreateZoneRequest.zone.name")
            .server_id(".creates.CreateTicketRequest")
            .create_id(".creates.CreateChairRequest.chair.id")
            .server_id(".wrappers.CreateAccountRequest")
            .custom_method(".wrappers.Press.CreateInvite")
            .custom_method(".wrappers.Press.GetReport")
            .update_patch(".updates.UpdateLampRequest.bulb")
            .custom_method(".updates.Rooms.UpdateDoor")
            .update_mask(".masks.UpdateTwinFanRequest.set")
            .update_mask(".masks.UpdateTextFanRequest.update_fields")
            .update_mask(".masks.UpdateRivalFanRequest.write_mask")
            .update_mask(".masks.UpdateResultRequest.result_mask")
            .update_mask(".masks.UpdateFanRequest.dirty_fields")
            .no_update_mask(".masks.UpdateRoutedFanRequest")
            .no_update_mask(".masks.UpdateKeptFanRequest")
            .no_update_mask(".masks.UpdateNestedFanRequest")
            .custom_method(".masks.Fans.UpdateListedFan")
            .custom_method(".masks.Fans.UpdateOwnFan")
            .page_tokens("cursor", "next_cursor")
            .page_tokens(".pages.ListTagsRequest.after", ".pages.ListTagsResponse.last")
            .page_tokens("pageToken", "nextPageToken")
            .page_items(".pages.GetTrailResponse.blobs")
            .configure_prost(|config| {
                config.bytes(["."]);
            })
    };
    let protos: Vec<String> = names.iter().map(|name| format!("proto/{name}.proto")).collect();
    builder.compile_protos(&protos, &["proto"])
}
