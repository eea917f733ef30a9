//! Every route of the OpenAPI document is closed to no token, to the wrong role and to the wrong organisation.

use std::net::UdpSocket;

use reqwest::Method;
use serde_json::{Value, json};

use super::{INTRUSIVE, PASSWORD, answer, chief, cookie_of, holder, read_until, stranger};
use crate::harness::{Api, Clip, Position, System, id};

const ROLES: [(&str, &[&str]); 4] = [
    ("observer", &["view", "listen"]),
    ("dispatcher", &["talk", "dispatch", "replay"]),
    ("supervisor", &["override", "export", "manage_fleet", "manage_network", "audit"]),
    ("administrator", &["manage_accounts", "manage_system"]),
];

struct Route {
    method: Method,
    /// Without `/api/v1`.
    pattern: String,
    path: String,
}

impl Route {
    fn area(&self) -> &str {
        self.pattern.split('/').nth(1).unwrap()
    }

    fn is_open(&self) -> bool {
        matches!(self.area(), "healthz" | "readyz")
            || self.method == Method::POST && self.pattern == "/session"
    }

    /// The rules of docs/security.md, stated apart from the centre's own table. `None` is the caller's own business.
    fn right(&self) -> Option<&'static str> {
        let reads = self.method == Method::GET;
        Some(match (self.area(), self.pattern.rsplit('/').next().unwrap()) {
            ("session" | "password" | "preferences", _) => return None,
            ("users" | "tokens", _) => "manage_accounts",
            ("webhooks" | "simulator", _) | (_, "trace") => "manage_system",
            ("audit", _) => "audit",
            (_, "export") => "export",
            ("recordings", _) | (_, "replay") => "replay",
            ("position", _) => "listen",
            _ if reads => "view",
            (_, "listen") => "ambience_listening",
            ("intrusions", _) => "intrusion",
            ("clearings", _) => "remote_clearing",
            ("forwards", _) => "export",
            ("directory" | "status-tables", _) => "manage_fleet",
            ("networks", _) | (_, "manual-key") => "manage_network",
            _ => "dispatch",
        })
    }

    fn concerns_all_organisations(&self) -> bool {
        matches!(self.area(), "webhooks" | "metrics" | "media" | "simulator")
            || self.pattern.ends_with("/trace")
            || self.pattern == "/audit/verify"
            || self.area() == "networks" && self.method != Method::GET
    }

    fn at(&self, object: &str) -> String {
        let parts = self.path.split('/').map(|part| if part.starts_with('{') { object } else { part });
        parts.collect::<Vec<_>>().join("/")
    }

    async fn ask(&self, client: &Api, path: &str, body: &Value) -> (u16, String) {
        let request = client.request(self.method.clone(), path);
        answer(if let Some(file) = body.as_str() {
            request.body(file.to_owned())
        } else {
            request.json(body)
        })
        .await
    }
}

async fn routes(centre: &Api) -> Vec<Route> {
    let document = centre.get("/api/openapi.json").await;
    let mut routes = Vec::new();
    for (path, item) in document["paths"].as_object().unwrap() {
        for method in item.as_object().unwrap().keys().filter(|key| *key != "parameters") {
            let pattern = path.trim_start_matches("/api/v1").to_owned();
            routes.push(Route {
                method: method.to_uppercase().parse().unwrap(),
                pattern,
                path: path.clone(),
            });
        }
    }
    assert!(routes.len() > 90, "the document has only {} operations", routes.len());
    routes.retain(|route| !route.is_open());
    routes
}

