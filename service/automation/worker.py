"""A worker that also does the offices' tasks and sends their messages."""

from service.jobs.worker import Worker


class AutomationWorker(Worker):
    """Runs jobs, and the offices' agenda and outbox."""
