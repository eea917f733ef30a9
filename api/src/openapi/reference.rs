//! The reference page: the document as plain HTML, which needs no script and no other site.

use serde_json::{Value, json};

use super::{items, members, schemas::referred};

pub(super) const STYLE: &str = include_str!("reference.css");

const METHODS: [&str; 5] = ["get", "post", "put", "patch", "delete"];
const LIMITS: [(&str, &str); 9] = [
    ("minimum", "at least"),
    ("maximum", "at most"),
    ("minLength", "shortest"),
    ("maxLength", "longest"),
    ("minItems", "fewest items"),
    ("maxItems", "most items"),
    ("default", "default"),
    ("format", "format"),
    ("pattern", "pattern"),
];

struct Operation<'a> {
    method: &'static str,
    path: &'a str,
    fields: &'a Value,
}

pub(super) fn page(document: &Value) -> String {
    let operations: Vec<_> = members(&document["paths"])
        .flat_map(|(path, item)| METHODS.map(|method| Operation { method, path, fields: &item[method] }))
        .filter(|operation| operation.fields.is_object())
        .collect();
    let mut areas: Vec<_> = items(&document["tags"]).map(|tag| (&tag["name"], &tag["description"])).collect();
    for name in operations.iter().map(|operation| &operation.fields["tags"][0]) {
        if areas.iter().all(|(known, _)| *known != name) {
            areas.push((name, &Value::Null));
        }
    }
    let mut sections = Vec::new();
    for (name, description) in areas {
        let own = operations.iter().filter(|operation| operation.fields["tags"][0] == *name);
        let articles: String = own.map(|operation| article(operation, document)).collect();
        sections.push((text(name), prose(description) + &articles));
    }
    let components = &document["components"];
    sections.push(("Errors".into(), errors(&components["responses"])));
    sections.push(("Schemas".into(), members(&components["schemas"]).map(named_schema).collect()));

    let (mut links, mut body) = (String::new(), String::new());
    for (name, content) in sections {
        let id = name.replace(' ', "-");
        links += &format!("<a href=\"#{id}\">{name}</a>");
        body += &format!("<section id=\"{id}\"><h2>{name}</h2>{content}</section>");
    }
    let (title, introduction) = (text(&document["info"]["title"]), prose(&document["info"]["description"]));
    format!(
        "<!doctype html><html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"><title>{title}</title>\
         <link rel=\"stylesheet\" href=\"docs.css\"></head>\
         <body><nav aria-label=\"Areas\">{links}</nav><main><h1>{title}</h1>{introduction}\
         <p>Send <code>Authorization: Bearer TOKEN</code>. This page is made from \
         <a href=\"openapi.json\">the OpenAPI document</a>.</p>{body}</main></body></html>"
    )
}

fn article(&Operation { method, path, fields }: &Operation, document: &Value) -> String {
    let mut rows = String::new();
    for parameter in items(&fields["parameters"]) {
        let parameter = resolve(parameter, document);
        let name = format!("{} <small>{}</small>", code(&parameter["name"]), text(&parameter["in"]));
        rows += &row(&name, parameter["required"] == true, &parameter["schema"], &parameter["description"]);
    }
    let mut body = prose(&fields["description"]) + &table(&rows);
    if fields["security"] == json!([{}]) {
        body += "<p>It needs no token.</p>";
    }
    for (kind, content) in members(&fields["requestBody"]["content"]) {
        let schema = &content["schema"];
        body += &format!("<h4>Body: {} <small>{}</small></h4>", type_of(schema), escape(kind));
        body += &details(resolve(schema, document));
    }
    let mut errors = String::new();
    for (status, response) in members(&fields["responses"]) {
        if response.get("$ref").is_some() {
            errors += &format!(" <a href=\"#error-{}\">{status}</a>", last_part(&response["$ref"]));
            continue;
        }
        body += &format!("<h4>Answer {status}</h4>{}", prose(&response["description"]));
        for (kind, content) in members(&response["content"]) {
            body += &format!("<p>{} <small>{}</small></p>", type_of(&content["schema"]), escape(kind));
            body += &examples(resolve(&content["schema"], document));
        }
    }
    format!(
        "<details id=\"{}\"><summary><b class=\"{method}\">{}</b> <code>{}</code> <span>{}</span></summary>\
         {body}<p>Errors:{errors}</p></details>",
        text(&fields["operationId"]),
        method.to_uppercase(),
        escape(path),
        text(&fields["summary"]),
    )
}

