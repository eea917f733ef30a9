//! Matching of a JSON document by some of its fields.

use serde_json::Value;

/// Whether `value` has all that `pattern` has.
///
/// Each item of a list in the pattern must fit some item, and an empty list fits only another. `false` also
/// fits null, which TOML cannot spell. A text such as `">= 3"` or `"< 1"` compares a number.
pub fn fits(value: &Value, pattern: &Value) -> bool {
    match (value, pattern) {
        (Value::Object(_), Value::Object(fields)) => {
            fields.iter().all(|(key, field)| fits(&value[key], field))
        }
        (Value::Array(items), Value::Array(wanted)) if !wanted.is_empty() => {
            wanted.iter().all(|one| items.iter().any(|item| fits(item, one)))
        }
        (Value::Null, Value::Bool(false)) => true,
        (Value::Number(number), Value::Number(wanted)) => number.as_f64() == wanted.as_f64(),
        (Value::Number(number), Value::String(bound)) => {
            number.as_f64().is_some_and(|it| is_within(it, bound))
        }
        _ => value == pattern,
    }
}

fn is_within(number: f64, bound: &str) -> bool {
    let limit = bound.trim_start_matches(['<', '>', '=']);
    limit.trim().parse().is_ok_and(|value: f64| match &bound[..bound.len() - limit.len()] {
        "<" => number < value,
        "<=" => number <= value,
        ">" => number > value,
        ">=" => number >= value,
        _ => false,
    })
}

/// The part of `value` that `pattern` speaks of.
pub fn excerpt(value: &Value, pattern: &Value) -> Value {
    match (value, pattern) {
        (Value::Object(_), Value::Object(fields)) => {
            fields.iter().map(|(key, field)| (key.clone(), excerpt(&value[key], field))).collect()
        }
        _ => value.clone(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_pattern_takes_some_fields_some_items_and_bounds() {
        let value = json!({"call": null, "groups": [1, 2], "tally": {"refused": 3}});
        for good in [json!({}), json!({"call": false, "groups": [2]}), json!({"tally": {"refused": ">= 3"}})]
        {
            assert!(fits(&value, &good), "{good}");
        }
        for bad in [
            json!({"call": {}}),
            json!({"groups": []}),
            json!({"groups": [3]}),
            json!({"tally": {"refused": "< 3"}}),
        ] {
            assert!(!fits(&value, &bad), "{bad}");
        }
    }
}
