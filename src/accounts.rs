//! `r6dc user`, `r6dc token` and `r6dc audit`. They work on the database, whether or not the centre runs.

use std::{
    env,
    io::{self, IsTerminal},
    path::PathBuf,
};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, Subcommand};
use r6dc_accounts::{
    AccountKind, Action, AuditLog, Grant, NewToken, NewUser, Password, Reach, Register, Right, Role,
    UserChange,
};
use r6dc_store::{Database, Location};
use serde_json::{Value, json};

use crate::{backup, cli::CONFIG_VARIABLE, say};

/// Which centre a command is for.
#[derive(Debug, Args)]
pub struct Target {
    /// The centre's configuration [default: $R6DC_CONFIG, or else centre.toml]
    #[arg(long, short, global = true, value_name = "FILE", conflicts_with = "data_dir")]
    config: Option<PathBuf>,
    /// The data folder of a demo, in place of --config
    #[arg(long, global = true, value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

impl Target {
    pub async fn open(&self) -> Result<Database> {
        if let Some(centre) = self.config()? {
            return Ok(Database::open(centre.database()).await?);
        }
        let folder = self.data_dir.clone().unwrap_or_default();
        ensure!(folder.join("centre.db").is_file(), "{} holds no database of a centre", folder.display());
        Ok(Database::open(Location::from(&folder)).await?)
    }

