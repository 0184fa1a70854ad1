"""Public recordings that can be downloaded, each with the settings that analyse it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from vepcore.errors import InputError
from vepcore.resources import read_bundled
from vepcore.settings import Settings
from vepcore.steps import Progress, silent

__all__ = ["PublicRecording", "catalogue", "download", "download_folder"]

_TIMEOUT_SECONDS = 20


@dataclass(frozen=True, eq=False)
class PublicRecording:
    """An entry of data/catalogue.toml.

    Attributes
    ----------
    address : str
        The folder that holds the files, at a pinned commit.
    files : dict
        Each file's SHA-256, by name.
    events : dict
        What each event code means.
    changes : dict
        The settings that differ from the defaults, by dotted path.
    """

    key: str
    title: str
    paradigm: str
    description: str
    credit: str
    licence: str
    address: str
    megabytes: float
    files: dict[str, str]
    events: dict[str, str]
    changes: dict[str, Any]

    @property
    def settings(self) -> Settings:
        return Settings().updated(self.changes)


def catalogue() -> dict[str, PublicRecording]:
    return {
        key: PublicRecording(key, **entry) for key, entry in read_bundled("catalogue.toml").items()
    }


def download_folder() -> Path:
    """Where downloads are kept: under VEPCORE_CACHE, else in the user's cache folder."""
    import pooch

    return Path(os.environ.get("VEPCORE_CACHE") or pooch.os_cache("vepcore")) / "recordings"


def download(entry: PublicRecording, progress: Progress = silent) -> Path:
    """The folder with the entry's files. Only those that are missing or altered are fetched."""
    import pooch
    import requests

    folder = download_folder() / entry.key
    pooch.get_logger().setLevel("WARNING")
    for done, (name, checksum) in enumerate(entry.files.items()):
        progress(done / len(entry.files), f"Fetching {name}")
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        try:
            pooch.retrieve(
                entry.address + quote(name),
                f"sha256:{checksum}",
                name,
                folder,
                downloader=downloader,
            )
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", "an error")
            raise InputError(
                f"The server answered {status} for {name}. Try again later."
            ) from error
        except requests.RequestException as error:
            raise InputError(
                f"Cannot download {entry.title}: this computer seems to be offline. Connect and "
                "try again, or use a demo, which needs no download."
            ) from error
        except ValueError as error:
            raise InputError(
                f"{name} does not match its checksum and was discarded. Try again later."
            ) from error
        except OSError as error:
            raise InputError(
                f"Cannot save {name}: {error.strerror}. Set VEPCORE_CACHE to a writable folder."
            ) from error
    return folder
