"""The CPU time of `depotcast report` on a tiny depot, in bare start-ups of Python with Django."""

import argparse
import os
import random
import resource
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import TIMES, Figure, report

CHECKOUT = Path(__file__).resolve().parents[1]
BARE = ("-c", "import django.core.management, django.db.models")
ROUNDS = 5
# Each case starts from a copy of this data folder.
CASES = {
    "Report, with current results": "analysed",
    "Report, analysing first": "imported",
    "First run, which makes the database": "empty",
}


def cpu_seconds(data: Path, *arguments: str | Path) -> float:
    ignored = ("DEPOTCAST_", "DATABASE_URL", "REDIS_URL", "PYTHONDONTWRITEBYTECODE")
    env = {name: text for name, text in os.environ.items() if not name.startswith(ignored)}
    env["DEPOTCAST_DATA"] = str(data)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], env=env, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def make_sites(checkout: Path, folder: Path) -> None:
    """Five vehicles, three types and 60 events in a year."""
    draw = random.Random(1)
    rows = (
        f"{1001 + row % 5},{('TED', 'Doors', 'Brakes')[row % 3]},"
        f"2024-{draw.randint(1, 12):02}-{draw.randint(1, 28):02},"
        f"{draw.choice(('failure', 'fault'))}"
        for row in range(60)
    )
    (folder / "empty").mkdir(parents=True)
    log = folder / "events.csv"
    log.write_text("\n".join(["vehicle,equipment,occurred_at,kind", *rows]))
    cpu_seconds(folder / "imported", checkout / "manage.py", "import", log)
    shutil.copytree(folder / "imported", folder / "analysed")
    cpu_seconds(folder / "analysed", checkout / "manage.py", "report")


def measure(checkouts: list[Path], folder: Path) -> list[tuple[str, list[Figure]]]:
    """The least time of each, taken in turns, since the machine's speed drifts."""
    bare, times = [], defaultdict(list)
    for at, checkout in enumerate(checkouts):
        make_sites(checkout, folder / str(at))
    for _ in range(ROUNDS):
        bare.append(cpu_seconds(folder, *BARE))
        for case, start in CASES.items():
            for at, checkout in enumerate(checkouts):
                data = shutil.copytree(folder / str(at) / start, folder / "data")
                times[case, at].append(cpu_seconds(data, checkout / "manage.py", "report"))
                shutil.rmtree(data)

    def figures(case: str) -> list[Figure]:
        ours, *others = (min(times[case, at]) for at in range(len(checkouts)))
        found = [Figure("CPU", ours, "{:.2f} s"), Figure("Bare start-ups", ours / min(bare), TIMES)]
        for other in others:
            found += [
                Figure("Bare start-ups of the other checkout", other / min(bare), TIMES),
                Figure("Share of the other checkout's time", ours / other, TIMES, at_most=0.5),
            ]
        return found

    first = ("Bare start-up", [Figure("CPU", min(bare), "{:.2f} s")])
    return [first, *((case, figures(case)) for case in CASES)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="of release 0.1.0")
    other = parser.parse_args().against
    with TemporaryDirectory(prefix="depotcast-benchmark-") as folder:
        return report(measure([CHECKOUT, other] if other else [CHECKOUT], Path(folder)))


if __name__ == "__main__":
    sys.exit(main())
