"""Made the files beside it, with the code of release 0.1.0 (commit fa468d3). All data is made up.

They stand for what depots already have, so never make them again with later code. From a checkout
of that commit, with DEPOTCAST_DATA naming an empty folder:

    python manage.py prepare
    python manage.py shell --no-imports -c "import runpy; runpy.run_path('PATH/make.py')"
"""

import lzma
import os
import random
from datetime import date, datetime, timedelta
from io import BytesIO
from pathlib import Path
from unittest.mock import patch
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import setup_test_environment
from django.urls import reverse
from django.utils import timezone
from rest_framework.test import APIClient

from depotcast.accounts.first_run import first_account_path
from depotcast.accounts.models import Token
from depotcast.accounts.service import create_account
from depotcast.accounts.throttling import count_try
from fleet.merging import merge
from fleet.models import Depot, EquipmentType, Event, Exclusion, Inspection, Vehicle
from fleet.models.imports import ImportProgress, SavedProfile
from fleet.records import create_record
from fleet.spreadsheets import workbook
from reliability import jobs, queue
from reliability.models import Part, Visit
from reliability.schedule.jobs import run_plan
from reliability.schedule.publishing import publish
from reliability.schedule.queue import request_plan
from reliability.scope import Scope
from reliability.visits.feeds import issue_feed
from tests.uploads.conftest import Planner, file, work

HERE, WORK = Path(__file__).parent, settings.DATA_FOLDER / "files"
PASSWORD = "overhead-wire-600"
DELAYS_PROFILE = """table = "events"
encoding = "cp1252"
date_order = "dmy"
decimal_mark = ","
distance_unit = "miles"

[columns]
vehicle = "Wagen"
equipment = "Teil"
occurred_at = ["Meldetag", "Tag"]
time = "Zeit"
kind = "Minuten"
odometer_km = "Stand"
description = "Text"

[keep]
equipment = ["D*", "T*"]

[drop]
vehicle = ["0", ""]

[kind]
fault = ["0"]
failure = ["*"]

[constants]
found_at = "line"
"""


def write_files():
    chance, events = random.Random(1), []
    for at in range(90):
        left = datetime(2023, 1, 2, 6) + timedelta(days=4 * at, minutes=chance.randrange(700))
        back = "" if at == 89 else left + timedelta(hours=3)
        vehicle, code = chance.choice(["12", "101", "0042"]), chance.choice(["DOOR", "TED"])
        kind = chance.choice(["failure", "fault"])
        events.append(f"{vehicle},{code},{left},{kind},WO{at},{back},Job {at}")
    events += [
        "101,TED,2023-06-01 08:00,failure,,2023-06-01 09:00,First twin",
        "101,TED,2023-06-01 08:00,failure,,2023-06-01 09:00,Second twin",
        "110,TED,2023-06-01 08:00,failure,,2023-06-01 09:00,Mistyped number",
        "110,TED,2023-07-01,fault,X1,2023-07-02,Дверь =1+1 <b>",
        "101,TED,2023-07-03,fault,X1,2023-07-04,Same reference",
        "101,TDE,2023-08-01,replacement,,2023-08-01,Mistyped code",
    ]
    tables = {
        "vehicles.csv": "vehicle,depot,model,in_service,retired,km_per_day,factors\n"
        "12,North,Trolza,2015-01-01,,180.5,route=hilly\n101,North,Trolza,2018-05-01,,200,\n"
        "110,North,,,,,\n0042,North,Trolza,,,150,\nS-1,South,Tram,2010-01-01,2023-12-31,,\n",
        "equipment.csv": "code,name,vehicle_models,interval_days,max_interval_days,failure_cost\n"
        "DOOR,Doors,,7,30,40\nTED,Traction motor,Trolza;Tram,14,,\nHORN,Horn,,,,\n",
        "events.csv": "vehicle,equipment,occurred_at,kind,reference,returned_at,description\n"
        + "\n".join(events),
        "inspections.csv": "vehicle,performed_at,equipment,odometer_km\n12,2023-02-01,,100000\n"
        "101,2023-03-01 04:00,DOOR,\n110,2023-03-01 04:00,DOOR,50000\nS-1,2023-04-01,,\n",
        "odometer.csv": "vehicle,read_at,odometer_km\n"
        "12,2023-01-01,95000.5\n12,2023-12-01,155000\n",
        "delays.toml": DELAYS_PROFILE,
        "own.csv": "Bus,Code,Date,Lost\n7,EU1,03/04/2024,0\n8,EU2,05/04/2024,9\n8,MU1,06/04/2024,9",
    }
    WORK.mkdir()
    for name, text in tables.items():
        (WORK / name).write_text(text, encoding="utf-8")
    (WORK / "delays.csv").write_text(
        "Wagen;Teil;Tag;Zeit;Minuten;Stand;Text\nS-1;DOOR;03/04/2023;02:30;0;1000,5;Tür klemmt\n"
        "S-1;TED;05/04/2023;14:10;12;1100,25;Straße\n0;DOOR;05/04/2023;14:10;3;;\n"
        "S-1;HORN;06/04/2023;09:00;3;;\n",
        encoding="cp1252",
    )
    rows = [["0042", date(2023, 5, 1), 70_000.0], ["0042", date(2023, 6, 1), 74_500.0]]
    book = workbook({"odometer": (["vehicle", "read_at", "odometer_km"], rows)})
    (WORK / "readings.xlsx").write_bytes(book)


