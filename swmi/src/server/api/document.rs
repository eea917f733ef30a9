//! What the OpenAPI document says beyond its routes.

use serde_json::{Value, json};
use utoipa::openapi::OpenApi;

/// The OpenAPI 3.1 document of the control API.
pub fn openapi_document() -> Value {
    complete(super::routes().into_openapi())
}

fn complete(routes: OpenApi) -> Value {
    let mut document = json!(routes);
    document["info"] = json!({
        "title": "r6dc simulator",
        "description": "The buttons of the simulated radios, the network's operator, and faults.",
        "version": env!("CARGO_PKG_VERSION"),
    });
    document["components"]["securitySchemes"] = json!({"token": {"type": "http", "scheme": "bearer"}});
    document["security"] = json!([{"token": []}]);
    let problem = json!({
        "description": "`detail` names the cause.",
        "content": {"application/problem+json": {"schema": {
            "type": "object",
            "required": ["status", "detail"],
            "properties": {"status": {"type": "integer"}, "detail": {"type": "string"}},
        }}},
    });
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        let name = path.split(['{', '}']).nth(1);
        for operation in item.as_object_mut().into_iter().flat_map(|methods| methods.values_mut()) {
            operation["responses"]["default"] = problem.clone();
            if let Some(name) = name {
                operation["parameters"] =
                    json!([{"name": name, "in": "path", "required": true, "schema": {"type": "string"}}]);
            }
        }
    }
    document
}
