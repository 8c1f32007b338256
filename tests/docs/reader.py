"""What a reader of the manual has: a shell, and the files that the examples name."""

import shutil
import subprocess
from pathlib import Path

from tests.docs import manual
from tests.fixtures.command import CHECKOUT, SECONDS_TO_WAIT
from tests.importing.writers import as_xlsx

_BASH = shutil.which("bash")
_DELAYS = [
    ["Date", "Time", "Car", "Code", "Min Delay"],
    ["02/03/2024", "08:30", "5001", "EUDO", 4],
    ["03/03/2024", "09:15", "5002", "EUDO", 0],
    ["04/03/2024", "10:00", "5001", "MUIS", 7],
    ["05/03/2024", "11:45", "0", "EUDO", 3],
]
_TEXTS = {
    "vehicles.csv": "vehicle,in_service\n1001,2020-01-15\n",
    "madison-bus-odometer.csv": "bus,model,purchased,month,odometer_miles\n"
    "1,a,1977-03,1977-05,1000\n1,a,1977-03,1980-06,100000\n",
    "madison-bus-engines.csv": "bus,model,replacement_no,month,odometer_miles\n"
    "1,a,1,1980-03,90000\n",
}


def write_files(folder: Path):
    [events] = manual.blocks("csv", "README.md")
    [profile, _orders] = manual.blocks("toml", "docs/importing.md")
    for name, text in {**_TEXTS, "events.csv": events.text, "delays.toml": profile.text}.items():
        (folder / name).write_text(text, encoding="utf-8")
    log = [["vehicle", "equipment", "occurred_at"], ["1001", "TED", "2024-03-01"]]
    (folder / "log.xlsx").write_bytes(as_xlsx(log))
    (folder / "delays-2024.xlsx").write_bytes(as_xlsx(_DELAYS))
    shutil.copytree(CHECKOUT / "docs/examples", folder / "docs/examples")


def run_in_shell(script, folder, env):
    """Returns what it printed. Any command that fails, fails the test."""
    finished = subprocess.run(
        [_BASH, "-euo", "pipefail", "-c", script],
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=SECONDS_TO_WAIT,
    )
    assert finished.returncode == 0, f"{script}\n{finished.stdout}\n{finished.stderr}"
    return finished.stdout
