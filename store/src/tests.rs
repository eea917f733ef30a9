//! These run on SQLite, and again on PostgreSQL when the test command names a server.

mod backup;
mod history;

use tempfile::TempDir;

use crate::{backup::tables, *};

/// A place without a database yet, on the engine under test.
async fn empty_location(folder: &TempDir, name: &str) -> Location {
    let url = Location::postgres_for_tests().await;
    url.map_or_else(|| (&folder.path().join(name)).into(), |url| url.parse().unwrap())
}

#[tokio::test]
async fn values_come_back_as_they_went_in_and_a_dropped_transaction_leaves_nothing() {
    let database = Database::for_tests().await;
    let echo = sql("SELECT $1, $2, $3, $4, $5").bind(i64::MIN).bind("é'); --\0").bind(vec![0, 255]);
    let row: (i64, String, Vec<u8>, Option<String>, Json<String>) =
        echo.bind(None::<&str>).bind(Json("\0")).one(&database).await.unwrap();
    assert_eq!(
        row,
        (i64::MIN, "é'); --\u{fffd}".to_owned(), vec![0u8, 255], None::<String>, Json("\0".to_owned()))
    );

    let insert = |number: i64| sql("INSERT INTO runs (first_number) VALUES ($1)").bind(number);
    insert(1).run(&mut database.begin().await.unwrap()).await.unwrap();
    assert_eq!(insert(1).run(&database).await.unwrap(), 1);
    assert!(insert(1).run(&database).await.unwrap_err().is_duplicate());
}

#[tokio::test]
async fn both_engines_have_the_same_steps_tables_and_columns() {
    let names = |engine| schema::steps(engine).iter().map(|it| (it.version, it.name)).collect::<Vec<_>>();
    assert_eq!(names(Engine::Sqlite), names(Engine::Postgres));

    let (folder, postgres) = (TempDir::new().unwrap(), Database::for_tests().await);
    if postgres.engine() == Engine::Sqlite {
        return;
    }
    let sqlite = Database::open(folder.path()).await.unwrap();
    assert_eq!(tables::names(&sqlite).await.unwrap(), tables::names(&postgres).await.unwrap());
    for table in tables::names(&sqlite).await.unwrap() {
        let ours = sql("SELECT name, type FROM pragma_table_info($1) ORDER BY name").bind(&table);
        let theirs = sql("SELECT attname::text, CASE atttypid::regtype::text WHEN 'bigint' THEN 'INTEGER' \
                          WHEN 'bytea' THEN 'BLOB' WHEN 'text' THEN 'TEXT' ELSE '?' END FROM pg_attribute \
                          WHERE attrelid = $1::regclass AND attnum > 0 ORDER BY attname");
        let ours: Vec<(String, String)> = ours.all(&sqlite).await.unwrap();
        assert_eq!(ours, theirs.bind(&table).all(&postgres).await.unwrap(), "{table}");
    }
}

#[tokio::test]
async fn a_database_from_a_newer_version_is_refused_untouched() {
    let folder = TempDir::new().unwrap();
    let location = empty_location(&folder, "data").await;
    let database = Database::connect(location.clone(), None).await.unwrap();
    // It lacks steps that this version has, so that any attempt to migrate would show.
    schema::migrate(&database, |step| step == 1).await.unwrap();
    let newer = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) \
                 VALUES (9999, 'later', TRUE, $1, 0)";
    sql(newer).bind(vec![0]).run(&database).await.unwrap();
    let tables = tables::names(&database).await.unwrap();
    database.close().await;
    let bytes = || std::fs::read(folder.path().join("data/centre.db")).ok();
    let before = bytes();

    let error = Database::open(location.clone()).await.unwrap_err();
    assert!(matches!(error, Error::Newer { step: 9999, .. }), "{error}");
    assert!(bytes() == before);
    assert_eq!(tables::names(&Database::connect(location, None).await.unwrap()).await.unwrap(), tables);
}

#[tokio::test]
async fn only_one_centre_runs_on_a_postgres_database() {
    let database = Database::for_tests().await;
    let begin = || crate::Run::begin(database.location().clone());
    let first = begin().await.unwrap();
    assert_eq!(matches!(begin().await, Err(Error::InUse(_))), database.engine() == Engine::Postgres);
    let number = first.first_number();
    drop(first);
    assert!(begin().await.unwrap().first_number() >> 32 > number >> 32);
}

#[tokio::test]
async fn a_later_run_on_postgres_ends_the_writes_of_an_earlier_one() {
    let database = Database::for_tests().await;
    let begin = || crate::Run::begin(database.location().clone());
    let write = |body| {
        sql("INSERT INTO settings (network, body) VALUES ('main', $1) ON CONFLICT (network) DO UPDATE SET body = $1").bind(body)
    };
    let earlier = begin().await.unwrap();
    let stale = earlier.database().clone();
    let mut open = stale.begin().await.unwrap();
    write("open").run(&mut open).await.unwrap();
    // The lock goes, as after a freeze, but the connections stay.
    drop(earlier);
    if database.engine() == Engine::Sqlite {
        // The lock on the data folder keeps a later run from beginning.
        return open.commit().await.unwrap();
    }

    let later = begin().await.unwrap();
    write("later").run(later.database()).await.unwrap();
    assert!(open.commit().await.is_err() && write("stale").run(&stale).await.is_err());
    assert_eq!(sql("SELECT body FROM settings").one::<String>(&database).await.unwrap(), "later");
}

#[test]
fn a_location_never_shows_its_password() {
    let location: Location = "postgres://user:secret@localhost/centre".parse().unwrap();
    assert_eq!(format!("{location:?}"), "postgres://localhost:5432/centre");
    for wrong in ["mysql://user:secret@localhost/centre", "postgres://user:secret@localhost:port/centre"] {
        assert!(!wrong.parse::<Location>().unwrap_err().contains("secret"));
    }
}
