"""The JSON Schema of a request, against a real validator, the strict reader and protoc."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from google.protobuf import descriptor_pb2, json_format
from jsonschema import Draft7Validator
from typer.testing import CliRunner

from coevo.comments import comment_on
from coevo_client import InvalidInput, read_request
from coevo_client.cli.verbs import app

ROOT = Path(__file__).parent.parent
EXAMPLES = sorted((ROOT / "examples").glob("*.json"))
# For each kind of descriptor, the lists in it whose entries have comments.
MEMBERS = {
    "FileDescriptorProto": ("message_type", "enum_type", "service"),
    "DescriptorProto": ("field", "nested_type", "enum_type"),
    "EnumDescriptorProto": ("value",),
    "ServiceDescriptorProto": ("method",),
}


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_fits_in_both_spellings(validator, example):
    validator.validate(json.loads(example.read_bytes()))
    validator.validate(json_format.MessageToDict(read_request(example)))


def test_a_file_may_name_its_schema(validator, tmp_path):
    content = {"$schema": "./request.schema.json", **json.loads(EXAMPLES[0].read_bytes())}
    validator.validate(content)
    (tmp_path / "named.json").write_text(json.dumps(content))
    assert read_request(tmp_path / "named.json") == read_request(EXAMPLES[0])


@pytest.mark.parametrize(
    "content",
    [
        {"balanse": {}},
        {"$schema": 7},
        {"balance": {"$schema": "x"}},
        {"balance": {}, "design": {}},
        {"balance": {"centers": 2, "cycleSeconds": 9}},
        {"balance": {"cycle_seconds": 9, "cycleSeconds": 9}},
        {"balance": {"cycleSeconds": True}},
        {"balance": {"centers": 1.5}},
        {"balance": {"tasks": [{"after": "A"}]}},
        {"portfolio": {"demand": {"A": "many"}}},
        {"options": {"method": "genetic"}},
    ],
    ids=json.dumps,
)
def test_the_schema_refuses_what_the_reader_does(validator, content, tmp_path):
    (tmp_path / "faulty.json").write_text(json.dumps(content))
    with pytest.raises(InvalidInput):
        read_request(tmp_path / "faulty.json")
    assert not validator.is_valid(content)


def test_a_field_is_offered_once_with_its_comment(validator):
    fields = validator.schema["definitions"]["Options"]["properties"]
    assert "timeLimitSeconds" not in fields
    assert fields["time_limit_seconds"]["description"].endswith("above 0. Default: 30.")


def named_paths(descriptor, name, path=()):
    """The full name and the source path of everything in a descriptor."""
    for kind in MEMBERS.get(type(descriptor).__name__, ()):
        number = descriptor.DESCRIPTOR.fields_by_name[kind].number
        for index, member in enumerate(getattr(descriptor, kind)):
            found = f"{name}.{member.name}", (*path, number, index)
            yield found
            yield from named_paths(member, *found)


def test_every_comment_is_read_as_protoc_reads_it(tmp_path):
    sources = [path.relative_to(ROOT / "proto") for path in ROOT.glob("proto/coevo/v1/*.proto")]
    flags = ["-I.", "--include_source_info", f"--descriptor_set_out={tmp_path / 'set'}"]
    command = [sys.executable, "-m", "grpc_tools.protoc", *flags, *sources]
    subprocess.run(command, cwd=ROOT / "proto", check=True)
    expected = {}
    for file in descriptor_pb2.FileDescriptorSet.FromString((tmp_path / "set").read_bytes()).file:
        comments = {tuple(x.path): x.leading_comments for x in file.source_code_info.location}
        for name, path in named_paths(file, file.package):
            expected[name] = comments.get(path, "").split()
    assert len(expected) > 500
    assert {name: comment_on(name).split() for name in expected} == expected
