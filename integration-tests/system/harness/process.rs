//! One running `r6dc`.

use std::{
    fs,
    path::Path,
    process::{Child, Command, ExitStatus, Stdio},
};

use tempfile::NamedTempFile;

use super::eventually;

/// Dropping it kills the process, and shows its log if the test is failing.
pub struct Process {
    name: String,
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    pub fn start(folder: &Path, arguments: &[&str]) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let child = Command::new(env!("CARGO_BIN_EXE_r6dc"))
            .args(arguments)
            .current_dir(folder)
            .env_remove("RUST_LOG")
            .stdin(Stdio::null())
            .stdout(stdout.reopen().unwrap())
            .stderr(stderr.reopen().unwrap())
            .spawn()
            .unwrap();
        Self { name: arguments.join(" "), child, stdout, stderr }
    }

    pub fn output(&self) -> String {
        fs::read_to_string(&self.stdout).unwrap()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap()
    }

    pub async fn logs(&self, text: &str) {
        eventually(text, async || if self.log().contains(text) { Ok(()) } else { Err(self.log()) }).await;
    }

    /// Waits for a clean exit, and gives the output.
    pub async fn succeeds(mut self) -> String {
        let status = self.exit().await;
        assert!(status.success(), "{status}");
        self.output()
    }

    /// Waits for an orderly failure, and gives the message.
    pub async fn fails(mut self) -> String {
        assert_eq!(self.exit().await.code(), Some(1));
        self.log()
    }

    /// Sends a signal such as `INT`, and waits for a clean exit.
    pub async fn stop(self, signal: &str) {
        self.signal(signal);
        self.succeeds().await;
    }

    pub fn signal(&self, name: &str) {
        signal(&self.child, name);
    }

    async fn exit(&mut self) -> ExitStatus {
        eventually("the exit", async || self.child.try_wait().unwrap().ok_or("it still runs".into())).await
    }
}

pub(super) fn signal(child: &Child, name: &str) {
    let kill = format!("kill -s {name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
        let log = self.log();
        if std::thread::panicking() {
            eprintln!("--- r6dc {} ---\n{log}", self.name);
        } else {
            assert!(!log.contains("panicked"), "r6dc {}: {log}", self.name);
        }
    }
}