def send(method, route, **body):
    reply = getattr(rest, method)(f"/api/v1/{route}", body, format="json")
    assert reply.status_code < 300, reply.data
    return reply.data


def import_in_the_browser():
    pages.upload(file("own.csv", (WORK / "own.csv").read_bytes()))
    pages.send("columns", vehicle__0="bus", equipment__0="code", kind__0="lost")
    choices = {"means__1": "fault", "other_kinds": "failure", "equipment__keep_like": "EU*"}
    pages.send("values", date_order="dmy", **choices)
    pages.send("start")
    address = reverse("import-profile", args=[SavedProfile.objects.get().pk])
    (WORK / "own.toml").write_bytes(pages.client.get(address).content)
    send("post", "import-profiles/", name="Delays", profile=DELAYS_PROFILE)

    late = "vehicle,equipment,occurred_at\n55,BELL,2024-02-01\n101,DOOR,2024-02-02\n55,BELL,soon\n"
    pages.upload(file("undoable.csv", late))
    assert pages.record.summary["rejected"] == 1
    send("post", f"imports/{pages.pk}/start/", skip_bad_rows=True)
    work()
    pages.upload(file("checked.csv", "vehicle,equipment,occurred_at\n66,DOOR,2024-02-03\n"))
    pages.upload(file("half-way.csv", "Nr,Was,Wann\n77,DOOR,2024-03-01\n78,DOOR,2024-03-02\n"))
    pages.send("columns", vehicle__0="nr", equipment__0="was", occurred_at__0="wann")
    ImportProgress.objects.create(import_id=pages.pk, share=0.5, noted_at=timezone.now())


def correct_and_merge():
    def event(reference):
        return f"events/{Event.objects.get(reference=reference).pk}/"

    send("patch", event("WO1"), description="Corrected", occurred_at="2023-01-06T05:00")
    send("patch", event("WO2"), reference="WO2a")
    send("post", f"{event('WO3')}void/", reason="Logged twice")
    send("post", f"inspections/{Inspection.objects.get(vehicle__number='S-1').pk}/void/")
    send("patch", f"equipment/{EquipmentType.named('DOOR').pk}/", interval_days=10)
    send("patch", f"vehicles/{Vehicle.named('12').pk}/", vehicle="912")
    send("post", "vehicles/", vehicle="12", depot="North", in_service="2024-06-01")
    send("post", "events/", vehicle="12", equipment="DOOR", occurred_at="2024-07-01T08:30:15")
    merge(Vehicle.named("110"), Vehicle.named("101"), planner)
    merge(EquipmentType.named("TDE"), EquipmentType.named("TED"), planner)
    create_record(Exclusion(equipment=EquipmentType.named("HORN"), reason="Not safety"))
    create_record(Exclusion(depot=north, since=date(2023, 9, 1), until=date(2023, 9, 5)))


def analyse_and_plan():
    for part in Part:
        jobs.refresh_scope(Scope(), part)
    plan = request_plan(north, north.today(), 14)
    run_plan(plan.pk)
    publish(north, plan.revision, "planner")
    send("post", f"schedule/{Visit.objects.first().pk}/complete/")
    run_plan(request_plan(north, north.today(), 7).pk)
    with patch("reliability.visits.feeds.new_secret", return_value="made-up-feed"):
        issue_feed(north, "planner")
    for part in Part:
        jobs.refresh_scope(Scope(), part)
    # A large analysis that its workers have not finished.
    with patch.object(jobs, "MOST_RECORDS_FOR_ONE_TASK", 3):
        assert jobs.start(queue.request_analysis(Scope(north.pk)).pk)


def store():
    tables = apps.get_models(include_auto_created=True)
    empty = [table._meta.db_table for table in tables if not table._base_manager.exists()]
    assert not empty, empty
    call_command("backup", HERE / "site.backup")
    copy = settings.DATA_FOLDER / "copy.sqlite3"
    connection.cursor().execute("VACUUM INTO %s", [str(copy)])
    (HERE / "site.sqlite3.xz").write_bytes(lzma.compress(copy.read_bytes()))
    with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for path in sorted(WORK.iterdir()):
            archive.writestr(path.name, path.read_bytes())
    (HERE / "files.zip").write_bytes(packed.getvalue())


setup_test_environment()
north = create_record(Depot(name="North", time_zone="Europe/Berlin", holidays=["2024-12-25"]))
south = create_record(Depot(name="South", time_zone="America/Toronto"))
first_account_path()
admin, planner = (create_account(role, role, PASSWORD) for role in ("admin", "planner"))
southern = create_account("southern", "staff", PASSWORD, [south])
southern.user_permissions.add(admin.groups.get().permissions.get(codename="add_vehicle"))
count_try("nobody", "127.0.0.1")
with patch("depotcast.accounts.models.new_secret", return_value="made-up-token"):
    rest = APIClient(headers={"Authorization": f"Bearer {Token.issue(planner, 'Gateway')}"})
pages = Planner(Client())
pages.client.force_login(planner)

write_files()
os.chdir(WORK)  # Summaries name the files as they were given.
names = ["vehicles", "equipment", "events", "inspections", "odometer"]
call_command("import", *(f"{name}.csv" for name in names), "readings.xlsx")
call_command("import", "delays.csv", "--profile", "delays.toml")
import_in_the_browser()
correct_and_merge()
analyse_and_plan()
store()
