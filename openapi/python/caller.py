"""Calls the service through the generated Python client: python caller.py URL KEY FORECAST.csv"""

import sys
from datetime import date
from pathlib import Path
from typing import TypeVar

from worksignal_client import AuthenticatedClient, models
from worksignal_client.api.designs import create_design, create_sweep
from worksignal_client.api.jobs import create_job, get_job, get_job_result
from worksignal_client.api.keys import create_key
from worksignal_client.api.offices import (
    change_office,
    create_office,
    get_period,
    get_report,
    put_attendance,
    put_forecast,
    put_notice,
    seal_period,
)
from worksignal_client.api.policies import announce, create_policy
from worksignal_client.api.priors import read_forecast
from worksignal_client.api.public import get_public_notice, get_record
from worksignal_client.types import File

T = TypeVar("T")


def ok(reply: T | models.ProblemDetails | None) -> T:
    """The client returns an error in place of raising it."""
    if reply is None or isinstance(reply, models.ProblemDetails):
        sys.exit(f"The call failed: {reply}")
    return reply


def office(prior: models.MixtureDistribution | models.UniformDistribution) -> models.DesignRequest:
    return models.DesignRequest(
        prior=prior,
        workforce=models.Workforce(
            value=models.GammaDistribution(kind="gamma", shape=4, scale=1.5),
            c1=models.EpidemicCost(kind="epidemic", harm=12, susceptible=0.9),
        ),
        preference=models.CapacityPreference(kind="capacity", headcount=200, desks=85),
    )


url, key, forecast_file = sys.argv[1:]
client = AuthenticatedClient(url, token=key, raise_on_unexpected_status=True)

calm = models.TriangularDistribution(kind="triangular", low=0, mode=6, high=15)
wave = models.BetaDistribution(kind="beta", alpha=2, beta=3, low=10, high=30)
parts = [models.MixtureComponent(2, calm), models.MixtureComponent(1, wave)]
request = office(models.MixtureDistribution(kind="mixture", components=parts))

design = ok(create_design.sync(client=client, body=request))
print(f"design {design.method} {design.value:.6f}")

job = ok(create_job.sync(client=client, body=request))
while job.status in ("queued", "running"):
    job = ok(get_job.sync(job.id, client=client, wait=10))
print(f"job {job.status} {ok(get_job_result.sync(job.id, client=client)).value:.6f}")

policy = ok(create_policy.sync(client=client, body=models.PolicyRequest("HQ", job_id=job.id)))
today = models.AnnouncementRequest(risk=25)
announcement = ok(announce.sync(policy.id, "week 2, Monday", client=client, body=today))
print(f"announcement {policy.request.prior.kind} {announcement.posterior_mean:.6f}")

invalid = office(models.UniformDistribution(kind="uniform", low=20, high=5))
problem = create_design.sync(client=client, body=invalid)
assert isinstance(problem, models.ProblemDetails)
print(f"error {problem.status} {problem.errors[0].pointer}")

sweep = ok(create_sweep.sync(client=client, body=models.SweepRequest([invalid, request])))
failed, solved = sweep.results
print(f"sweep {failed.error.errors[0].pointer} {solved.design.value:.6f}")

with Path(forecast_file).open("rb") as csv:
    forecast = ok(read_forecast.sync(client=client, body=File(csv), horizon=1))
print(f"forecast {len(forecast.prior.levels)} {forecast.prior.kind}")

settings = models.OfficeRequest(
    name="HQ",
    timezone="Europe/London",
    period="week",
    risk_unit="per 100,000",
    preference=request.preference,
    workforce=request.workforce,
    bands=models.Bands(amber=5, red=40),
    contact="occupational health",
)
hq, day = ok(create_office.sync(client=client, body=settings)).id, date(2026, 1, 14)
ok(put_forecast.sync(hq, day, client=client, body=models.ForecastRequest(request.prior)))
print(f"sealed {ok(seal_period.sync(hq, day, client=client)).start}")
notice = ok(put_notice.sync(hq, day, client=client, body=models.Measurement(risk=17)))
print(f"office {notice.start} {notice.label} {'exact' if notice.signal is None else 'pooled'}")

ok(put_attendance.sync(hq, day, client=client, body=models.AttendanceRequest(present=76)))
changed = ok(change_office.sync(hq, client=client, body=models.OfficeChanges(public=True)))
period = ok(get_period.sync(hq, day, client=client))
print(f"period {period.prior.kind} {len(period.attendance)} {changed.contact}")
report = ok(get_report.sync(hq, client=client))
print(f"report {report.attendance.fitted} {report.verdict}")
print(f"public {ok(get_public_notice.sync(hq, client=client)).label}")
entries = ok(get_record.sync(hq, client=client)).entries
print(f"opened {next(entry.opened.risk for entry in entries if entry.opened)}")

settings = models.OfficeRequest(
    name="Annex",
    timezone="Europe/London",
    period="week",
    risk_unit="per 100",
    preference=request.preference,
    measure=models.Measure(kind="counts"),
)
annex = ok(create_office.sync(client=client, body=settings)).id
count = models.Measurement(cases=6, out_of=200)
likely = ok(put_notice.sync(annex, day, client=client, body=count)).risk_range
print(f"count {'in range' if likely.low < 3 < likely.high else 'out of range'}")
wanted = models.KeyRequest(name="Desks", role="booking", offices=[annex])
print(f"key {ok(create_key.sync(client=client, body=wanted)).role}")