    /// A demo has none.
    pub fn config(&self) -> Result<Option<r6dc_api::Config>> {
        if self.data_dir.is_some() {
            return Ok(None);
        }
        // Clap would count the variable as a conflict with --data-dir.
        let named = self.config.clone().or_else(|| env::var_os(CONFIG_VARIABLE).map(PathBuf::from));
        let path = named.unwrap_or_else(|| "centre.toml".into());
        path.metadata().with_context(|| {
            format!("cannot read {}; name the centre with --config or --data-dir", path.display())
        })?;
        backup::load(&path).map(Some)
    }
}

#[derive(Debug, Args)]
pub struct Targeted<C: Subcommand> {
    #[command(subcommand)]
    command: C,
    #[command(flatten)]
    target: Target,
}

#[derive(Debug, Args)]
pub struct NewAccount {
    /// A name that no other user or token has
    name: String,
    /// observer, dispatcher, supervisor or administrator
    #[arg(long)]
    role: Role,
    /// Numbers such as 1,3, or all
    #[arg(long, value_name = "LIST")]
    organisations: Reach,
    /// Rights beyond the role, such as ambience_listening, intrusion or remote_clearing
    #[arg(long, value_name = "RIGHTS", value_delimiter = ',')]
    allow: Vec<Right>,
    /// Rights of the role to withhold
    #[arg(long, value_name = "RIGHTS", value_delimiter = ',')]
    deny: Vec<Right>,
}

#[derive(Debug, Subcommand)]
pub enum UserCommand {
    /// Add a user; the password is asked for, or read from standard input
    Add(NewAccount),
    /// Print each user as a line of JSON
    List,
    /// Change a user's role, organisations or rights
    #[command(group = clap::ArgGroup::new("change").args(["role", "organisations", "allow", "deny"]).required(true).multiple(true))]
    Set {
        /// The user
        name: String,
        /// observer, dispatcher, supervisor or administrator
        #[arg(long)]
        role: Option<Role>,
        /// Numbers such as 1,3, or all
        #[arg(long, value_name = "LIST")]
        organisations: Option<Reach>,
        /// Replaces the rights beyond the role; with no value, there are none
        #[arg(long, value_name = "RIGHTS", value_delimiter = ',', num_args = 0..=1)]
        allow: Option<Vec<Right>>,
        /// Replaces the withheld rights; with no value, there are none
        #[arg(long, value_name = "RIGHTS", value_delimiter = ',', num_args = 0..=1)]
        deny: Option<Vec<Right>>,
    },
    /// Set a new password, which ends the user's sessions
    Password {
        /// The user
        name: String,
    },
    /// Remove a user, and close their sockets
    Remove {
        /// The user
        name: String,
    },
}

#[derive(Debug, Subcommand)]
pub enum TokenCommand {
    /// Make a token, and print it this once
    Add {
        #[command(flatten)]
        new: NewAccount,
        /// Such as 2035-01-01T00:00:00Z [default: never]
        #[arg(long, value_name = "TIME")]
        expires: Option<jiff::Timestamp>,
    },
    /// Print the terms of each token as a line of JSON
    List,
    /// Revoke a token, and close its sockets
    Revoke {
        /// The name that it was made with
        name: String,
    },
}

#[derive(Debug, Subcommand)]
pub enum AuditCommand {
    /// Check the chain of hashes, and print its head
    Verify {
        /// A head printed earlier, which must still be in the chain
        #[arg(long, value_name = "HASH")]
        head: Option<String>,
    },
    /// Print the latest entries as lines of JSON, oldest first
    Show {
        /// How many
        #[arg(long, value_name = "N", default_value_t = 100)]
        last: u32,
    },
}

/// Whoever can open the database has every right anyway.
pub async fn user(Targeted { command, target }: Targeted<UserCommand>) -> Result<()> {
    let database = target.open().await?;
    let (register, root) = (Register::new(database.clone()), Grant::everything());
    let (action, details) = match command {
        UserCommand::List => return print(register.list(&root, AccountKind::User).await?),
        UserCommand::Add(NewAccount { name, role, organisations, allow, deny }) => {
            let (allow, deny) = (allow.into_iter().collect(), deny.into_iter().collect());
            let new = NewUser { name, password: read_password()?, role, allow, deny, organisations };
            ("user add", json!(register.add_user(&root, new).await?))
        }
        UserCommand::Set { name, role, organisations, allow, deny } => {
            let [allow, deny] = [allow, deny].map(|rights| Some(rights?.into_iter().collect()));
            let change = UserChange { password: None, role, allow, deny, organisations };
            ("user set", json!(register.change_user(&root, &name, change).await?))
        }
        UserCommand::Password { name } => {
            register.get(&root, AccountKind::User, &name).await?;
            let change = UserChange { password: Some(read_password()?), ..UserChange::default() };
            ("user password", json!({ "name": register.change_user(&root, &name, change).await?.name }))
        }
        UserCommand::Remove { name } => {
            register.remove(&root, AccountKind::User, &name).await?;
            ("user remove", json!({ "name": name }))
        }
    };
    audit(&database, action, details).await
}

pub async fn token(Targeted { command, target }: Targeted<TokenCommand>) -> Result<()> {
    let database = target.open().await?;
    let (register, root) = (Register::new(database.clone()), Grant::everything());
    match command {
        TokenCommand::List => print(register.list(&root, AccountKind::Token).await?),
        TokenCommand::Add { new: NewAccount { name, role, organisations, allow, deny }, expires } => {
            let (allow, deny) = (allow.into_iter().collect(), deny.into_iter().collect());
            let new = NewToken { name, role, allow, deny, organisations, expires };
            let (account, secret) = register.add_token(&root, new).await?;
            say(secret);
            audit(&database, "token add", json!(account)).await
        }
        TokenCommand::Revoke { name } => {
            register.remove(&root, AccountKind::Token, &name).await?;
            audit(&database, "token revoke", json!({ "name": name })).await
        }
    }
}

pub async fn audit_log(Targeted { command, target }: Targeted<AuditCommand>) -> Result<()> {
    let log = AuditLog::new(target.open().await?);
    match command {
        AuditCommand::Show { last } => print(log.list(&Reach::All, None, last).await?.into_iter().rev()),
        AuditCommand::Verify { head } => {
            let verdict = log.verify(head.as_deref()).await?;
            if let Some(fault) = verdict.fault {
                bail!("the audit log is not sound: {fault}");
            }
            say(format_args!("entries: {}\nhead: {}", verdict.entries, verdict.head));
            Ok(())
        }
    }
}

/// Records a change that was made on the command line.
pub async fn audit(database: &Database, action: &str, details: Value) -> Result<()> {
    let appended = AuditLog::new(database.clone()).append(&[Action::new(action, details)]).await;
    appended.context("the change is made, but is not in the audit log")
}

fn print(objects: impl IntoIterator<Item = impl serde::Serialize>) -> Result<()> {
    objects.into_iter().try_for_each(|object| Ok(serde_json::to_string(&object).map(say)?))
}

/// Never from an argument, which other users of the machine could read.
fn read_password() -> Result<Password> {
    if io::stdin().is_terminal() {
        let password = rpassword::prompt_password("Password: ")?;
        ensure!(password == rpassword::prompt_password("Again: ")?, "the two passwords differ");
        return Ok(password.as_str().into());
    }
    let line = io::stdin().lines().next().context("give the password as one line on standard input")?;
    Ok(line.context("cannot read the password")?.trim_start_matches('\u{feff}').into())
}
