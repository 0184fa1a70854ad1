"""The one settings object shared by the dashboard, the command line and the Python API.

Sections are frozen and hashable, so they serve as cache keys. A field that may be None defaults
to None, because TOML has no such value and leaves the key out.
"""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from vepcore.settings.checks import require
from vepcore.settings.cleaning import CleanSettings
from vepcore.settings.count import CountSettings
from vepcore.settings.design import DesignRow, DesignSettings
from vepcore.settings.fields import Flag, Section, setting
from vepcore.settings.filtering import FilterSettings
from vepcore.settings.flicker import ConditionSettings, SpectrumSettings, SweepSettings, VepSettings
from vepcore.settings.ica import IcaSettings, StabilitySettings
from vepcore.settings.p300 import P300Settings
from vepcore.settings.reading import ReadSettings
from vepcore.settings.toml import decode_toml, dump_toml, parse_section, read_toml_bytes
from vepcore.settings.transient import TransientSettings

__all__ = [
    "CleanSettings",
    "ConditionSettings",
    "CountSettings",
    "DesignRow",
    "DesignSettings",
    "FilterSettings",
    "IcaSettings",
    "P300Settings",
    "ReadSettings",
    "Settings",
    "SpectrumSettings",
    "StabilitySettings",
    "SweepSettings",
    "TransientSettings",
    "VepSettings",
]

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Settings(Section):
    """Every choice that an analysis makes."""

    seed: int = setting(0, "Seed", Flag("--seed", "N"), least=0, most=2**32 - 1)
    """Fixes all randomness, such as the start of ICA."""

    read: ReadSettings = ReadSettings()
    filter: FilterSettings = FilterSettings()
    conditions: ConditionSettings = ConditionSettings()
    count: CountSettings = CountSettings()
    ica: IcaSettings = IcaSettings()
    stability: StabilitySettings = StabilitySettings()
    spectrum: SpectrumSettings = SpectrumSettings()
    vep: VepSettings = VepSettings()
    sweep: SweepSettings = SweepSettings()
    p300: P300Settings = P300Settings()
    erp: TransientSettings = TransientSettings()
    clean: CleanSettings = CleanSettings()
    design: DesignSettings = DesignSettings()

    def get(self, path: str) -> Any:
        """The value at a dotted path such as "vep.tau"."""
        value = self
        for name in path.split("."):
            value = getattr(value, name)
        return value

    def updated(self, changes: dict[str, Any]) -> "Settings":
        """A copy with new values at dotted paths: `settings.updated({"vep.tau": 0.5})`."""
        nested = _nested(changes)
        changed = parse_section(Settings, nested, base=self)
        asked = [(each.conditions, each.vep.frequency) for each in (self, changed)]
        stale = self.vep.p_search is not None and changed.vep.p_search == self.vep.p_search
        if stale and asked[0] != asked[1] and "vep.p_search" not in _flat(nested):
            # A search's p-value belongs to the trials and the frequency that it was found for.
            return changed.updated({"vep.p_search": None})
        return changed

    def changes(self) -> dict[str, Any]:
        """The values that are not the default, by dotted path: what `updated` takes."""
        defaults = _flat(asdict(Settings()))
        return {
            path: value for path, value in _flat(asdict(self)).items() if value != defaults[path]
        }

    def to_toml(self) -> str:
        return dump_toml(self, FORMAT_VERSION)

    @classmethod
    def from_toml(cls, content: str | bytes) -> "Settings":
        """Settings from TOML; what it leaves out keeps its default."""
        return parse_section(cls, decode_toml(content, FORMAT_VERSION))

    @classmethod
    def load(cls, path: str | Path) -> "Settings":
        return cls.from_toml(read_toml_bytes(Path(path)))


def _flat(tree: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in tree.items():
        flat |= (
            _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
        )
    return flat


def _nested(changes: dict[str, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for path, value in changes.items():
        *sections, name = path.split(".")
        branch = tree
        for section in sections:
            branch = branch.setdefault(section, {})
            require(isinstance(branch, dict), section, branch, "a section")
        branch[name] = dict(value) if isinstance(value, dict) else value
    return tree
