//! The command line.

use std::{net::SocketAddr, path::PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use r6dc_air::frame::Band;
use r6dc_conform::dac::Channels;
use r6dc_service::Seconds;

use crate::accounts::{AuditCommand, Targeted, TokenCommand, UserCommand};

/// The variable that names a configuration file.
pub const CONFIG_VARIABLE: &str = "R6DC_CONFIG";

const FIRST_STEPS: &str = "\
To try it, run `r6dc demo` and open the link that it prints.
To set up a centre, start with `r6dc init DIR`. `r6dc COMMAND --help` tells more of each command.";

const SETTINGS: &str = "\
A variable overrides any key of the file. Its name is R6DC_CENTRE, R6DC_DAC or R6DC_NETWORK, then
the key in capitals, with __ before each part. Lists count from 0. With __FILE at the end, the
variable names a file that holds the value.

  R6DC_CENTRE__NETWORK__0__DAC=10.0.0.7:7106
  R6DC_CENTRE__TOKEN__FILE=/run/secrets/token
  R6DC_DAC__RTP__FIRST_PORT=7200
  R6DC_NETWORK__TRAFFIC__ENABLED=false";

#[derive(Debug, Parser)]
#[command(version, about, after_help = FIRST_STEPS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// What to log to stderr, such as `debug` or `r6dc_dcs=trace` [default: info; warn in the demo]
    #[arg(long, global = true, env = "RUST_LOG", value_name = "FILTER")]
    pub log: Option<String>,
    /// How to write the log
    #[arg(long, global = true, env = "R6DC_LOG_FORMAT", value_enum, ignore_case = true, default_value_t = LogFormat::Text)]
    pub log_format: LogFormat,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    /// One object on each line
    Json,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run a simulated region, its DAC and the centre together, and print a sign-in link
    Demo(DemoArguments),
    /// Write centre.toml, dac.toml and network.toml, which work together
    Init {
        /// The folder to write them in; it is made if missing
        dir: PathBuf,
        /// Where the centre and the DAC are to keep their data [default: beside the files]
        #[arg(long, value_name = "DIR")]
        state_dir: Option<PathBuf>,
    },
    /// Make trial certificates for HTTPS and for mutual TLS on R6-I3
    Certificate {
        /// The folder to write them in, usually that of centre.toml
        dir: PathBuf,
        /// The names and IP addresses by which the centre is reached, besides loopback
        hosts: Vec<String>,
    },
    /// Run the dispatch centre (centre.toml)
    Serve(DaemonArguments),
    /// Run the Dispatch Access Controller and its gates (dac.toml)
    Dac(DaemonArguments),
    /// Run the simulated network and its radios (network.toml)
    Swmi(DaemonArguments),
    /// Print the OpenAPI document of the centre's API
    Openapi,
    /// Copy the centre's database and recordings into a new folder, even while it runs
    Backup(crate::backup::BackupArguments),
    /// Fill an empty database and data folder from a backup, whichever engine it came from
    Restore(crate::backup::BackupArguments),
    /// Manage the users who sign in to the console
    User(Targeted<UserCommand>),
    /// Manage the tokens of programs that use the API
    Token(Targeted<TokenCommand>),
    /// Read or verify the audit log
    Audit(Targeted<AuditCommand>),
    /// Import, export or list the aliases of radios and channels
    Directory(crate::directory::Arguments),
    /// Check one side of R6, or the air interface, clause by clause
    #[command(subcommand)]
    Conform(ConformCommand),
    /// Play a file of traffic and faults on the simulated network, and check its expectations
    #[command(subcommand)]
    Scenario(crate::scenario::Command),
    /// Run the whole system under a virtual clock with seeded faults, and check its invariants
    Simulate(crate::simulate::Arguments),
    /// Decode or record the bits of the air interface
    #[command(subcommand)]
    Air(AirCommand),
    /// Print the script with which a shell completes these commands
    #[command(after_help = "For the running shell: source <(r6dc completions bash)")]
    Completions {
        /// The shell that will read it
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Write a man page for each command
    Manual {
        /// The folder to write them in, such as ~/.local/share/man/man1; it is made if missing
        dir: PathBuf,
    },
}

#[derive(Debug, Subcommand)]
pub enum AirCommand {
    /// Print each message in a file of demodulated bits as a line of JSON
    Decode(DecodeArguments),
    /// Run the demo network under a virtual clock, and write one cell's downlink as cch.bits and tch.bits
    Record(RecordArguments),
}

#[derive(Debug, Args)]
pub struct DecodeArguments {
    /// One byte (0 or 1) for each bit, the digits 0 and 1, or packed bits; `-` is standard input
    pub file: PathBuf,
    /// uhf or vhf [default: whichever the frames are]
    #[arg(long)]
    pub band: Option<Band>,
    /// The kind of channel that was received
    #[arg(long, value_enum, ignore_case = true, default_value_t = Channel::Cch)]
    pub channel: Channel,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Channel {
    /// A control channel
    Cch,
    /// A traffic channel
    Tch,
}

#[derive(Debug, Args)]
pub struct RecordArguments {
    /// The folder to write them in; it is made if missing, and an earlier recording in it is replaced
    pub dir: PathBuf,
    /// The length of the recording; each second takes 8 kB in each file
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..=86_400))]
    pub seconds: u64,
    /// uhf or vhf
    #[arg(long, default_value_t)]
    pub band: Band,
}

