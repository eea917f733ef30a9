use jiff::Timestamp;
use r6dc_dcs::{Event, NetworkConfig};
use r6dc_store::Database;
use r6dc_tetrapol::{Address, OrganisationId, Scope};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{owners::Owners, units::Units, *};

fn from<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

fn networks() -> Vec<NetworkConfig> {
    from(json!([{"id": "main", "dac": "dac:1", "organisation": [
        {"id": 1, "addresses": ["1015"], "groups": [101, 401]},
        {"id": 2, "addresses": ["1016"], "groups": [201, 401]},
    ]}]))
}

/// A fire engine and an ambulance. Only the fire service has a status table.
pub(crate) fn region() -> Roster {
    let tables: Vec<_> = from(json!([{"organisation": 1, "name": "Fire", "codes": [
        {"code": 4, "label": "On scene", "category": "on_scene"},
        {"code": 5, "label": "Call me", "category": "request_to_talk"},
    ]}]));
    let aliases = from(json!({"101510001": "Engine 1", "101620001": "Medic 1"}));
    seed(&tables, &aliases).unwrap().owned_by(Owners(networks().into()))
}

async fn open(database: &Database) -> Fleet {
    Fleet::open(database.clone(), &networks(), Some(&region())).await.unwrap()
}

fn engine() -> Address {
    "101510001".parse().unwrap()
}

fn only(organisation: u8) -> Within {
    Within(OrganisationId::new(organisation).map(Scope::from))
}

fn listed(fleet: &Fleet) -> Vec<String> {
    fleet.roster().entries(&Within::ALL).map(|entry| entry.to_string()).collect()
}

async fn import(fleet: &Fleet, rows: &str, options: Value, within: Within) -> Result<[usize; 4], Error> {
    let report =
        fleet.import(format!("address,alias,org,channel\n{rows}").into(), from(options), within).await?;
    Ok([report.added, report.changed, report.unchanged, report.removed])
}

fn status(address: Address, code: u8) -> Event {
    Event::MessageUpdated {
        message: from(json!({
            "id": "message-1", "network": "main", "direction": "in", "from": address, "cell": 2, "status": code,
            "priority": "routine", "application": 0, "encrypt": false, "state": "received",
            "time": Timestamp::from_second(code.into()).unwrap(),
        })),
    }
}

#[tokio::test]
async fn the_seed_is_used_once_and_changes_outlive_a_restart() {
    let database = Database::for_tests().await;
    assert!(Fleet::open(database.clone(), &[], None).await.is_err());
    let fleet = open(&database).await;
    let rows = "101510001,Ladder 1\n,North,,main-tg-101";
    assert_eq!(import(&fleet, rows, json!({"replace": true}), Within::ALL).await.unwrap(), [1, 1, 0, 1]);
    fleet.lock_units().handle_event(&fleet.roster(), Timestamp::UNIX_EPOCH, &status(engine(), 4));
    fleet.save_units().await.unwrap();
    assert!(fleet.lock_units().unsaved().is_empty());
    let again = open(&database).await;
    assert_eq!(
        listed(&again),
        ["101510001  Ladder 1  (organisation 1)", "main-tg-101  North  (organisation 1)"]
    );
    assert_eq!(again.unit(engine()).unwrap().status.unwrap().label.unwrap().as_str(), "On scene");
}

#[tokio::test]
async fn a_preview_a_bad_file_and_a_dead_database_change_nothing() {
    let database = Database::for_tests().await;
    let fleet = open(&database).await;
    let (before, rows) = (listed(&fleet), "101510001,Engine 1\n101510002,Engine 2");
    assert_eq!(import(&fleet, rows, json!({"preview": true}), Within::ALL).await.unwrap(), [1, 0, 1, 0]);
    assert!(import(&fleet, &format!("{rows}\nx,y"), json!({}), Within::ALL).await.is_err());
    assert!(import(&fleet, "", json!({"replace": true}), Within::ALL).await.is_err());
    assert_eq!(listed(&open(&database).await), before);
    database.close().await;
    assert!(matches!(import(&fleet, rows, json!({}), Within::ALL).await, Err(Error::Database(_))));
    assert_eq!(listed(&fleet), before);
}

