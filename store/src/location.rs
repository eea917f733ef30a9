//! Where a database is.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
    sync::atomic::{AtomicU32, Ordering},
    time::SystemTime,
};

use serde::Deserialize;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, postgres::PgConnectOptions};

/// The environment variable through which the test command names its PostgreSQL server.
pub const TEST_SERVER: &str = "R6DC_TEST_POSTGRES";

/// A data folder, which holds a SQLite file, or a PostgreSQL URL. It never prints a password.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub enum Location {
    Folder(PathBuf),
    Postgres(Box<PgConnectOptions>),
}

impl Location {
    /// The URL of a new, empty schema on the test command's PostgreSQL server, if there is one.
    ///
    /// # Panics
    /// If that server does not work.
    pub async fn postgres_for_tests() -> Option<String> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let url = std::env::var(TEST_SERVER).ok().filter(|url| !url.is_empty())?;
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let schema = format!("test_{time}_{}_{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let create = async {
            let mut connection = url.parse::<PgConnectOptions>()?.connect().await?;
            sqlx::raw_sql(AssertSqlSafe(format!("CREATE SCHEMA {schema}"))).execute(&mut connection).await?;
            connection.close().await
        };
        create.await.unwrap_or_else(|error| panic!("the server in {TEST_SERVER} does not work: {error}"));
        let separator = if url.contains('?') { '&' } else { '?' };
        Some(format!("{url}{separator}options=-csearch_path%3D{schema}"))
    }

    pub(crate) fn file_in(folder: &Path) -> PathBuf {
        folder.join("centre.db")
    }
}

impl FromStr for Location {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        if !["postgres://", "postgresql://"].iter().any(|scheme| url.starts_with(scheme)) {
            return Err("write a URL such as postgres://USER:PASSWORD@HOST/DATABASE, or leave the setting \
                        out to use SQLite"
                .to_owned());
        }
        let options = url.parse().map_err(|error| format!("this is not a PostgreSQL URL: {error}"))?;
        Ok(Self::Postgres(Box::new(options)))
    }
}

impl TryFrom<String> for Location {
    type Error = String;

    fn try_from(url: String) -> Result<Self, String> {
        url.parse()
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Location {
    fn from(folder: &P) -> Self {
        Self::Folder(folder.as_ref().to_owned())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Folder(folder) => Self::file_in(folder).display().fmt(f),
            Self::Postgres(it) => {
                let name = it.get_database().unwrap_or(it.get_username());
                write!(f, "postgres://{}:{}/{name}", it.get_host(), it.get_port())
            }
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
