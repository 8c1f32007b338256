"""A client's copy of the records, kept by the feed of changes alone."""

ROUTES = {
    "depot": "depots/?",
    "vehicle-model": "vehicle-models/?",
    "equipment": "equipment/?",
    "vehicle": "vehicles/?",
    "event": "events/?voided=any&",
    "inspection": "inspections/?voided=any&",
    "odometer-reading": "odometer-readings/?voided=any&",
}


class Mirror:
    def __init__(self, client, limit=100, cursor="start"):
        self.client, self.limit, self.cursor, self.records = client, limit, cursor, {}

    def ask(self):
        return self.client.get("/api/v1/changes/", {"cursor": self.cursor, "limit": self.limit})

    def step(self):
        reply = self.ask()
        assert reply.status_code == 200, reply.text
        page = reply.json()
        assert len(page["results"]) <= self.limit
        for change in page["results"]:
            if change["removed"]:
                self.records.pop((change["type"], change["id"]), None)
            else:
                self.records[change["type"], change["id"]] = change["record"]
        self.cursor = page["cursor"]
        return page

    def catch_up(self):
        """Returns what it was told."""
        pages = [self.step()]
        while pages[-1]["next"]:
            pages.append(self.step())
        return [change for page in pages for change in page["results"]]

    def truth(self):
        return {
            (kind, record["id"]): record
            for kind, route in ROUTES.items()
            for record in every_row(self.client, f"/api/v1/{route}page=1")
        }


def every_row(client, address):
    rows = []
    while address:
        page = client.get(address).json()
        rows += page["results"]
        address = page["next"]
    return rows
