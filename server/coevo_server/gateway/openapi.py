"""The paths, and their OpenAPI document. It is of version 3.0, which the most generators read."""

from importlib.metadata import version
from typing import Any

from coevo.comments import comment_on
from coevo.schema import Schema, definitions
from coevo_server.gateway.exchange import JSON, JSON_LINES
from coevo_server.rpc.call import SERVICE

# The descriptors of the service's methods, by their paths.
METHODS: dict[str, Any] = {f"/v1/{method.name}": method for method in SERVICE.methods}
HEALTH_PATH = "/health"
DOCUMENT_PATH = "/openapi.json"

_SCHEMAS = "#/components/schemas/"
_DESCRIPTION = (
    "Plans product families and their assembly lines. A request may also spell its fields in "
    "lowerCamelCase, and an unknown field is refused. Later releases may add fields and enum "
    "values to the answers."
)
_ERROR_SCHEMAS: dict[str, Schema] = {
    "ErrorResponse": {
        "type": "object",
        "description": "The answer to a call that failed.",
        "properties": {"error": {"$ref": f"{_SCHEMAS}Error"}},
        "required": ["error"],
    },
    "Error": {
        "type": "object",
        "description": "Why a call failed.",
        "properties": {
            "code": {"type": "string", "description": "The gRPC status, such as `NOT_FOUND`."},
            "message": {"type": "string", "description": "The cause, for people."},
            "faults": {
                "type": "array",
                "description": "For `INVALID_ARGUMENT`, the first faults. Validate lists all.",
                "items": {"$ref": f"{_SCHEMAS}Fault"},
            },
        },
        "required": ["code", "message", "faults"],
    },
}
_ERRORS = {
    "400": "The request is faulty, or the server keeps no jobs.",
    "401": "The token is missing or unknown.",
    "403": "A web page called a server without tokens.",
    "404": "This token has no such job.",
    "409": "The idempotency key belongs to another request.",
    "413": "The request is too large for the server's limit or for its memory.",
    "429": "The server is busy. Call again after the seconds in Retry-After.",
    "500": "The solver failed before it had a plan.",
    "503": "The server is shutting down, or cannot use its job database.",
}


def openapi_document() -> dict[str, Any]:
    """Every call and every message, with the comments of the .proto files."""
    messages = [
        message for each in METHODS.values() for message in (each.input_type, each.output_type)
    ]
    return {
        "openapi": "3.0.3",
        "info": {"title": "coevo-cp", "version": version("coevo-cp"), "description": _DESCRIPTION},
        "paths": {path: {"post": _operation(method)} for path, method in METHODS.items()},
        "components": {
            "schemas": definitions(messages, _SCHEMAS) | _ERROR_SCHEMAS,
            "responses": {
                f"Error{status}": {"description": text, "content": _json_content("ErrorResponse")}
                for status, text in _ERRORS.items()
            },
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        # The empty one is for a server without tokens.
        "security": [{"token": []}, {}],
    }


def _operation(method: Any) -> dict[str, Any]:
    output = method.output_type
    if method.server_streaming:
        # A schema describes the whole body, so it cannot be that of one line.
        answer = {
            "description": f"One {output.name} a line. The last may be an ErrorResponse instead.",
            "content": {JSON_LINES: {"schema": {"type": "string", "format": "binary"}}},
        }
    else:
        answer = {
            "description": comment_on(output.full_name),
            "content": _json_content(output.name),
        }
    errors = {status: {"$ref": f"#/components/responses/Error{status}"} for status in _ERRORS}
    return {
        "operationId": method.name,
        "summary": comment_on(method.full_name),
        "tags": ["planning"],
        "requestBody": {"required": True, "content": _json_content(method.input_type.name)},
        "responses": {"200": answer, **errors},
    }


def _json_content(name: str) -> dict[str, Any]:
    return {JSON: {"schema": {"$ref": _SCHEMAS + name}}}
