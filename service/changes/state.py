"""The download that is running, and the uploads that wait to be kept. None of it outlasts the server."""

import secrets
import shutil
import tempfile
import threading
import time
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from geodata.errors import InputError
from geodata.ingest.options import Options
from geodata.store.catalog import adopt_layer
from pipelines.models.request import AssessRequest
from service.changes import work
from service.file_names import without_folder
from service.language import Words
from service.settings import Settings
from service.tasks import Task

LARGEST_UPLOAD_COUNT = 10
ABANDONED_S = 24 * 3600.0


@dataclass
class Draft:
    """A layer that is not in the catalog yet. `task` imports it into a data directory of its own."""

    id: str
    paths: tuple[Path, ...]
    options: Options
    about: dict[str, Any]
    directory: Path
    task: Task | None = None

    @property
    def preview(self) -> work.Preview | None:
        """None until the import with the present options is done."""
        return self.task.state.result if self.task else None


@dataclass
class Upload:
    """Files that were dropped together."""

    id: str
    folder: Path
    started: float = field(default_factory=time.monotonic)
    paths: list[Path] = field(default_factory=list)
    received_bytes: int = 0
    task: Task | None = None
    legends: dict[str, str] = field(default_factory=dict)
    notes: list[dict[str, Any]] = field(default_factory=list)
    drafts: dict[str, Draft] = field(default_factory=dict)


def _shown(task: Task | None) -> dict[str, Any]:
    if task is None:
        return {"status": "new"}
    status, _, error = task.state
    return {"status": status, "error": error and error.model_dump(), "progress": task.progress}


def not_ready() -> InputError:
    return InputError.of("not_ready.step", "upload")