#[derive(Debug, Subcommand)]
pub enum ConformCommand {
    /// Play the centre, and check a Dispatch Access Controller
    Dac(DacArguments),
    /// Play the network, and check a Dispatch Control Server
    Dcs(DcsArguments),
    /// Check our terminal against our network, over the air interface
    Air(ReportArguments),
    /// Check our direct-mode gateway against its radios and a scripted network
    Dmo(ReportArguments),
}

#[derive(Debug, Args)]
pub struct ReportArguments {
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
    /// Run only this clause and those under it, such as 5.8.2; may be repeated
    #[arg(long, value_name = "CLAUSE", value_delimiter = ',')]
    pub clause: Vec<String>,
}

#[derive(Debug, Args)]
pub struct DacArguments {
    /// Host and port of a DAC that is out of service: the run resets gates and places calls [default: our
    /// own DAC, started for the run]
    #[arg(value_name = "ADDR")]
    pub address: Option<String>,
    /// The control API of the simulated network behind that DAC, for the cases that need a radio
    #[arg(long, value_name = "URL", requires_all = ["address", "token"])]
    pub sim_url: Option<String>,
    /// The token that opens the control API
    #[arg(long, requires = "sim_url", allow_hyphen_values = true)]
    pub token: Option<String>,
    /// Open channels that the run may set up: two ordinary ones, a merging one and a crisis one
    #[arg(long, value_name = "A,B,M,C", default_value = "1,2,10,20", requires = "address")]
    pub channels: Channels,
    /// Also run the cases that overwrite what R6 cannot read back: a PTT priority and a key modifier
    #[arg(long)]
    pub overwrite_settings: bool,
    /// How long to wait for each message that is due
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=60))]
    pub patience: u64,
    #[command(flatten)]
    pub report: ReportArguments,
}

#[derive(Debug, Args)]
pub struct DcsArguments {
    /// Where to wait for the DCS to connect [default: our own DCS, started for the run]
    #[arg(value_name = "ADDR")]
    pub address: Option<String>,
    /// The centre's API, for the cases that need a dispatcher
    #[arg(long, value_name = "URL", requires_all = ["address", "token"])]
    pub api_url: Option<String>,
    /// The token that opens the centre's API
    #[arg(long, requires = "api_url", allow_hyphen_values = true)]
    pub token: Option<String>,
    /// How long the DCS has to connect
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    pub wait: u64,
    /// The DCS's keep-alive period [default: 5]
    #[arg(long, value_name = "SECONDS", requires = "address", value_parser = seconds)]
    pub t100: Option<Seconds>,
    /// How much later than T100 its keep-alive may come [default: 3]
    #[arg(long, value_name = "SECONDS", requires = "address", value_parser = seconds)]
    pub t101: Option<Seconds>,
    /// How long it waits for the answer to a keep-alive [default: 3]
    #[arg(long, value_name = "SECONDS", requires = "address", value_parser = seconds)]
    pub t102: Option<Seconds>,
    #[command(flatten)]
    pub report: ReportArguments,
}

#[derive(Debug, Args)]
pub struct DemoArguments {
    /// IP address and port of the console and API; port 0 picks a free one
    #[arg(long, env = "R6DC_DEMO_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:8080")]
    pub listen: SocketAddr,
    /// Where the call history and the token are kept from one start to the next
    #[arg(long, env = "R6DC_DEMO_DATA_DIR", value_name = "DIR", default_value = "r6dc-demo")]
    pub data_dir: PathBuf,
    /// The radios do nothing unasked
    #[arg(long, env = "R6DC_DEMO_SILENT", value_parser = clap::builder::BoolishValueParser::new())]
    pub silent: bool,
}

#[derive(Debug, Args)]
#[command(after_help = SETTINGS)]
pub struct DaemonArguments {
    /// The configuration; relative paths in it start from its folder
    #[arg(long, short, env = CONFIG_VARIABLE, value_name = "FILE")]
    pub config: PathBuf,
    /// Check the configuration and exit
    #[arg(long)]
    pub check: bool,
}

fn seconds(text: &str) -> Result<Seconds, String> {
    let number: f64 = text.parse().map_err(|_| "give a number of seconds")?;
    serde_json::from_value(number.into()).map_err(|error| error.to_string())
}