#[tokio::test]
async fn every_route_is_closed_to_no_token_and_to_the_wrong_role() {
    let mut system = System::new().await;
    system.start(crate::harness::Part::Centre).await;
    let centre = &system.centre;
    let signed_in = stranger(centre, Method::POST, "/api/v1/session").json(&json!({"token": centre.token}));
    let cookie = cookie_of(&signed_in.send().await.unwrap());
    let revoked = chief(&system, "revoked", 1).await;
    centre.delete("/api/v1/tokens/revoked").await;

    let (mut callers, mut rights) = (Vec::new(), Vec::new());
    for (role, more) in ROLES {
        rights.extend(more);
        callers.push((
            holder(&system, json!({"name": role, "role": role, "organisations": "all"})).await,
            rights.clone(),
        ));
    }
    rights.extend(&INTRUSIVE);
    for right in &rights {
        let terms = json!({"name": right, "role": "administrator", "allow": INTRUSIVE, "deny": [right], "organisations": "all"});
        callers
            .push((holder(&system, terms).await, rights.iter().filter(|it| *it != right).copied().collect()));
    }

    for route in routes(centre).await {
        let (path, what) = (route.at("0"), format!("{} {}", route.method, route.path));
        let request = || stranger(centre, route.method.clone(), &path);
        for closed in
            [request(), request().bearer_auth(&revoked.token), request().header("cookie", "r6dc_session=0")]
        {
            assert_eq!(answer(closed).await.0, 401, "{what}");
        }
        let forged = request().header("cookie", &cookie).header("origin", "https://elsewhere.example");
        assert_eq!(answer(forged).await.0, 403, "{what} from another origin");
        if route.method != Method::GET {
            assert_eq!(
                answer(request().header("cookie", &cookie)).await.0,
                403,
                "{what} without the CSRF token"
            );
        }
        let Some(right) = route.right() else { continue };
        for (caller, rights) in &callers {
            // Not JSON, so that a caller who gets through changes nothing.
            let status = caller.request(route.method.clone(), &path).body("{").send().await.unwrap().status();
            assert_ne!(status, 401, "{what}");
            assert_eq!(
                status == 403,
                !rights.contains(&&right),
                "{what} gave {status} to a caller with {rights:?}"
            );
        }
    }
}

/// One of everything, all belonging to the police.
struct Traffic {
    /// By the route's first part, with the id of one that does not exist.
    objects: Vec<(&'static str, String, &'static str)>,
    positions: [String; 2],
    recorder: UdpSocket,
    _open: [Position; 2],
}

const RADIO: &str = "101730001";
const TALKGROUP: &str = "main-tg-301";

impl Traffic {
    async fn make(system: &System, police: &Api) -> Self {
        let create = async |list: &str, body| id(&police.post(&format!("/api/v1/{list}"), body).await);
        let mut open = [Position::open(police).await, Position::open(police).await];
        open[0].join(TALKGROUP).await;
        let clip = Clip::load(Clip::FROM_RADIO);
        system.outsider().say(&clip).await;
        open[0].hears(&clip).await;
        let recording = id(&police.lists("/api/v1/recordings", "items", json!({"channel": TALKGROUP})).await);
        let listed =
            police.until("two positions", "/api/v1/positions", |it| it["items"][1].is_object()).await;
        let positions = [0, 1].map(|index| id(&listed["items"][index]));

        system.outsider().does("message", json!({"status": 7})).await;
        let callback = id(&police.has("callbacks", json!({"address": RADIO})).await);
        system.radio_on("101730003", 301).press("emergency").await;
        let emergency = id(&police.has("emergencies", json!({"channel": "main-oc-20"})).await);
        let call = create("calls", json!({"to": ["101730009"]})).await;
        police.call_is(&call, "connected").await;
        let message = create("messages", json!({"to": RADIO, "text": "Police only"})).await;
        police.shows(&format!("/api/v1/messages/{message}"), json!({"state": "sent"})).await;
        let recorder = UdpSocket::bind("127.0.0.1:0").unwrap();
        let forward =
            create("forwards", json!({"channel": TALKGROUP, "to": recorder.local_addr().unwrap()})).await;
        let both = json!([TALKGROUP, "main-tg-302"]);
        let user =
            json!({"name": "police-desk", "password": PASSWORD, "role": "observer", "organisations": [3]});
        police.post("/api/v1/users", user).await;
        for path in [format!("directory/{RADIO}"), format!("directory/channels/{TALKGROUP}")] {
            police.ask(Method::PUT, &format!("/api/v1/{path}"), alias(3)).await;
        }
        police.ask(Method::PUT, "/api/v1/status-tables/3", status_table()).await;
        let objects = vec![
            ("calls", call, "call-1"),
            ("callbacks", callback, "callback-1"),
            ("emergencies", emergency, "emergency-1"),
            ("messages", message, "message-1"),
            ("recordings", recording, "rec-0"),
            ("forwards", forward, "forward-1"),
            (
                "patches",
                create("patches", json!({"channels": both, "name": "Police patch"})).await,
                "patch-1",
            ),
            ("scans", create("scans", json!({"channels": both, "mode": "sequential"})).await, "main-scan-0"),
            ("intercoms", create("intercoms", json!({"to": positions})).await, "intercom-1"),
            ("channels", TALKGROUP.into(), "main-tg-399"),
            ("directory/channels", TALKGROUP.into(), "main-tg-399"),
            ("directory", RADIO.into(), "101739999"),
            ("units", RADIO.into(), "101739999"),
            ("status-tables", "3".into(), "77"),
            ("users", "police-desk".into(), "nobody"),
            ("tokens", "police-chief".into(), "nobody"),
        ];
        Self { objects, positions, recorder, _open: open }
    }

