"""`tubesim schema`: the case file's JSON Schema."""

from tubesim.cli.output import print_json


def command() -> None:
    """Print the JSON Schema of a case file, for editors."""
    from tubesim.case.reference import json_schema

    print_json(json_schema())
