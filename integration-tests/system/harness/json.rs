//! Matching of JSON documents by some of their fields.

use serde_json::Value;

/// Whether `value` has all that `pattern` has. Each item of a list in the pattern must fit some item.
pub fn fits(value: &Value, pattern: &Value) -> bool {
    match pattern {
        Value::Object(fields) => fields.iter().all(|(key, field)| fits(&value[key], field)),
        Value::Array(items) if !items.is_empty() => items.iter().all(|item| find(value, item).is_some()),
        _ => value == pattern,
    }
}

pub fn find<'a>(list: &'a Value, pattern: &Value) -> Option<&'a Value> {
    list.as_array()?.iter().find(|item| fits(item, pattern))
}

pub fn id(object: &Value) -> String {
    object["id"].as_str().unwrap_or_else(|| panic!("{object} has no id")).to_owned()
}
