//! Makes the derived schemas say exactly what is on the wire.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use super::{items, members};

const PREFIX: &str = "#/components/schemas/";

pub(super) fn refine(document: &mut Value) {
    let mut schemas = document["components"]["schemas"].take();
    name_pages(&mut schemas);
    let originals = schemas.clone();
    each_object(&mut schemas, &mut |schema| flatten(schema, &originals));
    // In a change, an absent field is not the same as a null one.
    each_object(&mut schemas, &mut |schema| {
        if let Some(fields) = schema.as_object_mut() {
            fields.retain(|name, value| name != "default" || !value.is_null());
        }
    });
    document["components"]["schemas"] = schemas;
    rename(document);
    require_in_answers(document);
}

/// The name of the schema that this one refers to.
pub(super) fn referred(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.strip_prefix(PREFIX)
}

pub(super) fn reference(name: &str) -> Value {
    json!({ "$ref": format!("{PREFIX}{name}") })
}

/// Adds the properties of one object to another.
pub(super) fn merge(mut object: Value, other: &Value) -> Value {
    for (name, property) in members(&other["properties"]) {
        object["properties"][name] = property.clone();
    }
    let required: Value = items(&object["required"]).chain(items(&other["required"])).cloned().collect();
    object["required"] = required;
    object
}

/// Removes what was only a part of another schema.
pub(super) fn drop_unused(document: &mut Value) {
    let roots = json!([document["paths"], document["components"]["responses"]]);
    let used = reachable(&roots, &document["components"]["schemas"]);
    if let Some(schemas) = document["components"]["schemas"].as_object_mut() {
        schemas.retain(|name, _| used.contains(name));
    }
}

/// A page is derived with a copy of its item's schema in it. It refers to the item instead.
fn name_pages(schemas: &mut Value) {
    let pages: Vec<_> = members(schemas).map(|(name, _)| name.clone()).collect();
    for page in pages {
        if let Some(item) = page.strip_prefix("PageOf_").filter(|item| *item != "String") {
            let copy =
                std::mem::replace(&mut schemas[&page]["properties"]["items"]["items"], reference(item));
            if schemas.get(item).is_none() {
                schemas[item] = copy;
            }
        }
    }
}

/// A struct with a flattened field is derived as `allOf`. It becomes the one object that it is in JSON.
fn flatten(schema: &mut Value, schemas: &Value) {
    let mut parts = Vec::new();
    for part in items(&schema["allOf"]) {
        let mut part = referred(part).map_or(part, |name| &schemas[name]).clone();
        flatten(&mut part, schemas);
        parts.push(part);
    }
    if !parts.is_empty()
        && parts.iter().all(|part| part["type"] == "object")
        && let Some(fields) = schema.as_object_mut()
    {
        fields.remove("allOf");
        fields.insert("type".into(), "object".into());
        *schema = parts.iter().fold(schema.take(), merge);
    }
}

fn rename(document: &mut Value) {
    let schemas = &mut document["components"]["schemas"];
    let names: BTreeSet<_> = members(schemas).map(|(name, _)| name.clone()).collect();
    let plain =
        |name: &str| name.strip_suffix("View").filter(|it| !names.contains(*it)).unwrap_or(name).to_owned();
    let public =
        |name: &str| name.strip_prefix("PageOf_").map_or_else(|| plain(name), |it| plain(it) + "Page");
    let renamed: Map<_, _> = members(schemas).map(|(name, schema)| (public(name), schema.clone())).collect();
    *schemas = renamed.into();
    each_object(document, &mut |schema| {
        if let Some(name) = referred(schema).map(public) {
            schema["$ref"] = reference(&name)["$ref"].take();
        }
    });
}

/// An `Option`, or a field with a default, may be left out of a request. An answer always has it.
fn require_in_answers(document: &mut Value) {
    let operations = members(&document["paths"]).flat_map(|(_, path)| members(path));
    let requests = operations.map(|(_, operation)| operation["requestBody"].clone());
    let requests: Value = requests.chain([reference("PositionRequest")]).collect();
    let in_requests = reachable(&requests, &document["components"]["schemas"]);
    let schemas = document["components"]["schemas"].as_object_mut().into_iter().flatten();
    for (_, schema) in schemas.filter(|(name, _)| !in_requests.contains(*name)) {
        each_object(schema, &mut |object| {
            let mut required: Vec<_> = items(&object["required"]).cloned().collect();
            let properties = object.get_mut("properties").and_then(Value::as_object_mut);
            for (name, property) in properties.into_iter().flatten() {
                let had_default = property.as_object_mut().and_then(|it| it.remove("default")).is_some();
                if (had_default || is_nullable(property)) && !required.contains(&json!(name)) {
                    required.push(json!(name));
                }
            }
            if !required.is_empty() {
                object["required"] = required.into();
            }
        });
    }
}

fn is_nullable(schema: &Value) -> bool {
    schema["type"] == "null"
        || items(&schema["type"]).any(|kind| kind == "null")
        || items(&schema["oneOf"]).any(is_nullable)
}

/// The names of the schemas that `start` leads to.
fn reachable(start: &Value, schemas: &Value) -> BTreeSet<String> {
    let (mut found, mut unread) = (BTreeSet::new(), vec![start]);
    while let Some(value) = unread.pop() {
        if let Some(name) = referred(value)
            && found.insert(name.to_owned())
        {
            unread.push(&schemas[name]);
        }
        unread.extend(items(value).chain(members(value).map(|(_, member)| member)));
    }
    found
}

/// Visits every JSON object, the outer ones first.
fn each_object(value: &mut Value, visit: &mut impl FnMut(&mut Value)) {
    if value.is_object() {
        visit(value);
    }
    match value {
        Value::Object(members) => members.values_mut().for_each(|member| each_object(member, visit)),
        Value::Array(items) => items.iter_mut().for_each(|item| each_object(item, visit)),
        _ => {}
    }
}
