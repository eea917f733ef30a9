//! Bad input gets a clear error, and disturbs no call.

use std::{
    fs,
    net::{SocketAddr, TcpListener, UdpSocket},
    time::Duration,
};

use reqwest::Method;
use serde_json::{Value, json};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    time::{sleep, timeout},
};

use crate::harness::{PATIENCE, Part, Position, System};

/// Sends bytes on a new connection, and waits until the server closes it.
async fn send_and_close(server: SocketAddr, bytes: &[u8]) {
    let mut stream = TcpStream::connect(server).await.unwrap();
    // The server may reset the connection at any point.
    stream.write_all(bytes).await.ok();
    stream.shutdown().await.ok();
    timeout(PATIENCE, stream.read_to_end(&mut Vec::new())).await.unwrap().ok();
}

async fn send_garbage(system: &System) {
    let mut random = fastrand::Rng::with_seed(6);
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let mut position = Position::open(&system.centre).await;
    for _ in 0..20 {
        let noise: Vec<u8> = (0..random.usize(1..700)).map(|_| random.u8(..)).collect();
        let framed = [&(noise.len() as u32).to_be_bytes()[..], &noise].concat();
        for server in system.tcp_servers() {
            for bytes in [&noise[..], &framed, &[0xff; 8], &[0; 4]] {
                send_and_close(server, bytes).await;
            }
        }
        // Well-formed voice with PTT and squelch set, but from a stranger.
        let header = [0x90, 8, 0, 1, 0, 0, 0, 0, 0, 0, 0, 9, 0x01, 0x67, 0, 1, 0x30, 0, 0, 0];
        let voice = [&header[..], &[0x2a; 160]].concat();
        for circuit in system.udp_servers() {
            for datagram in [&noise[..], &voice, &voice[..30], &[]] {
                udp.send_to(datagram, circuit).unwrap();
            }
        }
        position.send(json!({"type": "no such type"})).await;
        sleep(Duration::from_millis(150)).await;
    }
    position.receives(json!({"type": "error"})).await;
}

#[tokio::test]
async fn garbage_on_every_port_leaves_a_call_undisturbed() {
    let system = System::running().await;
    let radio = system.radio();
    let id = system.call(&radio).await;
    let mut dispatcher = system.dispatcher(&id).await;

    tokio::join!(system.converse(&mut dispatcher, &id, &radio), send_garbage(&system));

    assert_eq!(system.centre.get(&format!("/api/v1/calls/{id}")).await["state"], "connected");
    system.process(Part::Dac).logs("over the limit").await;
}

#[tokio::test]
async fn a_bad_request_is_a_problem_that_names_its_cause() {
    let system = System::running().await;
    let call = |body: &'static str| {
        system
            .centre
            .request(Method::POST, "/api/v1/calls")
            .header("content-type", "application/json")
            .body(body)
    };
    let talk = system.simulator.request(Method::POST, &format!("/radios/{}/talk", system.radio().address));
    for (request, cause) in [
        (call("{\"to\": [\"12\"]}"), "nine digits"),
        (call("{\"to\": "), "line 1"),
        (talk.body("words"), "not a WAV"),
    ] {
        let response = request.send().await.unwrap();
        assert!(response.status().is_client_error(), "{cause}");
        assert_eq!(response.headers()["content-type"], "application/problem+json");
        let problem: Value = response.json().await.unwrap();
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}

#[tokio::test]
async fn a_port_in_use_is_named() {
    let system = System::new().await;
    for part in Part::ALL {
        let address = system.address(part);
        let _taken = TcpListener::bind(address).unwrap();
        let error = system.launch(part, &[]).fails().await;
        assert!(error.contains(&format!("port {} is already in use", address.port())), "{error}");
    }
}

#[tokio::test]
async fn a_bad_configuration_names_the_file_and_the_key() {
    let system = System::new().await;
    for part in Part::ALL {
        let path = system.config(part);
        fs::write(&path, format!("lisen = 1\n{}", fs::read_to_string(&path).unwrap())).unwrap();
        for extra in [&[][..], &["--check"]] {
            let error = system.launch(part, extra).fails().await;
            assert!(error.contains(part.file()) && error.contains("unknown field `lisen`"), "{error}");
        }
        fs::remove_file(&path).unwrap();
        let error = system.launch(part, &[]).fails().await;
        assert!(error.contains(part.file()) && error.contains("r6dc init"), "{error}");
    }
}