fn errors(responses: &Value) -> String {
    let rows = members(responses).map(|(name, response)| {
        format!("<tr id=\"error-{name}\"><th>{name}</th><td>{}</td></tr>", prose(&response["description"]))
    });
    format!("<p>Each is a <a href=\"#schema-Problem\">Problem</a>.</p>{}", table(&rows.collect::<String>()))
}

fn named_schema((name, schema): (&String, &Value)) -> String {
    let name = escape(name);
    format!("<article id=\"schema-{name}\"><h3>{name}</h3>{}</article>", details(schema))
}

fn details(schema: &Value) -> String {
    let parts = items(&schema["oneOf"]).chain(items(&schema["allOf"]));
    let parts: String = parts.map(|part| format!("<li>{}</li>", details(part))).collect();
    let shape = if !parts.is_empty() {
        format!("<p>{} of:</p><ul>{parts}</ul>", if schema["oneOf"].is_array() { "One" } else { "All" })
    } else if schema["properties"].is_object() {
        let mut properties: Vec<_> = members(&schema["properties"]).collect();
        properties.sort_by_key(|(name, _)| !matches!(name.as_str(), "type" | "id"));
        let rows = properties.into_iter().map(|(name, property)| {
            let is_required = items(&schema["required"]).any(|required| required == name);
            row(&format!("<code>{}</code>", escape(name)), is_required, property, description(property))
        });
        table(&rows.collect::<String>())
    } else {
        format!("<p>{}</p>", type_of(schema))
    };
    prose(&schema["description"]) + &shape + &examples(schema)
}

/// That of a nullable reference is on the reference.
fn description(schema: &Value) -> &Value {
    let described = std::iter::once(schema).chain(items(&schema["oneOf"]));
    described.map(|part| &part["description"]).find(|text| text.is_string()).unwrap_or(&Value::Null)
}

fn row(name: &str, is_required: bool, schema: &Value, description: &Value) -> String {
    let mark = if is_required { "" } else { " <small>optional</small>" };
    format!("<tr><th>{name}{mark}</th><td>{}</td><td>{}</td></tr>", type_of(schema), prose(description))
}

fn table(rows: &str) -> String {
    if rows.is_empty() { String::new() } else { format!("<table>{rows}</table>") }
}

fn examples(schema: &Value) -> String {
    items(&schema["examples"]).map(|it| format!("<pre>{}</pre>", escape(&format!("{it:#}")))).collect()
}

fn type_of(schema: &Value) -> String {
    let either = |choices: Vec<String>| choices.join(" or ");
    let kinds = || items(&schema["type"]).chain(schema.get("type").filter(|kind| kind.is_string()));
    let kind = if let Some(name) = referred(schema) {
        format!("<a href=\"#schema-{0}\">{0}</a>", escape(name))
    } else if schema["enum"].is_array() {
        either(items(&schema["enum"]).map(code).collect())
    } else if schema["oneOf"].is_array() {
        either(items(&schema["oneOf"]).map(type_of).collect())
    } else if kinds().next().is_none() {
        "any".into()
    } else {
        let list = || format!("list of {}", type_of(&schema["items"]));
        either(kinds().map(|kind| if kind == "array" { list() } else { text(kind) }).collect())
    };
    let limits =
        LIMITS.iter().filter_map(|(key, words)| Some(format!(", {words} {}", code(schema.get(key)?))));
    kind + &limits.collect::<String>()
}

fn resolve<'a>(value: &'a Value, document: &'a Value) -> &'a Value {
    value["$ref"].as_str().and_then(|to| document.pointer(to.strip_prefix('#')?)).unwrap_or(value)
}

fn last_part(address: &Value) -> &str {
    address.as_str().and_then(|address| address.rsplit('/').next()).unwrap_or_default()
}

/// Paragraphs and code, which is all the Markdown that descriptions use.
fn prose(markdown: &Value) -> String {
    let paragraph = |words: &str| {
        let parts = words.split('`').enumerate();
        let marked =
            parts.map(|(at, part)| if at % 2 == 1 { format!("<code>{part}</code>") } else { part.into() });
        format!("<p>{}</p>", marked.collect::<String>())
    };
    text(markdown).split("\n\n").filter(|words| !words.is_empty()).map(paragraph).collect()
}

fn code(value: &Value) -> String {
    format!("<code>{}</code>", if value.is_string() { text(value) } else { escape(&value.to_string()) })
}

fn text(value: &Value) -> String {
    escape(value.as_str().unwrap_or_default())
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
