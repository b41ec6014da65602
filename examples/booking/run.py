"""From a forecast file and an attendance file to a policy and a week of announcements.

    python examples/booking/run.py [URL]

The files beside this script are synthetic. If the server has keys, set WORKSIGNAL_API_KEY.
"""

import csv
import os
import sys
from pathlib import Path
from typing import Any

import httpx

HERE = Path(__file__).parent
POPULATION, HEADCOUNT, DESKS = 5_000_000, 200, 80


def main(client: httpx.Client) -> None:
    def call(method: str, path: str, **options: Any) -> Any:
        response = client.request(method, path, **options)
        if response.is_error:
            sys.exit(f"{method} {path}: {response.status_code} {response.text}")
        reply = response.json()
        for warning in reply.get("design", reply)["warnings"]:
            print(f"Warning: {warning}")
        return reply

    def upload(path: str, name: str, **query: Any) -> Any:
        content, headers = (HERE / name).read_bytes(), {"Content-Type": "text/csv"}
        return call("POST", path, content=content, headers=headers, params=query)

    # 1. What everyone expects of next week's risk.
    forecast = upload(
        "/v1/priors/forecast",
        "synthetic-forecast.csv",
        location="01",
        horizon=1,
        scale=100_000 / POPULATION,
    )
    print(
        f"Prior: a risk between {forecast['tails']['low']:.1f} and {forecast['tails']['high']:.1f}."
    )

    # 2. How this office responds to the risk that it believes.
    calibration = upload("/v1/calibrations", "synthetic-attendance.csv", headcount=HEADCOUNT)
    fit = calibration["fit"]
    print(f"Workforce: {fit['observations']} days, fitted to within {fit['rmse']:.1%} of staff.")

    # 3. Commit to a rule before the week's risks are known.
    request = {
        "prior": forecast["prior"],
        "workforce": calibration["workforce"],
        "preference": {"kind": "capacity", "headcount": HEADCOUNT, "desks": DESKS},
        "solver": {"max_signals": 2},
    }
    policy = call(
        "POST",
        "/v1/policies",
        json={
            "name": "Example office (synthetic data)",
            "request": request,
            "risk_unit": "weekly flu admissions per 100,000 people",
            "public": True,
        },
    )
    print(f"Policy: {policy['design']['summary']}\n")

    # 4. Each morning, send the measured risk. Workers see only the label and the message.
    path = f"/v1/policies/{policy['id']}"
    _title, *lines = (HERE / "synthetic-week.csv").read_text().splitlines()
    for day in csv.DictReader(lines):
        notice = call(
            "PUT", f"{path}/announcements/{day['date']}", json={"risk": float(day["risk"])}
        )
        print(f"{day['date']}  {notice['label']}: {notice['message']}")

    # 5. Check the record against the promise.
    print(f"\nAudit: {call('GET', f'{path}/audit')['summary']}")
    print(f"Workers' page: {client.base_url.join(policy['public_path'])}")


if __name__ == "__main__":
    url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
    key = os.environ.get("WORKSIGNAL_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    try:
        with httpx.Client(base_url=url, headers=headers, timeout=90, trust_env=False) as session:
            main(session)
    except httpx.TransportError as error:
        sys.exit(f"No answer from {url}: {error}. Start the server with `make serve`.")
