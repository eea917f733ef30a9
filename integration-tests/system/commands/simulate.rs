//! `simulate`.

use serde_json::Value;
use tempfile::tempdir;

use crate::harness::Process;

#[tokio::test]
async fn a_seed_gives_the_same_report_in_every_process() {
    let folder = tempdir().unwrap();
    let mut reports = Vec::new();
    for seed in ["1", "1", "2"] {
        let run = Process::start(folder.path(), &["simulate", "--seed", seed, "--hours", "0.2", "--json"]);
        reports.push(serde_json::from_str::<Value>(&run.succeeds().await).unwrap());
    }
    assert_eq!(reports[0], reports[1]);
    assert_ne!(reports[0]["digest"], reports[2]["digest"]);
    assert!(reports[0]["calls"].as_u64() > Some(0) && reports[0]["faults"].as_u64() > Some(0));
    assert_eq!(reports[0]["violations"], 0);
}

#[tokio::test]
async fn a_failure_prints_a_command_that_fails_in_the_same_way() {
    let folder = tempdir().unwrap();
    let arguments = ["simulate", "--seed", "3", "--hours", "0.2", "--plant", "crossed_circuits"];
    let log = Process::start(folder.path(), &arguments).fails().await;
    let complaint = log.lines().find(|line| line.contains("breaks Audience")).unwrap();
    let command = log.lines().find_map(|line| line.trim().strip_prefix("replay: r6dc ")).unwrap();

    let replay = Process::start(folder.path(), &command.split(' ').collect::<Vec<_>>()).fails().await;
    assert!(replay.contains(complaint) && replay.contains("DCS > "));
}
