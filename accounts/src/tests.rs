use std::{net::IpAddr, pin::pin, task::Context, task::Waker};

use jiff::{SignedDuration, Timestamp};
use r6dc_service::Token;
use r6dc_store::{Database, sql};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio_util::sync::CancellationToken;

use crate::*;

const PASSWORD: &str = "räksmörgås på måndag";
const DESK: IpAddr = IpAddr::V4(std::net::Ipv4Addr::LOCALHOST);

fn from<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

async fn keyring(database: &Database) -> Keyring {
    Keyring::open(database.clone(), &Token::try_from("a-secret-for-this-test".to_owned()).unwrap())
        .await
        .unwrap()
}

fn is_revoked(identity: &Identity) -> bool {
    pin!(identity.revoked()).poll(&mut Context::from_waker(Waker::noop())).is_ready()
}

/// A dispatcher who was added by another process, and has signed in.
async fn signed_in() -> (Database, Keyring, String, Identity) {
    let database = Database::for_tests().await;
    let keyring = keyring(&database).await;
    let user = json!({"name": "Desk1", "password": PASSWORD, "role": "dispatcher", "organisations": [1]});
    Register::new(database.clone()).add_user(&Grant::everything(), from(user)).await.unwrap();
    let user = keyring.by_password(" DESK1", PASSWORD.into(), DESK).await.unwrap();
    let (cookie, identity) = keyring.open_session(&user).await.unwrap();
    (database, keyring, cookie, identity)
}

#[tokio::test]
async fn a_session_outlasts_a_restart_and_new_rights_but_not_a_new_password() {
    let (database, _, cookie, _) = signed_in().await;
    let (keyring, root) = (keyring(&database).await, Grant::everything());
    let before = keyring.by_cookie(&cookie).unwrap();
    assert!(!is_revoked(&before));
    keyring.register().change_user(&root, "desk1", from(json!({"role": "observer"}))).await.unwrap();
    keyring.catch_up().await;
    let after = keyring.by_cookie(&cookie).unwrap();
    assert!(is_revoked(&before) && !is_revoked(&after) && !after.grant().rights.contains(&Right::Talk));
    keyring.register().change_user(&root, "desk1", from(json!({"password": PASSWORD}))).await.unwrap();
    keyring.catch_up().await;
    assert!(is_revoked(&after) && keyring.by_cookie(&cookie).is_none());
}

#[tokio::test]
async fn signing_out_lasts_and_leaves_other_sessions_alone() {
    let (database, running, cookie, identity) = signed_in().await;
    let (other_cookie, other) = running.open_session(&identity).await.unwrap();
    assert!(!other.has_csrf_token(&identity.csrf_token().unwrap()));
    running.end_session(&identity).await;
    assert!(is_revoked(&identity) && !is_revoked(&other));
    let restarted = keyring(&database).await;
    assert!(restarted.by_cookie(&cookie).is_none() && restarted.by_cookie(&other_cookie).is_some());
}

#[tokio::test]
async fn an_idle_session_and_a_dated_token_expire_but_an_open_socket_keeps_its_session() {
    let (_database, keyring, cookie, identity) = signed_in().await;
    let hours = |count| Timestamp::now() + SignedDuration::from_hours(count);
    let token = json!({"name": "board", "role": "observer", "organisations": "all", "expires": hours(1)});
    let (_, secret) = keyring.register().add_token(&Grant::everything(), from(token)).await.unwrap();
    let board = keyring.by_token(&secret).await.unwrap();
    let socket = identity.revoked();
    drop(identity);
    for count in [0, 11, 22] {
        keyring.expire(hours(count));
    }
    assert!(is_revoked(&board) && keyring.by_token(&secret).await.is_none());
    drop(socket);
    keyring.expire(hours(33));
    assert!(keyring.by_cookie(&cookie).is_some());
    keyring.expire(hours(33));
    keyring.expire(hours(46));
    assert!(keyring.by_cookie(&cookie).is_none());
}

