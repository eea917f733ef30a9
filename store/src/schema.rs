//! Bringing the tables up to this version.

use r6dc_migrations::Step;
use sqlx::{
    SqlSafeStr,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
};

use crate::{Database, Engine, Error, Result, database::Pool, sql};

pub(crate) fn steps(engine: Engine) -> Vec<Step> {
    match engine {
        Engine::Sqlite => r6dc_migrations::sqlite(),
        Engine::Postgres => r6dc_migrations::postgres(),
    }
}

/// The versions of the steps that the database has taken. Fails if this program does not know one of them.
pub(crate) async fn applied(database: &Database) -> Result<Vec<i64>> {
    let exists = match database.engine() {
        Engine::Sqlite => "SELECT count(*) FROM sqlite_schema WHERE name = '_sqlx_migrations'",
        Engine::Postgres => "SELECT to_regclass('_sqlx_migrations') IS NOT NULL",
    };
    if !sql(exists).one::<bool>(database).await.map_err(|cause| cannot_open(database, cause))? {
        return Ok(Vec::new());
    }
    let versions = sql("SELECT version FROM _sqlx_migrations ORDER BY version").all(database).await?;
    let known = steps(database.engine());
    match versions.iter().rfind(|&&version| known.iter().all(|step| step.version != version)) {
        Some(&step) => Err(Error::Newer { location: database.location().to_string(), step }),
        None => Ok(versions),
    }
}

/// Takes the wanted steps that are missing, each in a transaction of its own.
pub(crate) async fn migrate(database: &Database, wanted: impl Fn(i64) -> bool) -> Result<()> {
    applied(database).await?;
    let migrations = steps(database.engine()).into_iter().filter(|step| wanted(step.version)).map(|step| {
        Migration::new(step.version, step.name.into(), MigrationType::Simple, step.sql.into_sql_str(), false)
    });
    let migrator = Migrator::with_migrations(migrations.collect());
    let outcome = match database.pool() {
        Pool::Sqlite(pool) => {
            // The mode stays with the file. In it, readers and the writer do not wait for each other.
            sql("PRAGMA journal_mode = WAL").run(database).await.map_err(|it| cannot_open(database, it))?;
            migrator.run(pool).await
        }
        Pool::Postgres(pool) => migrator.run(pool).await,
    };
    outcome.map_err(|cause| match cause {
        MigrateError::VersionMismatch(step) => {
            cannot_open(database, format!("its schema step {step} is not the one that this version knows"))
        }
        cause => cannot_open(database, cause),
    })
}

fn cannot_open(database: &Database, cause: impl ToString) -> Error {
    Error::Open { location: database.location().to_string(), cause: cause.to_string() }
}