    /// A well-formed body. Where the path names nothing of the police, the body does.
    fn body(&self, route: &Route) -> Value {
        let (theirs, ours) = (json!(["main-tg-101", TALKGROUP]), json!(["main-tg-101", "main-tg-102"]));
        match route.pattern.as_str() {
            "/calls" => json!({"to": ["101510001", RADIO]}),
            "/calls/{id}/transfer" => json!({"to": "101510001"}),
            "/calls/{id}/listen" => json!({"seconds": 5}),
            "/calls/{id}/tone" => json!({"tone": "off"}),
            "/intrusions" | "/clearings" => json!({"caller": RADIO}),
            "/messages" => json!({"to": {"group": 301}, "text": "Hello"}),
            "/open-channels" => json!({"number": 1, "groups": [101, 301]}),
            "/merges" | "/patches" => json!({"channels": theirs}),
            "/scans" => json!({"channels": theirs, "mode": "sequential"}),
            "/scans/{id}" | "/patches/{id}" => json!({"channels": ours}),
            "/channels/{id}/manual-key" => json!({"modifier": 1}),
            "/forwards" => json!({"channel": TALKGROUP, "to": self.recorder.local_addr().unwrap()}),
            "/intercoms" => json!({"to": self.positions}),
            "/users" => {
                json!({"name": "spy", "password": PASSWORD, "role": "observer", "organisations": [3]})
            }
            "/tokens" => json!({"name": "spy", "role": "observer", "organisations": [1, 3]}),
            "/directory/{address}" | "/directory/channels/{id}" => alias(1),
            "/directory/import" => format!("address,alias,organisation\n{RADIO},Taken,3\n").into(),
            "/status-tables/{organisation}" => status_table(),
            _ => json!({}),
        }
    }

    fn shown_in(&self, text: &str) -> Option<String> {
        let ids = self.objects.iter().map(|object| object.1.as_str()).filter(|id| id.len() > 1);
        let positions = self.positions.iter().map(|id| format!("\"{id}\""));
        let words = ["10173", "tg-30", "oc-20", "Police", "police", "Patrol"];
        ids.chain(words).map(str::to_owned).chain(positions).find(|mark| text.contains(mark))
    }
}

fn alias(organisation: u8) -> Value {
    json!({"alias": "Police one", "organisation": organisation})
}

fn status_table() -> Value {
    json!({"name": "Police", "codes": [{"code": 7, "label": "Call me", "category": "request_to_talk"}]})
}

