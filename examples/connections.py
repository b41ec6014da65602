"""Stands in for the systems in connections.toml, and sets up an office that runs on them.

    worksignal serve --connections examples/connections.toml
    python examples/connections.py [URL [PORT]]

It prints each message that the office sends, until Ctrl-C. All its data are synthetic. If the
server has keys, set WORKSIGNAL_API_KEY.
"""

import json
import os
import sys
from contextlib import suppress
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from random import Random
from urllib.parse import parse_qs, urlsplit

import httpx

HEADCOUNT = 200
SETTINGS = {
    "name": "Example office",
    "synthetic": True,
    "timezone": "Europe/London",
    "period": "week",
    "measure": {"kind": "counts", "per": 100, "lag": 1},
    "risk_unit": "new sick leaves per 100 staff",
    "preference": {"kind": "capacity", "headcount": HEADCOUNT, "desks": 80},
    "bands": {"amber": 5, "red": 8},
    "contact": "occupational health",
    "public": True,
    "sources": {"attendance": "desks", "measurement": "sick-leave"},
    "channels": {"notices": ["staff", "booking"], "reminders": ["managers"]},
    "schedule": {"seal": {"days_before": 3, "at": "12:00"}, "announce": {"at": "00:00"}},
}


def attendance(days: list[date]) -> list[str]:
    """Return the lines of a booking system's daily totals."""
    return ["date,present", *(f"{day},{Random(str(day)).randint(65, 95)}" for day in days)]


def absences(days: list[date]) -> list[str]:
    """Return the lines of a personnel system's export, with a spell of sick leave in each."""
    lines = ["Employee ID,Absence type,Start date,End date"]
    for day in days:
        chance = Random(str(day))
        people = chance.sample(range(HEADCOUNT), chance.randint(1, 2))
        lines += [f"E{person},Sick leave,{day},{day}" for person in people]
    return lines


class OtherSystems(BaseHTTPRequestHandler):
    """Serves the two sources, and prints what the three channels get."""

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        query = parse_qs(url.query)
        first, last = (date.fromisoformat(query[name][0]) for name in ("start", "end"))
        days = [first + timedelta(n) for n in range((last - first).days + 1)]
        export = absences if url.path == "/absences" else attendance
        self.reply("\n".join(export([day for day in days if day.weekday() < 5])))

    def do_POST(self) -> None:
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if "data" in body:  # a real receiver would first check webhook-signature
            print(f"\n{self.path}: {body['type']}\n{json.dumps(body['data'])}", flush=True)
        else:
            print(f"\n{self.path}: {body['title']}\n{body['message']}", flush=True)
        self.reply("")

    def reply(self, text: str) -> None:
        self.send_response(200)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_: object) -> None:
        pass


def main(url: str = "http://127.0.0.1:8000", port: str = "8025") -> None:
    key = os.environ.get("WORKSIGNAL_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with ThreadingHTTPServer(("127.0.0.1", int(port)), OtherSystems) as others:
        try:
            reply = httpx.post(f"{url}/v1/offices", json=SETTINGS, headers=headers, trust_env=False)
        except httpx.TransportError as error:
            sys.exit(f"No answer from {url}: {error}. Start the server first.")
        if reply.is_error:
            sys.exit(f"{reply.status_code} {reply.json()['detail']}")
        print(f"The office is at {url}/#/offices/{reply.json()['id']}", flush=True)
        with suppress(KeyboardInterrupt):
            others.serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
