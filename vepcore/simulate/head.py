"""Sensors around a spherical head, and the topography of a dipole inside it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import mne
import numpy as np

from vepcore.arrays import FloatArray, unit_rows
from vepcore.recording import Events, Kind, Recording, Truth

__all__ = ["Head", "eeg_head", "meg_head"]

# Where an adult's head sits in the Neuromag helmet: from device to head coordinates, in metres.
_HELMET_SHIFT = (0.0, 0.0, 0.045)
_HELMET_CENTRE = (0.0, 0.0, 0.04)
_RADIUS = 0.09


@dataclass(frozen=True, eq=False)
class Head:
    """A sensor array and its volume conductor.

    Dipole locations are given from the sphere's centre in units of its radius, with x to the
    right, y to the nose and z up. The cortex reaches to about 0.8.
    """

    info: Any
    sphere: Any
    radius: float
    kind: Kind

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.info["ch_names"])

    @property
    def positions(self) -> FloatArray:
        """Of the sensors, shape (n_channels, 3), in metres and head coordinates."""
        positions = np.array([channel["loc"][:3] for channel in self.info["chs"]])
        return positions if self.kind == "eeg" else positions + _HELMET_SHIFT

    def patterns(self, locations: FloatArray, orientations: FloatArray) -> FloatArray:
        """The field of a 1 A·m dipole at each location, in V or T.

        Parameters
        ----------
        locations, orientations : ndarray, shape (n_dipoles, 3)

        Returns
        -------
        ndarray, shape (n_channels, n_dipoles)
        """
        if len(locations) == 0:
            return np.empty((len(self.channels), 0))
        moments = unit_rows(orientations)
        points = {"rr": self.sphere["r0"] + self.radius * np.asarray(locations), "nn": moments}
        space = mne.setup_volume_source_space(pos=points, verbose="error")
        forward = mne.make_forward_solution(self.info, None, space, self.sphere, verbose="error")
        gains = forward["sol"]["data"].reshape(len(self.channels), len(locations), 3)
        return np.asarray(np.einsum("cdk,dk->cd", gains, moments), dtype=np.float64)

    def random_orientations(self, rng: np.random.Generator, locations: FloatArray) -> FloatArray:
        """One per location; tangential for MEG, which cannot see a radial dipole.

        `locations` and the result have shape (n_dipoles, 3).
        """
        directions = rng.standard_normal(np.shape(locations))
        return unit_rows(directions if self.kind == "eeg" else np.cross(directions, locations))

    def random_dipoles(
        self, rng: np.random.Generator, n: int, radii: tuple[float, float] = (0.5, 0.8)
    ) -> tuple[FloatArray, FloatArray]:
        """Locations and orientations of `n` dipoles spread over the upper part of the brain."""
        height, azimuth = rng.uniform(-0.2, 1, n), rng.uniform(0, 2 * np.pi, n)
        ring = np.sqrt(1 - height**2)
        directions = np.column_stack([ring * np.cos(azimuth), ring * np.sin(azimuth), height])
        locations = directions * rng.uniform(*radii, (n, 1))
        return locations, self.random_orientations(rng, locations)

    def recording(
        self, name: str, data: FloatArray, sfreq: float, events: Events, truth: Truth
    ) -> Recording:
        """A simulated recording of `data`, shape (n_channels, n_samples), in V or T."""
        info = mne.Info(dict(self.info.copy()) | {"sfreq": float(sfreq), "lowpass": sfreq / 2})
        return Recording(
            name=name,
            data=data,
            sfreq=float(sfreq),
            channels=self.channels,
            kind=self.kind,
            unit="V" if self.kind == "eeg" else "T",
            positions=self.positions,
            events=events,
            spans=np.array([[0, data.shape[1]]]),
            info=info,
            simulated=True,
            truth=truth,
        )


@cache
def meg_head() -> Head:
    """The 102 magnetometers of a Neuromag system."""
    info = mne.channels.read_meg_canonical_info("neuromag", verbose="error")
    info = mne.pick_info(info, mne.pick_types(info, meg="mag"))
    shift = mne.transforms.translation(*_HELMET_SHIFT)
    info["dev_head_t"] = mne.transforms.Transform("meg", "head", shift)
    sphere = mne.make_sphere_model(_HELMET_CENTRE, head_radius=None, verbose="error")
    return Head(info, sphere, _RADIUS, "mag")


@cache
def eeg_head(montage: str = "biosemi64", channels: tuple[str, ...] | None = None) -> Head:
    """The electrodes of one of MNE's montages, or some of them, on a layered sphere."""
    layout = mne.channels.make_standard_montage(montage)
    whole = mne.create_info(layout.ch_names, 1000.0, "eeg").set_montage(layout)
    sphere = mne.make_sphere_model("auto", "auto", whole, verbose="error")
    info = mne.create_info(list(channels or layout.ch_names), 1000.0, "eeg").set_montage(layout)
    return Head(info, sphere, float(sphere.radius), "eeg")
