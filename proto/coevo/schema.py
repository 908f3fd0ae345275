"""JSON Schemas of the messages, derived from their descriptors and comments.

`definitions` uses only keywords that JSON Schema draft 7 and OpenAPI 3.0 have in common.
"""

from collections.abc import Iterable
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from coevo import v1 as pb
from coevo.comments import comment_on

Schema = dict[str, Any]

_DEFINITIONS = "#/definitions/"
_TIMESTAMP = "google.protobuf.Timestamp"
_SCALARS: dict[int, Schema] = {
    FieldDescriptor.TYPE_BOOL: {"type": "boolean"},
    FieldDescriptor.TYPE_DOUBLE: {"type": "number", "format": "double"},
    FieldDescriptor.TYPE_INT32: {"type": "integer", "format": "int32"},
    # Protobuf's JSON form quotes these, since a double cannot hold them all.
    FieldDescriptor.TYPE_INT64: {"type": "string", "format": "int64"},
    FieldDescriptor.TYPE_STRING: {"type": "string"},
}


def request_schema() -> Schema:
    """The schema of a request file. It refuses unknown fields, and takes both spellings."""
    request = pb.SolveRequest.DESCRIPTOR
    schemas = definitions([request], _DEFINITIONS)
    for each in _reachable([request]):
        if _is_message(each):
            schemas[each.name] |= _strict_keywords(each)
    root = schemas.pop(request.name)
    root["properties"]["$schema"] = {"type": "string", "description": "Where this schema is."}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "coevo-cp request",
        **root,
        "definitions": schemas,
    }


def definitions(messages: Iterable[Any], prefix: str) -> dict[str, Schema]:
    """The schemas of these descriptors and all that they hold, by name.

    A reference is `prefix` and a name. Fields have their snake_case names.
    """
    return {
        each.name: _message(each, prefix) if _is_message(each) else _enum(each)
        for each in _reachable(messages)
    }


def _reachable(messages: Iterable[Any]) -> list[Any]:
    found = list(dict.fromkeys(messages))
    for each in found:
        for field in map(_element, each.fields if _is_message(each) else ()):
            held = field.message_type or field.enum_type
            if held and held.full_name != _TIMESTAMP and held not in found:
                found.append(held)
    return found


def _is_message(descriptor: Any) -> bool:
    return hasattr(descriptor, "fields")


def _is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def _element(field: Any) -> Any:
    """The field that gives the type of one value: of a map, its entries' `value`."""
    return field.message_type.fields_by_name["value"] if _is_map(field) else field


def _message(message: Any, prefix: str) -> Schema:
    return {
        "type": "object",
        "description": comment_on(message.full_name),
        "properties": {field.name: _field(field, prefix) for field in message.fields},
    }


def _enum(enum: Any) -> Schema:
    names = [value.name for value in enum.values]
    meanings = [f"- `{name}`: {comment_on(f'{enum.full_name}.{name}')}" for name in names]
    description = "\n".join([comment_on(enum.full_name), "", *meanings])
    return {"type": "string", "description": description, "enum": names}


def _field(field: Any, prefix: str) -> Schema:
    schema = _value(_element(field), prefix)
    if _is_map(field):
        schema = {"type": "object", "additionalProperties": schema}
    elif field.is_repeated:
        schema = {"type": "array", "items": schema}
    elif "$ref" in schema:
        schema = {"allOf": [schema]}  # a description beside a reference would be ignored
    return {"description": comment_on(field.full_name), **schema}


def _value(field: Any, prefix: str) -> Schema:
    held = field.message_type or field.enum_type
    if held is None:
        return _SCALARS[field.type]
    if held.full_name == _TIMESTAMP:
        return {"type": "string", "format": "date-time"}
    return {"$ref": prefix + held.name}


def _strict_keywords(message: Any) -> Schema:
    """The camelCase names are patterns, so that an editor checks them and offers only one name."""
    camel_case = {
        f"^{field.json_name}$": _field(field, _DEFINITIONS)
        for field in message.fields
        if field.json_name != field.name
    }
    exclusions = {}
    for field in message.fields:
        alternatives = field.containing_oneof.fields if field.containing_oneof else [field]
        names = dict.fromkeys(name for each in alternatives for name in (each.name, each.json_name))
        for name in (field.name, field.json_name):
            if others := [other for other in names if other != name]:
                exclusions[name] = {"not": {"anyOf": [{"required": [each]} for each in others]}}
    return {
        "patternProperties": camel_case,
        "additionalProperties": False,
        "dependencies": exclusions,
    }
