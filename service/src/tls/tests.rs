use std::{fs, path::Path};

use jiff::{Timestamp, ToSpan};
use tempfile::TempDir;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
};

use super::*;

fn made_at(now: Timestamp) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in trial_files(&[], now).unwrap() {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn end(own: &TempDir, part: &str, trusted: &TempDir, peer: Option<&str>) -> MutualFiles {
    MutualFiles {
        certificate: own.path().join(format!("{part}.pem")),
        key: own.path().join(format!("{part}-key.pem")),
        trust: trusted.path().join("authority.pem"),
        peer: peer.map(str::to_owned),
    }
}

/// What the client and the server each make of a connection on which the server sends 7.
async fn meet(client: MutualFiles, server: MutualFiles) -> [String; 2] {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let connector = client.connector("tls", &address.to_string()).unwrap();
    let client = async {
        let mut stream = connector.connect(TcpStream::connect(address).await?).await?;
        stream.read_u8().await.map(|byte| byte.to_string())
    };
    let server = async {
        let mut stream = server.acceptor("tls").unwrap().accept(listener.accept().await?.0).await?;
        stream.write_u8(7).await?;
        stream.flush().await.map(|()| "sent".to_owned())
    };
    <[_; 2]>::from(tokio::join!(client, server))
        .map(|it| it.unwrap_or_else(|error| connector.explain(&error)))
}

#[tokio::test]
async fn both_ends_name_the_certificate_that_is_refused() {
    let now = Timestamp::now();
    let [ours, foreign, old] = [now, now - 1.hour(), now - 10_000.hours()].map(made_at);
    let centre = |own, trusted, peer| end(own, "centre", trusted, peer);
    let dac = |own, trusted, peer| end(own, "dac", trusted, peer);
    assert_eq!(meet(centre(&ours, &ours, None), dac(&ours, &ours, Some("centre"))).await, ["7", "sent"]);

    for (client, server, culprit, reason) in [
        (centre(&foreign, &ours, None), dac(&ours, &ours, None), "centre", "no trusted authority"),
        (centre(&old, &ours, None), dac(&ours, &old, None), "centre", "it has expired"),
        (centre(&ours, &ours, None), dac(&ours, &ours, Some("north")), "centre", "not made out to north"),
        (centre(&ours, &ours, None), dac(&foreign, &ours, None), "dac", "no trusted authority"),
        (centre(&ours, &ours, Some("south")), dac(&ours, &ours, None), "dac", "not made out to south"),
    ] {
        let [client, server] = meet(client, server).await;
        let (refuser, refused) = if culprit == "dac" { (client, server) } else { (server, client) };
        let name = refused.strip_prefix("the other end refuses our certificate ").expect(&refused);
        assert!(name.starts_with(&format!("for {culprit}, localhost (SHA-256 ")), "{name}");
        assert!(refuser.contains(name) && refuser.contains(reason), "{refuser}");
    }
}

fn load(folder: &Path, certificate: &str, key: &str) -> Result<Arc<Identity>, String> {
    let mut files = ServerFiles { certificate: certificate.into(), key: key.into() };
    files.resolve_paths(folder);
    files.load().map_err(|error| error.to_string())
}

#[test]
fn a_wrong_file_is_named_with_its_fault() {
    let folder = made_at(Timestamp::now());
    let path = folder.path();
    let pem = fs::read_to_string(path.join("centre.pem")).unwrap();
    fs::write(path.join("short.pem"), &pem[..200]).unwrap();
    fs::write(path.join("binary.der"), [0x30, 0x82, 0x01, 0xff]).unwrap();
    fs::write(path.join("locked.pem"), "-----BEGIN ENCRYPTED PRIVATE KEY-----").unwrap();
    for (certificate, key, setting, fault) in [
        ("absent.pem", "centre-key.pem", "tls.certificate", "absent.pem cannot be read"),
        ("centre-key.pem", "centre.pem", "tls.certificate", "centre-key.pem holds no block"),
        ("short.pem", "centre-key.pem", "tls.certificate", "short.pem is damaged"),
        ("binary.der", "centre-key.pem", "tls.certificate", "binary.der is not PEM"),
        ("centre.pem", "centre.pem", "tls.key", "centre.pem holds no whole block"),
        ("centre.pem", "locked.pem", "tls.key", "locked.pem is locked"),
        ("centre.pem", "dac-key.pem", "tls.key", "dac-key.pem is not the key of"),
    ] {
        let error = load(path, certificate, key).unwrap_err();
        assert!(error.starts_with(setting) && error.contains(fault), "{error}");
    }
    assert!(trial_files(&["https://host:8080".into()], Timestamp::now()).is_err());
}

#[test]
fn one_file_from_a_windows_editor_may_hold_both_and_may_be_renewed() {
    let folder = made_at(Timestamp::now());
    let path = folder.path();
    let read = |name: &str| fs::read_to_string(path.join(name)).unwrap();
    let both = format!("\u{feff}{}{}", read("centre.pem"), read("centre-key.pem")).replace('\n', "\r\n");
    fs::write(path.join("both.pem"), both).unwrap();
    let identity = load(path, "both.pem", "both.pem").unwrap();
    assert!(!identity.reload().unwrap());
    fs::write(path.join("both.pem"), read("dac.pem")).unwrap();
    assert!(identity.reload().is_err());
    fs::write(path.join("both.pem"), read("dac.pem") + &read("dac-key.pem")).unwrap();
    assert!(identity.reload().unwrap());
}
