//! A PostgreSQL server of one test's own, which it may stop.

use std::{
    env, fs,
    net::SocketAddr,
    os::unix::{fs::chown, process::CommandExt},
    path::PathBuf,
    process::{Child, Command, Stdio},
};

use tempfile::TempDir;

use super::{eventually, process::signal};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65_534;

pub struct Postgres {
    address: SocketAddr,
    password: String,
    server: Option<Child>,
    folder: TempDir,
}

impl Postgres {
    pub async fn new(address: SocketAddr) -> Self {
        let password = std::iter::repeat_with(fastrand::alphanumeric).take(24).collect();
        let mut postgres = Self { address, password, server: None, folder: TempDir::new().unwrap() };
        if rustix::process::geteuid().is_root() {
            chown(postgres.folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        fs::write(postgres.folder.path().join("password"), &postgres.password).unwrap();
        let arguments = "-D data -U r6dc --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync";
        let made = postgres.command("initdb").args(arguments.split(' ')).output().unwrap();
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        postgres.start().await;
        postgres
    }

    pub fn url(&self) -> String {
        format!("postgres://r6dc:{}@{}/postgres", self.password, self.address)
    }

    pub async fn start(&mut self) {
        let (log, address) = (self.folder.path().join("log"), self.address);
        let arguments =
            format!("-D data -F -h {} -p {} -c unix_socket_directories=", address.ip(), address.port());
        let mut command = self.command("postgres");
        self.server = command.args(arguments.split(' ')).stderr(fs::File::create(&log).unwrap()).spawn().ok();
        eventually("PostgreSQL", async || {
            let log = fs::read_to_string(&log).unwrap();
            if log.contains("ready to accept connections") { Ok(()) } else { Err(log) }
        })
        .await;
    }

    /// As in a crash: every connection breaks, and the next start replays the log.
    pub fn stop(&mut self) {
        if let Some(mut server) = self.server.take() {
            signal(&server, "QUIT");
            server.wait().unwrap();
        }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(programs().join(program));
        command.current_dir(&self.folder).env("LC_ALL", "C").stdin(Stdio::null());
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Debian keeps them off the PATH.
fn programs() -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = env::var_os("PATH").unwrap_or_default();
    let mut folders = versions.map(|version| version.path().join("bin")).chain(env::split_paths(&path));
    folders.find(|folder| folder.join("initdb").exists()).expect("the standby tests need PostgreSQL's initdb")
}
