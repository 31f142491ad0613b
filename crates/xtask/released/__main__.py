"""Compares interfaces with their listings under tests/frozen/, or prints them. `cargo xtask api` runs this."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from . import flags, python, routes, rust


def _javascript(root: Path) -> list[str]:
    return subprocess.check_output(["node", root / "web/list-api.js"], encoding="utf-8").splitlines()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    listers: dict[str, Callable[[], Iterable[str]]] = {
        "rust": lambda: rust.of_workspace(options.root, options.built),
        "python": lambda: python.of_checkout(options.root),
        "javascript": lambda: _javascript(options.root),
        "routes": lambda: routes.facts(options.root / "crates/server/openapi.yaml"),
        "flags": lambda: flags.facts(os.environ["SMPW"]),
    }
    parser.add_argument("interfaces", nargs="+", choices=listers)
    parser.add_argument("--root", type=Path, default=Path.cwd(), help="the checkout")
    parser.add_argument("--built", type=Path, help="cargo's JSON messages of a build or check of the workspace")
    parser.add_argument("--list", action="store_true", help="print the facts")
    options = parser.parse_args()

    status = 0
    for interface in options.interfaces:
        facts = set(listers[interface]())
        if options.list:
            print("\n".join(sorted(facts)))
            continue
        listings = sorted(options.root.glob(f"tests/frozen/*-api/{interface}.txt"))
        if not listings:
            parser.error(f"tests/frozen/ has no listing {interface}.txt")
        for listing in listings:
            if lost := [fact for fact in listing.read_text("utf-8").splitlines() if fact not in facts]:
                print(f"{listing}: this was released, and is gone or has changed:", file=sys.stderr)
                print(*(f"  {fact}" for fact in lost), sep="\n", file=sys.stderr)
                print(f"`cargo xtask api {interface} --list` shows what there is now.", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
