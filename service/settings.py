"""Everything an operator can set. Each field is also a WORKSIGNAL_* variable."""

import os

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WORKSIGNAL_", frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    database: str = "sqlite:///worksignal.db"
    solver_processes: int = Field(default=min(max(os.cpu_count() or 2, 2), 4), ge=1)
    max_waiting_solves: int = Field(default=64, ge=0)
