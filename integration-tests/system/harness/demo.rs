//! A running `r6dc demo`.

use std::{fs, path::Path};

use serde_json::Value;

use super::{Api, Process, eventually};

pub const DEMO: &[&str] = &["demo", "--listen", "127.0.0.1:0", "--data-dir", "data", "--silent"];

/// Waits for the sign-in link. Gives the process, its `demo.json` and its centre.
pub async fn start_demo(folder: &Path) -> (Process, Value, Api) {
    let demo = Process::start(folder, DEMO);
    let link = async || Some(demo.output()).filter(|text| text.contains("#token=")).ok_or_else(|| demo.log());
    let output = eventually("the sign-in link", link).await;
    let manifest: Value = serde_json::from_slice(&fs::read(folder.join("data/demo.json")).unwrap()).unwrap();
    let centre = Api::new(manifest["url"].as_str().unwrap(), manifest["token"].as_str().unwrap());
    assert!(output.contains(&format!("{}/#token={}", centre.url, centre.token)), "{output}");
    (demo, manifest, centre)
}
