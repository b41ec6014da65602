"""Fits response curves to attendance, and says how far to trust them."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from schemas.calibrations import (
    MAX_GROUPS,
    AttendanceQuery,
    Calibration,
    CalibrationRequest,
    Fit,
    FitQuality,
    GroupFit,
)
from schemas.workforce import ResponseCurve, Workforce
from service.errors import InvalidRequestError
from service.readers.attendance import Days, read_attendance
from service.readers.cells import fold, tidy
from service.readers.faults import listed
from service.web.validation import parse_json, validate
from solvers.calibration import CurveFit, fit_response, has_spread

MIN_DAYS = 20
MIN_RISKS = 4
SIGNIFICANCE = 0.05
# A smaller fall, in shares of the workforce, is no use to a planner however sure it is.
MIN_FALL = 0.01
# Scatter this many times the binomial's makes the chances of `capacity` plainly too sure.
MAX_SCATTER = 1.5
DECIMALS = 6


def calibrate_csv(data: bytes, query: AttendanceQuery) -> Calibration:
    return _calibrate(read_attendance(data, query), pointer="")


def calibrate_json(data: bytes) -> Calibration:
    request = validate(CalibrationRequest, parse_json(data))
    days = Days(
        risk=[day.risk for day in request.observations],
        present=[day.present for day in request.observations],
        workers=[day.headcount or request.headcount for day in request.observations],
        group=[day.group for day in request.observations],
        headcount=request.headcount,
        warnings=[],
    )
    return _calibrate(days, pointer="/observations")


def _calibrate(days: Days, pointer: str) -> Calibration:
    groups = _members(days.group)
    if len(groups) > MAX_GROUPS:
        raise InvalidRequestError.at(
            pointer,
            f"There are {len(groups):,} groups. Use at most {MAX_GROUPS}, such as weekdays.",
        )
    table = np.array([days.risk, days.present, days.workers], float)
    overall = _fit(table, days.headcount)
    if overall is None:
        raise InvalidRequestError.at(
            pointer, f"Every day has the risk {days.risk[0]:g}. Add days with other risks."
        )
    fits = {name: _fit(table[:, members], days.headcount) for name, members in groups.items()}
    warnings = days.warnings + overall.warnings
    if unfitted := [name for name, fit in fits.items() if fit is None]:
        warnings.append(f"These groups saw only one risk, so have no curve: {listed(unfitted)}.")
    if groups and (ungrouped := days.group.count(None)):
        warnings.append(f"Days without a group count only in the overall fit: {ungrouped} of them.")
    return Calibration(
        workforce=overall.workforce,
        fit=overall.fit,
        warnings=warnings,
        groups=[GroupFit(group=name, **dict(fit)) for name, fit in fits.items() if fit],
    )


def _members(names: Sequence[str | None]) -> dict[str, list[int]]:
    """The days of each group, under the commonest spelling of its name."""
    spellings = Counter(name for name in names if name is not None)
    shown: dict[str, str] = {}
    group = {
        name: shown.setdefault(fold(name).rstrip("."), tidy(name))
        for name, _ in spellings.most_common()
    }
    members = defaultdict(list)
    for index, name in enumerate(names):
        if name is not None:
            members[group[name]].append(index)
    return members


def _fit(table: np.ndarray, headcount: int) -> Fit | None:
    risk, present, workers = table
    if not has_spread(risk):
        return None
    curve = fit_response(risk, present, workers)
    response = ResponseCurve(
        risk=curve.risk.tolist(), occupancy=curve.occupancy.round(DECIMALS).tolist()
    )
    quality = FitQuality(
        observations=len(risk),
        min_risk=risk.min(),
        max_risk=risk.max(),
        rmse=round(curve.rmse, DECIMALS),
        chance_rmse=round(curve.chance_rmse, DECIMALS),
        r_squared=round(curve.r_squared, DECIMALS),
        responds=bool(curve.p_falling < SIGNIFICANCE and np.ptp(curve.occupancy) >= MIN_FALL),
    )
    return Fit(
        workforce=Workforce(response=response, headcount=headcount),
        fit=quality,
        warnings=_warnings(curve, quality, different_risks=len(np.unique(risk))),
    )


def _warnings(curve: CurveFit, quality: FitQuality, different_risks: int) -> list[str]:
    warnings = []
    if quality.observations < MIN_DAYS:
        warnings.append(
            f"{quality.observations} days are too few for a reliable curve, and its error is "
            f"understated. Give at least {MIN_DAYS}."
        )
    if different_risks < MIN_RISKS:
        warnings.append(
            f"The days have only {different_risks} different risks, too few to show the curve's "
            "shape. Add days at other risks."
        )
    if curve.p_rising < SIGNIFICANCE:
        warnings.append(
            "The data show no response: attendance rises with risk, which the model rules out. "
            "Check the columns, and look for another cause, such as a new office rule."
        )
    elif not quality.responds:
        warnings.append(
            "The data show no response to risk beyond what chance explains, so announcements may "
            "not move attendance. Add days at higher and lower risks before designing."
        )
    if quality.rmse > MAX_SCATTER * quality.chance_rmse:
        warnings.append(
            f"Days stray from the curve by {quality.rmse:.1%} of the workforce, where independent "
            f"decisions explain {quality.chance_rmse:.1%}, so a design will be too sure of its "
            "numbers. Use the fit of a group, such as one weekday, and leave out holidays."
        )
    return warnings
