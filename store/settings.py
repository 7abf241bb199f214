"""Settings, read from environment variables called `LEADLINE_<NAME>`."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from engine.errors import InputError, InputErrors
from engine.limits import Limits

LOCAL_OWNER = "local"


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


class Settings(BaseSettings, Limits):
    """docs/operations.md describes each one."""

    model_config = SettingsConfigDict(env_prefix="LEADLINE_", env_ignore_empty=True)

    data_dir: Path = Path("leadline-data")
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    api_keys: Annotated[list[tuple[str, SecretStr]], NoDecode] = Field(default_factory=list)
    allow_unauthenticated: bool = False
    allowed_hosts: Annotated[list[str], NoDecode] = Field(default_factory=list)
    cors_origins: Annotated[list[str], NoDecode] = Field(default_factory=list)

    feeds: Annotated[dict[str, SecretStr], NoDecode] = Field(default_factory=dict)
    feed_timeout_s: PositiveFloat = 5

    concurrency: PositiveInt = Field(default_factory=_cores)
    threads: PositiveInt = Field(default_factory=lambda: min(_cores(), 8))
    lease_s: Annotated[float, Field(ge=1)] = 15
    spare_slot_s: PositiveFloat = 3

    max_body_bytes: PositiveInt = 64 * 2**20
    max_dataset_bytes: PositiveInt = 4 * 2**30
    max_batch_size: PositiveInt = 10_000
    max_batch_bytes: PositiveInt = 256 * 2**20
    max_queued_runs: PositiveInt = 20_000
    max_run_s: PositiveFloat = 3600
    max_run_memory_mb: PositiveInt = 4096

    @field_validator("allowed_hosts", "cors_origins", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        return [item.lower().rstrip("/") for item in _items(value)] if isinstance(value, str) else value

    @field_validator("api_keys", mode="before")
    @classmethod
    def _owners_and_keys(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        pairs = [re.fullmatch(r"([\w.@-]{1,64}):([!-~]+)", item) for item in _items(value)]
        if not pairs or not all(pairs):
            raise ValueError("write owner:key pairs with commas between them, the keys in ASCII without spaces")
        keys = [pair.groups() for pair in pairs if pair]
        if len({key for _, key in keys}) < len(keys):
            raise ValueError("one key is listed twice")
        return keys

    @field_validator("feeds", mode="before")
    @classmethod
    def _names_and_urls(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        pairs = [re.fullmatch(r"([\w.-]+)=(https?://\S+)", item) for item in value.split()]
        if not all(pairs):
            raise ValueError("write name=URL pairs with spaces between them")
        return {pair[1]: pair[2] for pair in pairs if pair}

    @model_validator(mode="after")
    def _broker_needs_database(self) -> Self:
        if self.broker_url and not self.database_url:
            raise ValueError("LEADLINE_BROKER_URL is set, so set LEADLINE_DATABASE_URL too")
        return self

    @property
    def self_contained(self) -> bool:
        return self.broker_url is None


def load_settings() -> Settings:
    """Errors name the variable and never repeat its value, which may be a secret."""
    try:
        return Settings()
    except ValidationError as error:
        faults = [
            InputError(d["msg"].removeprefix("Value error, "), f"LEADLINE_{d['loc'][0]}".upper() if d["loc"] else "")
            for d in error.errors()
        ]
        raise InputErrors(faults) from None
