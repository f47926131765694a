"""The text of a case file, as any editor may have saved it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from tubesim.case.keys.kinds import printable
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.tables.text import PADDING, NotTextError, open_text

LARGEST_FILE = 1_000_000  # bytes

# tomllib needs time and memory in the square of a dotted key's depth.
_DEEP_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,999}+"|'[^'\n]{0,999}+')[ \t]*+){40}"""
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables. The InputError's message leaves out the file's name."""
    return parse_toml(_text(_content(path)))


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        # By the stem alone, or the shared suffix would make any two names alike.
        nearby = did_you_mean(path.stem, [other.stem for other in path.parent.glob("*.toml")])
        nearby = nearby.replace('"?', '.toml"?')
        raise InputError(
            "There is no such file." + (nearby or " `tubesim example` lists cases to start from.")
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"It cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(content) > LARGEST_FILE:
        raise InputError("It is larger than 1 MB, the limit for a case file.")
    return content


def _text(content: bytes) -> str:
    try:
        return open_text(content).read().rstrip(PADDING)
    except NotTextError:
        raise InputError("It is not a text file. Save the case as TOML, in UTF-8.") from None


def parse_toml(text: str) -> dict[str, Any]:
    try:
        if _DEEP_KEY.search(text):
            raise RecursionError
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text)) from None
    except RecursionError:
        raise InputError("Its keys or lists are nested too deeply to be a case.") from None
    except ValueError:
        raise InputError("It holds a number with too many digits.") from None


def _explained(error: str, text: str) -> str:
    cause, _, position = error.rpartition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", position)
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip(" \t")[:200]
    advice = _advice(line, cause) or f"{printable(cause[:200])}."
    return f"Line {number} is not valid TOML: `{printable(line[:200])}`. {advice}"


def _advice(line: str, cause: str) -> str:
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if re.search("[“”„‘’«»]", line):
        return 'It has curly quotes. Type straight ones: "like this".'
    if line.startswith("```"):
        return "It is a Markdown fence, copied with the case. Remove both fences."
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        return "This key or table is given twice. Keep one."
    if "\\" in value:
        return "In a path, write / for each backslash."
    if re.search("[\u00a0\u2000-\u200b\u202f\ufeff]", line):
        return "It has a non-breaking or invisible space. Type it again with plain spaces."
    if not equals:
        return "" if key.startswith("[") else "Write key = value, or start a comment with #."
    if not (key + value).isprintable():
        return ""
    if value.lower() in ("true", "false") and not value.islower():
        return f"Write {value.lower()} in lower case."
    if not value:
        return "The value is missing."
    if value[0] not in "\"'[{" and re.fullmatch(r"[\w.-]+", key):
        return f'Text, or a number with a unit, goes in quotes: {key} = "{value}".'
    if value[0] in "[{" and re.search(r"[\[=,]\s*[-+]?[\d.]+\s*[^\W\deE]", value):
        return 'A number with a unit goes in quotes, such as "1.1 mm".'
    return ""
