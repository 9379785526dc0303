"""Finding a pretrained model's files: in a folder, or from a model hub, which only ever gets the model's name."""

import importlib.util
import io
import os
import re
import threading
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from workbench.execution.steps import Progress, Steps
from workbench.problems import InputError, refusal

DEFAULT_MODEL, DEFAULT_MEGABYTES = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2", 480
FILES = ("config.json", "tokenizer.json", "model.safetensors")

_PACKAGES = ("huggingface_hub", "safetensors", "tokenizers")
_HUB_NAME = re.compile(r"(?!.*(?:--|\.\.|\.git$))\w(?:[\w.-]{0,94}\w)?/\w(?:[\w.-]{0,94}\w)?", re.ASCII)
_POLL = 0.1  # seconds


class _Cancelled(Exception):
    """Raised inside a download, to end it."""


def check_packages(model: str) -> None:
    """Raise InputError unless the extra `model` is installed."""
    if missing := [name for name in _PACKAGES if importlib.util.find_spec(name) is None]:
        raise refusal(model, f"it needs {', '.join(missing)}: in the workbench's folder, run pip install '.[model]'")


def local_folder(model: str) -> Path | None:
    """Return the folder that a model is, or that an earlier download of it has filled."""
    if (folder := Path(os.path.expanduser(model))).is_dir() or not _HUB_NAME.fullmatch(model):  # noqa: PTH111
        return folder
    # The hub's client reads these when it is first imported, which is here.
    os.environ.setdefault("HF_HUB_DISABLE_XET", "1")  # that transfer cannot be stopped half way
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    from huggingface_hub import try_to_load_from_cache

    found = [try_to_load_from_cache(model, name) for name in FILES]
    return Path(str(found[0])).parent if all(isinstance(each, str) for each in found) else None


def is_downloaded(model: str) -> bool:
    """Whether a model can be loaded without the network."""
    return importlib.util.find_spec("huggingface_hub") is not None and local_folder(model) is not None


def folder_steps(model: str) -> Steps[Path]:
    """Return a model's folder, after downloading it if need be. Raises InputError with what is missing."""
    check_packages(model)
    folder = local_folder(model) or (yield from _download_steps(model))
    if not folder.is_dir():
        raise refusal(model, "there is no such folder, and a model hub's name looks like owner/model")
    if missing := [name for name in FILES if not (folder / name).is_file()]:
        raise refusal(model, f"the folder lacks {', '.join(missing)}")
    return folder


def _download_steps(model: str) -> Steps[Path]:
    download, result = _Download(model), Future[Path]()

    def run() -> None:
        try:
            result.set_result(download.run())
        except (InputError, _Cancelled) as error:
            result.set_exception(error)
        except Exception as error:  # such as an older client's missing name. Else the waiting would never end
            result.set_exception(refusal(model, f"it could not be downloaded: {error}"))

    (thread := threading.Thread(target=run, daemon=True)).start()
    try:
        while not result.done():
            yield Progress("Downloading the model, in MB", download.done // 10**6, download.total // 10**6)
            thread.join(_POLL)
    finally:
        download.is_cancelled = True
    return result.result()


class _Download:
    """`done` and `total` count the bytes of the file in hand."""

    def __init__(self, model: str) -> None:
        self._model, self.done, self.total, self.is_cancelled = model, 0, 0, False

    def run(self) -> Path:
        from huggingface_hub import hf_hub_download
        from huggingface_hub.errors import LocalEntryNotFoundError, RemoteEntryNotFoundError, RepositoryNotFoundError

        for name in FILES:
            try:
                path = hf_hub_download(self._model, name, tqdm_class=self._bar_class())
            except _Cancelled:
                raise
            except RepositoryNotFoundError:
                raise refusal(self._model, "there is no such folder, and the model hub has no such model") from None
            except RemoteEntryNotFoundError:
                raise refusal(self._model, f"the model has no {name}") from None
            except LocalEntryNotFoundError:
                raise refusal(self._model, f"{name} is not here yet, and the model hub does not give it") from None
            except Exception as error:  # the hub's client passes on the errors of whichever network library it uses
                cause = str(error).strip().partition("\n")[0] or type(error).__name__
                raise refusal(self._model, f"{name} could not be downloaded: {cause}") from None
        return Path(str(path)).parent

    def _bar_class(self) -> Any:
        from tqdm import tqdm

        download = self

        class Bar(tqdm):  # type: ignore[misc]
            def __init__(self, **options: Any) -> None:
                download.done, download.total = options.get("initial") or 0, options.get("total") or 0
                super().__init__(file=io.StringIO(), disable=True)

            def update(self, n: float | None = 1) -> None:
                download.done += int(n or 0)
                if download.is_cancelled:
                    raise _Cancelled

        return Bar
