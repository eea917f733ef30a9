//! The command line.

use std::{net::SocketAddr, path::PathBuf};

use clap::{Args, Parser, Subcommand};

#[derive(Debug, Parser)]
#[command(version, about, after_help = "To try it, run `r6dc demo` and open the link that it prints.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// What to log to stderr, such as `debug` or `r6dc_dcs=trace` [default: info; warn in the demo]
    #[arg(long, global = true, env = "RUST_LOG", value_name = "FILTER")]
    pub log: Option<String>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run a simulated region, its DAC and the centre together, and print a sign-in link
    Demo(DemoArguments),
    /// Write centre.toml, dac.toml and network.toml, which work together
    Init {
        /// The folder to write them in; it is made if missing
        dir: PathBuf,
    },
    /// Run the dispatch centre (centre.toml)
    Serve(DaemonArguments),
    /// Run the Dispatch Access Controller and its gates (dac.toml)
    Dac(DaemonArguments),
    /// Run the simulated network and its radios (network.toml)
    Swmi(DaemonArguments),
}

#[derive(Debug, Args)]
pub struct DemoArguments {
    /// IP address and port of the console and API; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    pub listen: SocketAddr,
    /// Where the call history and the token are kept from one start to the next
    #[arg(long, value_name = "DIR", default_value = "r6dc-demo")]
    pub data_dir: PathBuf,
    /// The radios do nothing unasked
    #[arg(long)]
    pub silent: bool,
}

#[derive(Debug, Args)]
pub struct DaemonArguments {
    /// The configuration; relative paths in it start from its folder
    #[arg(long, value_name = "FILE")]
    pub config: PathBuf,
    /// Check the configuration and exit
    #[arg(long)]
    pub check: bool,
}