class Changes:
    """Its methods may wait for a process to end, so they are not for the event loop."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._lock = settings, threading.RLock()
        self._fetch_turn, self._import_turn = threading.Lock(), threading.Lock()
        self._fetch: Task | None = None
        self._fetch_id = ""
        self._uploads: dict[str, Upload] = {}

    def state(self) -> dict[str, Any]:
        """For the page."""

        def draft_state(draft: Draft) -> dict[str, Any]:
            # JSON has no NaN.
            nodata = None if draft.options.nodata is None else str(draft.options.nodata)
            options = asdict(draft.options) | {"nodata": nodata}
            shown = {"id": draft.id, "files": [path.name for path in draft.paths], "options": options}
            preview = draft.preview
            return shown | draft.about | _shown(draft.task) | {"layer": preview and preview.layer}

        def upload_state(upload: Upload) -> Any:
            shown = _shown(upload.task) | {"id": upload.id, "files": [path.name for path in upload.paths]}
            drafts = [*map(draft_state, [*upload.drafts.values()])]
            shown |= {"notes": upload.notes, "legends": [*upload.legends], "drafts": drafts}
            return without_folder(shown, upload.folder)

        fetch = self._fetch and _shown(self._fetch) | {"id": self._fetch_id, "notes": self._fetch.state.result or []}
        return {"fetch": fetch, "uploads": [*map(upload_state, [*self._uploads.values()])]}

    def start_fetch(self, site: AssessRequest, dem: str | None) -> None:
        with self._lock:
            if self._fetch and self._fetch.state.status in ("queued", "running"):
                raise InputError.of("not_ready.download", "fetch")
            action = partial(work.fetch, self._settings.directory, site, dem)
            self._fetch, self._fetch_id = Task(action, self._fetch_turn, self._settings.log_level), secrets.token_hex(8)

    def cancel_fetch(self) -> None:
        """Pieces that have come stay."""
        if self._fetch:
            self._fetch.cancel()

    def new_upload(self) -> Upload:
        with self._lock:
            for old in [one for one in self._uploads.values() if time.monotonic() - one.started > ABANDONED_S]:
                self.discard(old.id)
            if len(self._uploads) >= LARGEST_UPLOAD_COUNT:
                raise InputError.of("too_many_jobs.uploads", "files")
            upload = Upload(secrets.token_hex(8), Path(tempfile.mkdtemp(prefix="windsite-")))
            self._uploads[upload.id] = upload
            return upload

    def upload(self, upload_id: str) -> Upload:
        if found := self._uploads.get(upload_id):
            return found
        raise InputError.of("no_such_upload", "upload")

    def draft(self, upload_id: str, draft_id: str) -> Draft:
        if found := self.upload(upload_id).drafts.get(draft_id):
            return found
        raise InputError.of("no_such_upload", "upload")

    def inspect(self, upload_id: str, words: Words) -> None:
        """Find the layers in an upload, and preview each of which enough is known."""

        def finish(found: dict[str, Any]) -> None:
            upload.legends, upload.notes = found["legends"], found["notes"]
            for number, about in enumerate(found["candidates"]):
                paths, options = about.pop("paths"), about.pop("options")
                draft = Draft(str(number), paths, options, about, upload.folder / f"draft-{number}")
                if (options.legend or options.kind != "landcover") and (options.crs or about["own_system"]):
                    self._start_preview(upload, draft, words)
                upload.drafts[draft.id] = draft

        with self._lock:
            if (upload := self.upload(upload_id)).task or not upload.paths:
                raise not_ready()
            action = partial(work.inspect, upload.folder, upload.paths, self._settings.max_layer_bytes)
            upload.task = Task(action, self._import_turn, self._settings.log_level, finish)

    def _start_preview(self, upload: Upload, draft: Draft, words: Words) -> None:
        options = replace(draft.options, legend=draft.options.legend and upload.legends[draft.options.legend])
        action = partial(work.preview, draft.directory, list(draft.paths), options, words)
        draft.task = Task(action, self._import_turn, self._settings.log_level)

    def preview(self, upload_id: str, draft_id: str, chosen: dict[str, Any], words: Words) -> None:
        """Import a draft again, with other options."""
        with self._lock:
            upload, draft = self.upload(upload_id), self.draft(upload_id, draft_id)
            if chosen["legend"] and chosen["legend"] not in upload.legends:
                raise InputError.of("no_legend.not_offered", "legend")
            self._clear(draft)
            draft.options = Options(**chosen, layer=draft.options.layer)
            self._start_preview(upload, draft, words)

    def picture(self, upload_id: str, draft_id: str) -> bytes | None:
        """None if the draft has been changed, kept or discarded since the page saw it, which is no mistake."""
        upload = self._uploads.get(upload_id)
        draft = upload.drafts.get(draft_id) if upload else None
        preview = draft.preview if draft else None
        return preview.png if preview else None

    def keep(self, upload_id: str, draft_id: str, name: str | None, licence: str | None) -> None:
        """Put a draft into the catalog, exactly as it was previewed."""
        with self._lock:
            if not (draft := self.draft(upload_id, draft_id)).preview:
                raise not_ready()
            adopt_layer(self._settings.directory, draft.directory, name, licence)
            self.discard(upload_id, draft_id)

    @staticmethod
    def _clear(draft: Draft) -> None:
        if draft.task:
            draft.task.cancel()
        shutil.rmtree(draft.directory, ignore_errors=True)

    def discard(self, upload_id: str, draft_id: str | None = None) -> None:
        """One draft, or all. The files go with the last."""
        with self._lock:
            upload = self.upload(upload_id)
            if draft_id is None and upload.task:
                upload.task.cancel()
            # The last first, so that none starts while those before it are being stopped.
            for draft in [self.draft(upload_id, draft_id)] if draft_id else reversed([*upload.drafts.values()]):
                self._clear(upload.drafts.pop(draft.id))
            if not upload.drafts:
                shutil.rmtree(self._uploads.pop(upload_id).folder, ignore_errors=True)

    def close(self) -> None:
        self.cancel_fetch()
        for upload_id in reversed([*self._uploads]):
            self.discard(upload_id)
