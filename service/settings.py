"""The server's settings, from WINDSITE_* variables and the flags of `windsite serve`."""

import ipaddress
from pathlib import Path
from typing import Annotated, Any, Literal

import platformdirs
from pydantic import BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from geodata.errors import InputError
from geodata.store.catalog import user_directory
from pipelines.area.lattice import LARGEST_CELL_COUNT

PREFIX = "WINDSITE_"
JOBS_FOLDER = "windsite-jobs"


def _listed(value: object) -> object:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


def _lower(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


Key = Annotated[SecretStr, Field(min_length=16)]
Origin = Annotated[str, Field(pattern=r"^(\*|https?://[^/\s]+)$")]


class Settings(BaseSettings):
    """docs/deployment.md explains each."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    data: Path | None = None
    jobs: Path | None = None
    api_keys: Annotated[tuple[Key, ...], NoDecode, BeforeValidator(_listed)] = ()
    admin_keys: Annotated[tuple[Key, ...], NoDecode, BeforeValidator(_listed)] = ()
    no_keys: bool = False
    online: bool = False
    cors_origins: Annotated[tuple[Origin, ...], NoDecode, BeforeValidator(_listed)] = ()
    workers: int | None = Field(None, ge=0, le=256)
    job_workers: int | None = Field(None, ge=1, le=256)
    max_upload_bytes: int = Field(20_000_000, ge=1)
    max_layer_bytes: int = Field(500_000_000, ge=1)
    max_rows: int = Field(100_000, ge=1)
    max_area_cells: int = Field(1_000_000, ge=1, le=LARGEST_CELL_COUNT)
    max_queued_quick: int = Field(200, ge=1)
    max_queued_slow: int = Field(40, ge=1)
    max_queued_jobs: int = Field(20, ge=1)
    max_jobs_per_key: int = Field(200, ge=1)
    tile_url: str | None = Field(None, pattern=r"^https?://[^\s;']+$")
    tile_crs: Annotated[Literal["wgs84", "gcj02"], BeforeValidator(_lower)] = "wgs84"
    tile_credit: str = ""
    tile_subdomains: str | None = Field(None, pattern=r"^[\w,]+$")
    tile_key: str | None = Field(None, pattern=r"^[\w.-]+$")
    tianditu_key: str | None = Field(None, pattern=r"^\w+$")
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(_lower)] = "info"

    @property
    def jobs_folder(self) -> Path:
        """Jobs belong with the data that they were run on. Those on the user's own data are in the state folder."""
        return (self.jobs or (self.data or platformdirs.user_state_path("windsite")) / JOBS_FOLDER).absolute()

    @property
    def directory(self) -> Path:
        return self.data or user_directory()

    @property
    def is_private(self) -> bool:
        """Whether only this machine's user can reach the server, who may then change its data."""
        return is_loopback(self.host) and not (self.api_keys or self.admin_keys or self.no_keys)


def is_loopback(host: str) -> bool:
    """Whether a name or an address stands for this machine alone."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def read_settings(**flags: Any) -> Settings:
    """Flags that are not None beat the environment. Refuses to face a network without keys."""
    try:
        settings = Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as failure:
        # The value is not quoted, since it may be a key.
        error = failure.errors()[0]
        name = PREFIX + str(error["loc"][0]).upper()
        raise InputError.of("bad_setting", name, cause=error["msg"]) from None
    if settings.api_keys and settings.no_keys:
        raise InputError.of("conflicting_fields.keys", "no-keys")
    if not (is_loopback(settings.host) or settings.api_keys or settings.no_keys):
        raise InputError.of("keys_needed", "host", host=settings.host)
    return settings
