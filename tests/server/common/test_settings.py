"""Flags and variables."""

import argparse
import dataclasses
from pathlib import Path

import pytest

from coevo_server.common.settings import (
    Limits,
    Settings,
    StartError,
    add_flags,
    flag,
    read_settings,
)
from coevo_server.rpc.access import read_tokens


def settings_of(*flags, **variables):
    add_flags(parser := argparse.ArgumentParser())
    return read_settings(parser.parse_args(flags, argparse.Namespace(private=False)), variables)


def test_a_flag_beats_its_variable_which_beats_the_default():
    settings = settings_of(
        "--solvers=3", COEVO_SOLVERS="5", COEVO_LISTEN="[::1]:7", COEVO_INSECURE="false"
    )
    assert (settings.solvers, str(settings.listen), settings.insecure) == (3, "[::1]:7", False)
    assert str(settings_of().listen) == "127.0.0.1:50051"


@pytest.mark.parametrize(
    ("flags", "variables", "message"),
    [
        (["--listen=50051"], {}, "--listen must be HOST:PORT"),
        (["--token-file="], {}, "--token-file must not be empty"),
        ([], {"COEVO_MAX_TASKS": "1.5"}, "COEVO_MAX_TASKS must be a whole number"),
        ([], {"COEVO_DRAIN_SECONDS": "nan"}, "COEVO_DRAIN_SECONDS must be a number"),
        ([], {"COEVO_INSECURE": "maybe"}, "COEVO_INSECURE must be one of"),
        ([], {"COEVO_TOKENS": ""}, "COEVO_TOKENS holds no token"),
        ([], {"COEVO_TOKEN_FILE": ""}, "COEVO_TOKEN_FILE must not be empty"),
        (["--token-file=/dev/null"], {}, "holds no token"),
        (["--token-file=/dev/null/x"], {}, "cannot read"),
    ],
)
def test_a_bad_setting_is_named(flags, variables, message):
    with pytest.raises(StartError, match=message):
        read_tokens(settings_of(*flags, **variables), variables, private=False)


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[3] / "docs/operations.md").read_text()
    names = [f.name for kind in (Settings, Limits) for f in dataclasses.fields(kind) if f.metadata]
    assert [name for name in names if f"| `{flag(name)}" not in manual] == []
