use jiff::{Timestamp, tz::TimeZone};

use crate::{Database, history::*, sql};

fn entry(kind: Kind, number: i64, second: i64, change: impl FnOnce(&mut Entry)) -> (Key, Entry) {
    let mut entry = Entry::new(kind, number.to_string(), Timestamp::from_second(second).unwrap());
    change(&mut entry);
    (Key::new(kind, number), entry)
}

async fn store(database: &Database, entries: &[(Key, Entry)]) {
    let mut transaction = database.begin().await.unwrap();
    save(&mut transaction, entries).await.unwrap();
    transaction.commit().await.unwrap();
}

/// The ids that all pages hold.
async fn found(database: &Database, page: u16, change: impl FnOnce(&mut Search)) -> String {
    let (mut search, mut ids, mut cursor) = (Search::default(), Vec::new(), None);
    change(&mut search);
    while let entries @ [.., (last, _)] = search.run(database, cursor, page).await.unwrap().as_slice() {
        cursor = Some(*last);
        ids.extend(entries.iter().map(|(_, entry)| entry.id.clone()));
    }
    ids.join(" ")
}

fn words(text: &str) -> Words {
    text.to_owned().try_into().unwrap()
}

#[tokio::test]
async fn a_search_finds_by_time_kind_channel_radio_words_and_organisation() {
    let database = Database::for_tests().await;
    let entries = [
        entry(Kind::Call, 1, 10, |it| (it.to, it.organisations) = (vec!["101510001".into()], vec![1])),
        entry(Kind::Message, 2, 20, |it| {
            (it.text, it.organisations) = (Some("Feu rue de l'Église 12, Hauptstraße".into()), vec![1, 3]);
        }),
        entry(Kind::Message, 3, 20, |it| {
            (it.text, it.organisations) = (Some("101510001 feuille 123".into()), vec![11])
        }),
        // The wall clock was stepped back.
        entry(Kind::Recording, 4, 5, |it| {
            (it.channel, it.from) = (Some("a_b-tg-1".into()), Some("101510001".into()))
        }),
    ];
    store(&database, &entries).await;
    let time = |second| Timestamp::from_second(second).ok();
    assert_eq!(found(&database, 1, |_| {}).await, "3 2 1 4");
    assert_eq!(found(&database, 1, |it| (it.from, it.to) = (time(10), time(20))).await, "1");
    assert_eq!(found(&database, 1, |it| it.kind = Some(Kind::Message)).await, "3 2");
    assert_eq!(found(&database, 1, |it| it.radio = Some("101510001".into())).await, "1 4");
    for (channel, ids) in [("a_b-tg-1", "4"), ("A_B-tg-1", ""), ("a_b-tg", ""), ("%", "")] {
        assert_eq!(found(&database, 1, |it| it.channel = Some(channel.into())).await, ids, "{channel}");
    }
    for (organisations, ids) in [(vec![1], "2 1"), (vec![1, 3, 11], "3 2 1"), (vec![], "")] {
        assert_eq!(found(&database, 2, |it| it.organisations = Some(organisations)).await, ids);
    }
    for (text, ids) in [
        ("EGLISE feu", "2"),
        ("haupt", "2"),
        ("HAUPTSTRASSE", "2"),
        ("hauptstrasser", ""),
        ("12", "2"),
        ("feu 123", ""),
        ("101510001", "3 1 4"),
        ("'; -- rue %", "2"),
    ] {
        assert_eq!(found(&database, 1, |it| it.words = words(text)).await, ids, "{text}");
    }
    assert!(Words::try_from("%".to_owned()).is_err());
}

#[tokio::test]
async fn a_search_follows_changes_and_a_removal_leaves_nothing() {
    let database = Database::for_tests().await;
    let named = |second, alias: &str| entry(Kind::Call, 1, second, |it| it.alias = Some(alias.into()));
    store(&database, &[named(0, "Engine 1")]).await;
    let mut transaction = database.begin().await.unwrap();
    remove(&mut transaction, Key::new(Kind::Call, 1)).await.unwrap();
    let rows = sql("SELECT (SELECT count(*) FROM history) + (SELECT count(*) FROM history_terms)");
    assert_eq!(rows.one::<i64>(&mut transaction).await.unwrap(), 0);
    drop(transaction);

    for second in [0, 1] {
        store(&database, &[named(second, "Ladder 1")]).await;
        assert_eq!(found(&database, 9, |it| it.words = words("1 ladder")).await, "1");
        assert_eq!(found(&database, 9, |it| it.words = words("engine")).await, "");
    }
}

#[tokio::test]
async fn terms_that_are_each_common_find_just_their_intersection() {
    let database = Database::for_tests().await;
    let alias = |number: i64| Some(format!("a{} b{}", number % 2, number % 3));
    let entries: Vec<_> =
        (0..1800).map(|it| entry(Kind::Call, it, it / 7, |entry| entry.alias = alias(it))).collect();
    store(&database, &entries).await;
    let expected: Vec<_> = (0..1800).rev().filter(|it| it % 6 == 5).map(|it| it.to_string()).collect();
    assert_eq!(found(&database, 70, |it| it.words = words("a1 b2")).await, expected.join(" "));
}

#[test]
fn no_cell_runs_as_a_formula_whichever_separator_the_spreadsheet_expects() {
    for text in
        ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "\r=1", "＝1", "a;=1", "a,=1", "a\n=1", "a;\"=1\"", "\"=1"]
    {
        for separator in [Separator::Comma, Separator::Semicolon] {
            let (_, entry) =
                entry(Kind::Message, 1, 0, |it| (it.text, it.alias) = (Some(text.into()), Some(text.into())));
            let row = Csv { zone: TimeZone::UTC, separator }.row(entry);
            let starts =
                row.split([',', ';', '\t', '\r', '\n']).map(|cell| cell.trim_start_matches([' ', '"']));
            assert!(!starts.into_iter().any(|cell| cell.starts_with(['=', '+', '-', '@', '＝'])), "{row}");
        }
    }
    assert_eq!(defuse("A-12, 1+1=2 @ 5"), "A-12, 1+1=2 @ 5");
}

#[test]
fn an_export_states_its_zone_and_tells_the_two_passes_of_the_autumn_hour_apart() {
    let csv = Csv { zone: TimeZone::get("Europe/Paris").unwrap(), separator: Separator::Comma };
    let first = "2030-10-27T00:30:00Z".parse::<Timestamp>().unwrap().as_second();
    let row = |second| csv.row(entry(Kind::Message, 1, second, |it| it.text = Some("a \"b\"".into())).1);
    assert_eq!(
        row(first),
        "2030-10-27T02:30:00.000+02:00,,Europe/Paris,message,1,,,,,,,\"a \"\"b\"\"\",,,,\r\n"
    );
    assert!(row(first + 3600).starts_with("2030-10-27T02:30:00.000+01:00,"));
}
