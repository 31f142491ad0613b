"""The commands and their flags, from the help of the built command."""

import re
import subprocess
from collections.abc import Iterator

_FLAG = re.compile(r" {2,6}(?:(-\w), )?(--[\w-]+)(?:\.\.\.)?( <[^>]+>)?")
_CHOICES = re.compile(r"\[possible values: ([^\]]*)\]")
# One of several words is a description, whose wording may change.
_DEFAULT = re.compile(r"\[default: ([^\] ]*)\]")


def _entries(text: str, headings: str) -> list[str]:
    """The entries below the headings that match, each joined with the lines that continue it."""
    entries: list[str] = []
    inside = False
    for line in text.splitlines():
        if line[:1].strip():
            inside = re.fullmatch(f"({headings}):", line) is not None
        elif inside and re.match(r" {2}\S| {6}--", line):
            entries.append(line)
        elif inside and entries and line.strip():
            entries[-1] += " " + line.strip()
    return entries


def _values(subject: str, entry: str) -> Iterator[str]:
    for choices in _CHOICES.findall(entry):
        yield from (f"{subject} may be {choice}" for choice in choices.split(", "))
    yield from (f"{subject} defaults to {default}" for default in _DEFAULT.findall(entry))


def facts(program: str, words: tuple[str, ...] = ()) -> Iterator[str]:
    """Those of the command that `words` name, and of all below it."""
    text = subprocess.check_output([program, *words, "-h"], encoding="utf-8")
    command = " ".join(["smpw", *words])
    yield command

    for position, entry in enumerate(_entries(text, "Arguments"), 1):
        name = entry.split()[0]
        subject = f"{command} argument {position}"
        yield subject
        if name.startswith("["):
            yield f"{subject} is optional"
        if name.endswith("..."):
            yield f"{subject} may be repeated"
        yield from _values(subject, entry)

    for entry in _entries(text, "(?!Examples?).*"):
        if found := _FLAG.match(entry):
            short, long, value = found.groups()
            yield f"{command} {long} takes {'a value' if value else 'no value'}"
            if short:
                yield f"{command} {short} is {long}"
            yield from _values(f"{command} {long}", entry)

    for entry in _entries(text, "Commands"):
        name = entry.split()[0]
        if name != "help":
            yield from facts(program, (*words, name))