#[tokio::test]
async fn secrets_are_stored_hashed_and_work_while_the_database_is_down() {
    let (database, keyring, cookie, _) = signed_in().await;
    let token = json!({"name": "board", "role": "observer", "organisations": "all"});
    let (_, secret) = keyring.register().add_token(&Grant::everything(), from(token)).await.unwrap();
    keyring.catch_up().await;
    let everything = "SELECT secret || body FROM accounts UNION SELECT digest || stamp FROM sessions";
    let stored = sql(everything).all::<String>(&database).await.unwrap().concat();
    assert!(stored.contains("$argon2id$v=19$m=19456,t=2,p=1$"), "{stored}");
    assert!([PASSWORD, &secret[5..], &cookie].iter().all(|secret| !stored.contains(secret)));

    database.close().await;
    assert!(keyring.by_cookie(&cookie).is_some() && keyring.by_token(&secret).await.is_some());
    let user = keyring.by_password("desk1", PASSWORD.into(), DESK).await.unwrap();
    assert!(keyring.by_cookie(&keyring.open_session(&user).await.unwrap().0).is_some());
    for (name, password) in [("desk1", "wrong"), ("nobody", PASSWORD), ("board", &secret), ("centre", "")] {
        assert!(matches!(keyring.by_password(name, password.into(), DESK).await, Err(Error::WrongSecret)));
    }
}

#[tokio::test]
async fn a_manager_gives_no_more_than_they_have() {
    let (_database, keyring, ..) = signed_in().await;
    let register = keyring.register();
    let [fire, police] = [1, 3].map(|number| Grant::of(Role::Administrator, from(json!([number]))));
    for (name, allow, organisations, cause) in [
        ("a", json!([]), json!("all"), "organisations that you do not have"),
        ("a", json!([]), json!([1, 3]), "organisations that you do not have"),
        ("a", json!([]), json!([]), "at least one organisation"),
        ("a", json!(["intrusion"]), json!([1]), "right intrusion"),
        ("DESK1", json!([]), json!([1]), "taken"),
        ("centre", json!([]), json!([1]), "taken"),
        ("dеsk1", json!([]), json!([1]), "a name is"),
    ] {
        let new = json!({"name": name, "role": "observer", "allow": allow, "organisations": organisations});
        let error = register.add_token(&fire, from(new)).await.unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(matches!(register.remove(&police, AccountKind::User, "desk1").await, Err(Error::Unknown(..))));
    register.change_user(&Grant::everything(), "desk1", from(json!({"allow": ["intrusion"]}))).await.unwrap();
    let take_over = register.change_user(&fire, "desk1", from(json!({"password": PASSWORD}))).await;
    assert!(matches!(take_over, Err(Error::RightBeyond(Right::Intrusion))));
}

fn action(organisations: Value) -> Action {
    Action { organisations: from(organisations), ..Action::new("POST /calls", json!({"text": "a\u{0}b"})) }
}

#[tokio::test]
async fn any_tampering_with_the_audit_log_is_found() {
    for (tampering, fault) in [
        ("UPDATE audit SET body = replace(body, 'POST', 'GET') WHERE seq = 2", "entry 2 has been changed"),
        ("UPDATE audit SET organisations = ',' WHERE seq = 3", "entry 3 has been changed"),
        ("DELETE FROM audit WHERE seq = 1", "entry 1 is missing"),
        ("DELETE FROM audit WHERE seq = 3", "cut short"),
    ] {
        let database = Database::for_tests().await;
        let (log, one) = (AuditLog::new(database.clone()), [action(json!([1]))]);
        tokio::try_join!(log.append(&one), log.append(&one), log.append(&one)).unwrap();
        let sound = log.verify(None).await.unwrap();
        assert_eq!((sound.entries, &sound.fault), (3, &None));
        assert_eq!(log.verify(Some(&sound.head)).await.unwrap(), sound);
        sql(tampering).run(&database).await.unwrap();
        assert!(log.verify(Some(&sound.head)).await.unwrap().fault.unwrap().contains(fault));
    }
}

#[tokio::test]
async fn the_writer_finishes_at_a_stop_and_a_reader_sees_only_their_own() {
    let (log, stop) = (AuditLog::new(Database::for_tests().await), CancellationToken::new());
    let (writer, work) = AuditWriter::new(log.clone(), stop.clone());
    for organisations in [json!([]), json!([1]), json!([1, 3]), json!([11]), json!([3])] {
        drop(writer.record(action(organisations)));
    }
    stop.cancel();
    work.await;
    for (reader, seen) in
        [(json!("all"), vec![5, 4, 3, 2, 1]), (json!([1]), vec![2]), (json!([1, 3]), vec![5, 3, 2])]
    {
        let entries = log.list(&from(reader), None, 10).await.unwrap();
        assert_eq!(entries.iter().map(|entry| entry.seq).collect::<Vec<_>>(), seen);
    }
}
