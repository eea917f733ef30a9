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
async fn only_one_centre_claims_a_postgres_database() {
    let database = Database::for_tests().await;
    let claim = database.claim().await.unwrap();
    let refused = matches!(database.claim().await, Err(Error::InUse(_)));
    assert_eq!(refused, database.engine() == Engine::Postgres);
    drop(claim);
    database.claim().await.unwrap();
}

#[test]
fn a_location_never_shows_its_password() {
    let location: Location = "postgres://user:secret@localhost/centre".parse().unwrap();
    assert_eq!(format!("{location:?}"), "postgres://localhost:5432/centre");
    for wrong in ["mysql://user:secret@localhost/centre", "postgres://user:secret@localhost:port/centre"] {
        assert!(!wrong.parse::<Location>().unwrap_err().contains("secret"));
    }
}
