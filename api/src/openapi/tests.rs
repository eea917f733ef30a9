use std::collections::BTreeSet;

use super::{schemas::referred, *};

fn operations() -> impl Iterator<Item = (String, &'static Value)> {
    let paths = members(&openapi_document()["paths"]);
    paths.flat_map(|(path, item)| members(item).map(move |(method, it)| (format!("{method} {path}"), it)))
}

fn schema(name: &str) -> &'static Value {
    &openapi_document()["components"]["schemas"][name]
}

#[test]
fn every_reference_leads_somewhere() {
    let document = openapi_document();
    let mut unread = vec![document];
    while let Some(value) = unread.pop() {
        if let Some(address) = value["$ref"].as_str() {
            assert!(document.pointer(&address[1..]).is_some_and(Value::is_object), "{address}");
        }
        unread.extend(items(value).chain(members(value).map(|(_, member)| member)));
    }
}

#[test]
fn every_operation_is_described() {
    let mut names = BTreeSet::new();
    let mut faults = Vec::new();
    for (route, operation) in operations() {
        let body = referred(&operation["requestBody"]["content"]["application/json"]["schema"]);
        let checks = [
            ("a summary", operation["summary"].is_string()),
            ("a tag", operation["tags"][0].is_string()),
            ("a name of its own", names.insert(operation["operationId"].as_str())),
            ("an answer", members(&operation["responses"]).any(|(status, _)| status.as_str() < "400")),
            ("an example", body.is_none_or(|name| schema(name)["examples"].is_array())),
        ];
        faults
            .extend(checks.iter().filter(|check| !check.1).map(|check| format!("{route} lacks {}", check.0)));
    }
    assert!(names.len() > 50 && faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_field_is_required_if_it_is_always_there() {
    let is_required = |name, field| items(&schema(name)["required"]).any(|it| it == field);
    assert!(is_required("Call", "ended") && is_required("Call", "talker") && is_required("CallPage", "next"));
    assert!(!is_required("Message", "serial") && !is_required("Dial", "network"));
}

#[test]
fn the_reference_shows_every_operation_and_links_only_within() {
    let page = reference::page(openapi_document());
    let has = |id: &str| page.contains(&format!("id=\"{id}\""));
    for (route, operation) in operations() {
        assert!(has(operation["operationId"].as_str().unwrap()), "{route}");
    }
    let links: BTreeSet<_> =
        page.split("href=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    for link in links {
        assert!(link.strip_prefix('#').map_or(["docs.css", "openapi.json"].contains(&link), has), "{link}");
    }
    assert!(!page.contains("<script") && !page.contains("style="));
}

#[test]
fn a_description_stays_text() {
    let page = reference::page(&json!({ "info": { "description": "<b> & `<i>`" } }));
    assert!(page.contains("<p>&lt;b&gt; &amp; <code>&lt;i&gt;</code></p>"));
}