#[tokio::test]
async fn every_route_is_closed_to_the_wrong_organisation() {
    let system = System::running().await;
    let (fire, police) = (chief(&system, "fire-chief", 1).await, chief(&system, "police-chief", 3).await);
    let start = fire.get("/api/v1/state").await["seq"].clone();
    let traffic = Traffic::make(&system, &police).await;
    let now = jiff::Timestamp::now();
    let export = format!("?channel={TALKGROUP}&from={}&to={now}", now - jiff::SignedDuration::from_secs(120));

    for route in routes(&fire).await {
        let (what, body) = (format!("{} {}", route.method, route.path), traffic.body(&route));
        let object = traffic.objects.iter().find(|it| route.pattern.starts_with(&format!("/{}/{{", it.0)));
        if route.concerns_all_organisations() {
            assert_eq!(route.ask(&fire, &route.at("main"), &body).await.0, 403, "{what}");
        } else if let Some((_, theirs, absent)) = object {
            let (status, text) = route.ask(&fire, &route.at(theirs), &body).await;
            assert!(matches!(status, 403 | 404), "{what}: {status} {text}");
            if route.method == Method::GET {
                assert_eq!(route.ask(&police, &route.at(theirs), &body).await.0, 200, "{what}");
            }
            let unknown = route.ask(&fire, &route.at(absent), &body).await;
            assert_eq!(
                (status, text),
                (unknown.0, unknown.1.replace(absent, theirs)),
                "{what} tells that it exists"
            );
        } else if route.pattern == "/recordings/export" {
            let path = format!("{}{export}", route.path);
            assert_eq!(
                (route.ask(&fire, &path, &body).await.0, route.ask(&police, &path, &body).await.0),
                (404, 200)
            );
        } else if route.pattern == "/events" {
            fire.post("/api/v1/messages", json!({"to": "101510001", "text": "The end"})).await;
            let path = format!("{}?after={start}", route.path);
            let seen = read_until(&mut fire.send(Method::GET, &path).await, "The end").await;
            assert_eq!(traffic.shown_in(&seen), None, "{seen}");
            read_until(&mut police.send(Method::GET, &path).await, "Police patch").await;
        } else if route.pattern == "/position" {
            let mut position = Position::open(&fire).await;
            for (_, channel, _) in traffic
                .objects
                .iter()
                .filter(|it| ["channels", "calls", "scans", "intercoms"].contains(&it.0))
            {
                position.send(json!({"type": "monitor", "channel": channel, "on": true})).await;
                position
                    .receives(json!({"type": "error", "detail": format!("there is no channel {channel}")}))
                    .await;
            }
        } else if route.method == Method::GET {
            let path = route.at("main");
            let (status, text) = route.ask(&fire, &path, &body).await;
            // The log holds what this very test has tried.
            let shown = if route.area() == "audit" {
                text.find("\"by\":\"police").map(|_| "an entry".into())
            } else {
                traffic.shown_in(&text)
            };
            assert_eq!((status, shown), (200, None), "{what}: {text}");
            if !matches!(route.area(), "alarms" | "networks" | "preferences") {
                let own = route.ask(&police, &path, &body).await.1;
                assert!(traffic.shown_in(&own).is_some(), "{what} shows the police nothing: {own}");
            }
        } else if route.pattern == "/emergency-channels" {
            system.radio_on("101620001", 201).press("emergency").await;
            let cell =
                system.centre.has("emergencies", json!({"address": "101620001"})).await["cell"].clone();
            assert_eq!(route.ask(&fire, &route.path, &json!({ "cell": cell })).await.0, 403, "{what}");
        } else if route.right().is_some() {
            let (status, text) = route.ask(&fire, &route.path, &body).await;
            let refused_row =
                route.pattern == "/directory/import" && status == 422 && text.contains("organisation");
            assert!(matches!(status, 403 | 404) || refused_row, "{what}: {status} {text}");
        }
    }

    let state = police.get("/api/v1/state").await;
    for list in ["calls", "callbacks", "emergencies", "patches", "forwards", "intercoms"] {
        assert_eq!(state[list].as_array().unwrap().len(), 1, "{list}: {}", state[list]);
    }
    assert_eq!(state["emergencies"][0]["acknowledged"], Value::Null);
    assert_eq!(police.get(&format!("/api/v1/directory/{RADIO}")).await["organisation"], 3);
}
