"""The service's errors. Each class yields both its reply and its entry in the OpenAPI document."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any, ClassVar, Literal, Self

from schemas.problems import FieldFault, ProblemDetails

# Python 3.13 renamed these, and a reply must not depend on the Python that serves it.
_TITLES = {413: "Request Entity Too Large", 422: "Unprocessable Entity"}


class ServiceError(Exception):
    """The service failed."""

    status: ClassVar[int] = 500
    headers: ClassVar[Mapping[str, str]] = {}

    def __init__(
        self,
        detail: str,
        errors: Sequence[FieldFault] = (),
        *,
        code: str | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(detail, errors)
        self.detail, self.errors = detail, list(errors)
        self.code, self.parameters = code, dict(parameters or {})

    def __str__(self) -> str:
        return self.detail

    def problem(self) -> ProblemDetails:
        """Return the body of the reply."""
        problem = problem_details(self.status, self.detail, self.errors)
        problem.code, problem.parameters = self.code, self.parameters
        return problem


def problem_details(status: int, detail: str, errors: Sequence[FieldFault] = ()) -> ProblemDetails:
    """Return the body of an error with this status."""
    title = _TITLES.get(status) or HTTPStatus(status).phrase
    return ProblemDetails(title=title, status=status, detail=detail, errors=list(errors))


class UnauthorizedError(ServiceError):
    """The key is missing, wrong or expired, or the sign-in has ended."""

    status = 401
    headers: ClassVar[Mapping[str, str]] = {"WWW-Authenticate": "Bearer"}


class ForbiddenError(ServiceError):
    """The caller's role falls short, or the request came from another origin or host name."""

    status = 403


class NotFoundError(ServiceError):
    """Nothing has that id."""

    status = 404


class ConflictError(ServiceError):
    """The request conflicts with what is already stored."""

    status = 409


class StaleError(ServiceError):
    """What `If-Match` names has changed since it was read."""

    status = 412


class TooLargeError(ServiceError):
    """The body is larger than the service accepts."""

    status = 413


class UnsupportedMediaError(ServiceError):
    """The `Content-Type` header does not fit the route."""

    status = 415


class InvalidRequestError(ServiceError):
    """The request is invalid; `errors` names each field and the cure."""

    status = 422

    @classmethod
    def of(cls, faults: Sequence[FieldFault]) -> Self:
        """Return the error for several faults. Its `detail` is that of the first."""
        first, more = faults[0], len(faults) - 1
        detail = f"{first.pointer}: {first.detail}" if first.pointer else first.detail
        return cls(detail + (f" ({more} more in errors)" if more else ""), faults)

    @classmethod
    def at(
        cls,
        pointer: str,
        detail: str,
        source: Literal["body", "query", "path", "header"] = "body",
        *,
        code: str = "invalid",
        parameters: Mapping[str, Any] | None = None,
    ) -> Self:
        """Return the error for one field. `code` and `parameters` say `detail` to a program."""
        facts = dict(parameters or {})
        fault = FieldFault(
            pointer=pointer, detail=detail, source=source, code=code, parameters=facts
        )
        return cls.of([fault])

    def under(self, prefix: str) -> Self:
        """Return the same faults, for a design request that sits at `prefix` in a larger body."""
        return self.of([e.model_copy(update={"pointer": prefix + e.pointer}) for e in self.errors])


class BusyError(ServiceError):
    """The service is at its limit. Try again after `Retry-After` seconds."""

    status = 429
    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "2"}


class UnavailableError(ServiceError):
    """The service cannot do this now. Try again after `Retry-After` seconds."""

    status = 503
    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "5"}
