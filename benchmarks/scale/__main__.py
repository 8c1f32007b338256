"""Measures a whole operator's site, and prints each figure beside its goal."""

import argparse
import re
import sys
from importlib import import_module

from benchmarks.figures import report
from benchmarks.scale.sites import Sites
from benchmarks.throwaway_site import throwaway_site

# Each module has `sections(sites)`, which yields titles with their figures.
PARTS = {"import": "imports", "nightly": "nightly", "analysis": "analysis", "pages": "pages"}


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.scale", description=__doc__)
    parser.add_argument(
        "--database",
        default="sqlite",
        help="sqlite, or the URL of a PostgreSQL database beside which it may make its own",
    )
    parser.add_argument("--parts", default=",".join(PARTS), help="default: %(default)s")
    parser.add_argument("--share", type=float, default=1, help="of the 10,000 vehicles")
    parser.add_argument("--rounds", type=int, default=3, help="of a timing; default: %(default)s")
    parser.add_argument(
        "--addresses",
        type=re.compile,
        help="time only the pages whose names match this pattern, such as 'API (cursor|changes)'",
    )
    options = parser.parse_args()
    parts, server = (
        ["pages"] if options.addresses else options.parts.split(","),
        "" if options.database == "sqlite" else options.database,
    )
    if not set(parts) <= set(PARTS):
        parser.error(f"--parts takes some of {','.join(PARTS)}")
    if server and not server.startswith(("postgres://", "postgresql://")):
        parser.error("--database takes sqlite, or a URL that starts with postgresql://")
    if not 0.01 <= options.share <= 10:
        parser.error("--share takes a number from 0.01 to 10")
    pattern = options.addresses.pattern if options.addresses else ""
    # This process measures nothing. Its own empty site lets the parts import models.
    with throwaway_site(), Sites(server, options.share, options.rounds, pattern) as sites:
        modules = [import_module(f"benchmarks.scale.{PARTS[p]}") for p in PARTS if p in parts]
        return report(section for module in modules for section in module.sections(sites))


if __name__ == "__main__":
    sys.exit(main())
