//! A measured program: a fresh process, with a core to itself if one was set aside.

use std::{
    ffi::OsStr,
    fs::{self, File},
    net::{Ipv4Addr, SocketAddr, TcpListener, UdpSocket},
    path::Path,
    process::{Child, Command, Stdio},
    sync::OnceLock,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use super::PATIENCE;

pub const ANY_PORT: (Ipv4Addr, u16) = (Ipv4Addr::LOCALHOST, 0);
const LOG: &str = "output.log";

static SERVERS_CORE: OnceLock<String> = OnceLock::new();

/// Moves the benchmark to the last core that it may use, and leaves the first to the servers.
pub fn keep_off_the_servers_core() -> Result<()> {
    let allowed = status_field("self", "Cpus_allowed_list:")?;
    let cores: Vec<_> = allowed.split([',', '-']).collect();
    SERVERS_CORE.get_or_init(|| cores[0].into());
    let pinned = Command::new("taskset")
        .args(["-a", "-p", "-c", cores[cores.len() - 1], &std::process::id().to_string()])
        .output()
        .context("this benchmark needs Linux and taskset")?;
    ensure!(pinned.status.success(), "taskset failed: {}", String::from_utf8_lossy(&pinned.stderr));
    Ok(())
}

fn status_field(process: &str, name: &str) -> Result<String> {
    let status =
        fs::read_to_string(format!("/proc/{process}/status")).context("this benchmark needs Linux")?;
    let value = status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
    Ok(value.with_context(|| format!("the process has no {name}"))?.into())
}

pub fn free_tcp_port() -> Result<SocketAddr> {
    Ok(TcpListener::bind(ANY_PORT)?.local_addr()?)
}

pub fn free_udp_port() -> Result<SocketAddr> {
    Ok(udp_socket()?.local_addr()?)
}

pub fn udp_socket() -> Result<UdpSocket> {
    let socket = UdpSocket::bind(ANY_PORT).context("cannot open a socket; `scale` needs `ulimit -n 4096`")?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

/// Dropping it kills the process and removes its folder.
pub struct Process {
    child: Child,
    folder: TempDir,
}

impl Process {
    pub fn start(
        folder: TempDir,
        program: impl AsRef<OsStr>,
        arguments: &[impl AsRef<OsStr>],
    ) -> Result<Self> {
        let log = File::create(folder.path().join(LOG))?;
        let mut command = Command::new(SERVERS_CORE.get().map_or(program.as_ref(), |_| "taskset".as_ref()));
        if let Some(core) = SERVERS_CORE.get() {
            command.args(["-c", core]).arg(program);
        }
        let child = command
            .args(arguments)
            .current_dir(&folder)
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn()?;
        Ok(Self { child, folder })
    }

    /// Runs a daemon of the built `r6dc` with this configuration.
    pub fn daemon(command: &str, config: &str) -> Result<Self> {
        let folder = TempDir::new()?;
        fs::write(folder.path().join("config.toml"), config)?;
        Self::start(folder, env!("CARGO_BIN_EXE_r6dc"), &[command, "--config", "config.toml"])
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> Result<String> {
        Ok(fs::read_to_string(self.folder().join(LOG))?)
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Repeats `probe` until it succeeds, while the process lives.
    pub async fn until<T>(&mut self, mut probe: impl AsyncFnMut() -> Result<T>) -> Result<T> {
        let start = Instant::now();
        loop {
            match probe().await {
                Ok(value) => return Ok(value),
                Err(error) if start.elapsed() > PATIENCE || self.child.try_wait()?.is_some() => {
                    bail!("{error:#}\nIts log:\n{}", self.log()?)
                }
                Err(_) => tokio::time::sleep(Duration::from_millis(100)).await,
            }
        }
    }

    /// utime and stime of all its threads, which count hundredths of a second.
    pub fn cpu_time(&self) -> Result<Duration> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id()))?;
        let after_name = stat.rsplit(')').next().unwrap_or_default();
        let ticks = after_name.split_whitespace().skip(11).take(2).map(str::parse::<u64>);
        Ok(Duration::from_millis(10 * ticks.sum::<Result<u64, _>>()?))
    }

    /// The most that has been resident.
    pub fn megabytes(&self) -> Result<f64> {
        self.memory("VmHWM:")
    }

    pub fn resident_megabytes(&self) -> Result<f64> {
        self.memory("VmRSS:")
    }

    pub fn open_files(&self) -> Result<usize> {
        Ok(fs::read_dir(format!("/proc/{}/fd", self.child.id()))?.count())
    }

    fn memory(&self, field: &str) -> Result<f64> {
        Ok(status_field(&self.child.id().to_string(), field)?.parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
