use std::{fs, path::Path};

use tempfile::TempDir;

use super::empty_location;
use crate::{
    Database, Location, Value,
    backup::{BackupError, back_up, restore},
    schema, sql,
};

async fn fill(location: &Location, data: &Path) -> Database {
    let database = Database::connect(location.clone(), None).await.unwrap();
    // As an older version left it.
    schema::migrate(&database, |step| step <= 3).await.unwrap();
    let row = |id: i64| -> Vec<Value> {
        let talker = (id % 2 == 0).then_some("é\"'");
        vec![id.into(), "c".into(), talker.into(), 0.into(), 0.into(), 0.into(), "{}".into()]
    };
    let mut transaction = database.begin().await.unwrap();
    let into = "recordings (id, channel, talker, started, ended, bytes, body)";
    transaction.insert(into, (1..=2500).map(row).collect(), "").await.unwrap();
    transaction.commit().await.unwrap();
    for file in ["day/rec-1.au", "pending/rec-1.au", "day/rec-3000.au", "pending/rec-3001.au"] {
        let path = data.join("recordings").join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, file).unwrap();
    }
    database
}

#[tokio::test]
async fn a_backup_of_an_open_database_is_restored_on_either_engine() {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name);
    let source = empty_location(&folder, "data").await;
    let database = fill(&source, &path("data")).await;
    let mut unfinished = database.begin().await.unwrap();
    sql("DELETE FROM recordings").run(&mut unfinished).await.unwrap();
    let copied = back_up(source, &path("data"), &path("backup")).await.unwrap();
    assert_eq!((copied.rows, copied.recordings), (2500, 3));

    for (name, target) in
        [("same", empty_location(&folder, "same").await), ("sqlite", (&path("sqlite")).into())]
    {
        assert_eq!(restore(&path("backup"), target.clone(), &path(name)).await.unwrap(), copied);
        let talkers = sql("SELECT count(*), count(talker), max(talker) FROM recordings");
        let restored = Database::open(target).await.unwrap();
        assert_eq!(talkers.one::<(i64, i64, String)>(&restored).await.unwrap(), (2500, 1250, "é\"'".into()));
        let read = |file| fs::read_to_string(path(name).join("recordings").join(file)).ok();
        assert_eq!(read("day/rec-1.au").as_deref(), Some("day/rec-1.au"));
        assert_eq!(read("pending/rec-1.au"), None, "the part of a file must not replace the whole");
        assert_eq!(read("pending/rec-3000.au").as_deref(), Some("day/rec-3000.au"), "it is not indexed");
    }
}

#[tokio::test]
async fn nothing_is_overwritten_and_nothing_damaged_is_restored() {
    let folder = TempDir::new().unwrap();
    let [data, backup, new] = ["data", "backup", "new"].map(|name| folder.path().join(name));
    let source = empty_location(&folder, "data").await;
    assert!(matches!(back_up(source.clone(), &data, &backup).await, Err(BackupError::Nothing(_))));
    fill(&source, &data).await;
    back_up(source.clone(), &data, &backup).await.unwrap();
    assert!(matches!(back_up(source.clone(), &data, &backup).await, Err(BackupError::FolderInUse(_))));
    assert!(matches!(restore(&backup, source, &data).await, Err(BackupError::DatabaseInUse(_))));
    assert!(matches!(restore(&data, (&new).into(), &new).await, Err(BackupError::NotABackup(_))));
    fs::write(backup.join("recordings/day/rec-1.au"), "other").unwrap();
    assert!(matches!(restore(&backup, (&new).into(), &new).await, Err(BackupError::Damaged(_))));
    assert!(!new.exists());
}