#[tokio::test]
async fn two_processes_lose_none_of_each_others_changes() {
    let database = Database::for_tests().await;
    let (centre, command) = (open(&database).await, open(&database).await);
    let add = async |fleet, first: u32| {
        for address in first..first + 10 {
            import(fleet, &format!("{address},A"), json!({}), Within::ALL).await.unwrap();
        }
    };
    tokio::join!(add(&centre, 420_000_000), add(&command, 421_000_000));
    centre.refresh().await.unwrap();
    assert_eq!(listed(&centre).len(), 22);
}

#[tokio::test]
async fn an_organisation_reads_and_changes_only_its_own() {
    let fleet = open(&Database::for_tests().await).await;
    for foreign in ["101620001,A", "101620009,A,1", "420292799,A,1", "101510001,A,2", ",A,1,main-tg-201"] {
        let error = import(&fleet, foreign, json!({}), only(1)).await.unwrap_err().to_string();
        assert!(error.starts_with("line 2") && error.contains("organisations"), "{error}");
    }
    let own = "101510002,Engine 2\n,Shared,,main-tg-401";
    assert_eq!(import(&fleet, own, json!({"replace": true}), only(1)).await.unwrap(), [2, 0, 0, 1]);
    let mut roster = Roster::clone(&fleet.roster());
    let expected =
        "\u{feff}address,alias,organisation,channel\r\n101620001,Medic 1,2,\r\n,Shared,,main-tg-401\r\n";
    assert_eq!(roster.export(&only(2)), expected);
    let other = Key::Radio("101510002".parse().unwrap());
    assert!(matches!(roster.remove(&other, &only(2)), Err(Error::NotFound(_))));
    let (fire, empty) = (OrganisationId::new(1).unwrap(), from(json!({"name": "Mine", "codes": []})));
    assert!(roster.status_table(fire, &only(2)).is_err() && roster.status_table(fire, &only(1)).is_ok());
    assert!(matches!(roster.put_status_table(fire, empty, &only(2)), Err(Error::Forbidden(_))));
}

#[test]
fn a_request_to_talk_leaves_the_status_as_it_was() {
    let (roster, mut units) = (region(), Units::default());
    let mut send =
        |address, code| units.handle_event(&roster, Timestamp::UNIX_EPOCH, &status(address, code)).unwrap().1;
    send(engine(), 4);
    let unit = send(engine(), 5);
    assert_eq!(unit.status.map(|it| (it.code, it.category)), Some((4, Category::OnScene)));
    assert_eq!((unit.activity.unwrap().kind, unit.cell.unwrap().get()), (ActivityKind::RequestToTalk, 2));
    let medic = send("101620001".parse().unwrap(), 5).status.unwrap();
    assert_eq!((medic.code, medic.label, medic.category), (5, None, Category::Other));
    let unlisted = send("101510099".parse().unwrap(), 4);
    assert_eq!((unlisted.alias, unlisted.status.unwrap().category), (None, Category::OnScene));
}

#[test]
fn a_few_changes_are_told_singly_and_a_large_import_in_two_events() {
    let told = |count: u32| {
        let mut after = region();
        for number in 0..count {
            let key = Key::Radio(Address::new(101_600_000 + number).unwrap());
            after.put(&key, from(json!({"alias": "Medic"})), &Within::ALL).unwrap();
        }
        let events = event::of_roster(&region(), &after, &Units::default());
        assert!(
            events.iter().all(|(it, scope)| json!(it)["type"] == it.kind() && json!(scope) == json!([2]))
        );
        events.iter().map(|(event, _)| event.kind()).collect::<Vec<_>>()
    };
    assert_eq!(told(1), ["directory.updated", "unit.updated"]);
    assert_eq!(told(5000), ["directory.replaced", "unit.replaced"]);
}

#[test]
fn radios_outside_the_directory_are_bounded() {
    let (roster, mut units) = (region(), Units::default());
    let mut event = status(engine(), 4);
    for number in 0..=20_001 {
        units.handle_event(&roster, Timestamp::UNIX_EPOCH, &event);
        let Event::MessageUpdated { message } = &mut event else { unreachable!() };
        message.from = Address::new(420_000_000 + number);
    }
    assert!(units.forget_surplus(&roster));
    assert_eq!(units.all(&roster, None).count(), 18_002);
    assert!(units.unit(&roster, engine()).unwrap().status.is_some());
}
