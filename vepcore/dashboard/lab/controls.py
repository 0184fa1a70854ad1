"""The playground's controls and lessons. Each control is in the address bar, as lab_NAME."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, Literal

import streamlit as st

from vepcore.experiments.lessons import Lesson, lessons
from vepcore.experiments.playground import Controls
from vepcore.simulate.mixtures import NOISE_KINDS

__all__ = ["lesson_picker", "lesson_steps", "option_buttons", "playground_controls"]

_SCENES = {
    "count": "Count sources",
    "flicker": "Flicker and τ",
    "oddball": "Oddball",
    "reversal": "Two eyes",
}
_SENSORS = {"eeg": "EEG, 64", "meg": "MEG, 102"}
_DEFAULT = Controls()


def _apply(controls: Controls) -> None:
    for name, value in asdict(controls).items():
        st.session_state[f"lab_{name}"] = list(value) if isinstance(value, tuple) else value


def _start_lesson() -> None:
    if name := st.session_state["lab_lesson"]:
        _apply(lessons()[name].steps[0].controls)


def lesson_picker() -> Lesson | None:
    name = st.pills(
        "Lessons",
        list(lessons()),
        format_func=lambda name: lessons()[name].title,
        key="lab_lesson",
        on_change=_start_lesson,
        bind="query-params",
        help="One click sets the controls and says what to watch. Click it again to leave.",
    )
    return lessons()[name] if name else None


def lesson_steps(lesson: Lesson, controls: Controls) -> None:
    """A button per step, and the words of the last step that the controls were at."""
    at = next((step for step in lesson.steps if step.controls == controls), None)
    last = at or st.session_state.get("lesson step")
    last = st.session_state["lesson step"] = last if last in lesson.steps else lesson.steps[0]
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            for number, step in enumerate(lesson.steps, start=1):
                st.button(
                    f"Step {number}: {step.do}",
                    key=f"step {number}",
                    type="primary" if step is at else "secondary",
                    on_click=_apply,
                    args=(step.controls,),
                )
            if at is None:
                st.caption("You have moved the controls. Press a step to go back to it.")
        st.markdown(last.see if at else f":gray[{last.see}]")
        if last is lesson.steps[-1]:
            st.markdown(f"**The lesson.** {lesson.moral}")


def playground_controls() -> Controls:
    """Draw the chosen scene's controls in a column, and read them."""
    scene = st.selectbox(
        "Scene",
        list(_SCENES),
        format_func=_SCENES.__getitem__,
        key="lab_scene",
        bind="query-params",
    )
    chosen = {"count": _counting, "flicker": _flicker, "oddball": _oddball, "reversal": _reversal}[
        scene
    ]()
    seed = _slider("seed", "Seed", (0, 20), "Another seed draws other sources and other noise.")
    return replace(_DEFAULT, **chosen, **seed, scene=scene)  # type: ignore[arg-type]


def _counting() -> Mapping[str, Any]:
    sensors = option_buttons("sensors", "Sensors", _SENSORS, label_visibility="collapsed")
    chosen = _slider("sources", "Sources", (0, 30), "Dipoles with rhythms of their own.")
    snr = "A source's power over one channel's noise. Each lies between this and 6 dB more."
    chosen |= _slider("snr", "SNR (dB)", (-30, 30), snr)
    noise = st.pills(
        "Noise (white if none)",
        NOISE_KINDS,
        selection_mode="multi",
        key="lab_noise",
        bind="query-params",
        help="Uneven between channels, correlated between neighbours, band-passed to 2–45 Hz, or "
        "with the mean over channels removed.",
    )
    chosen |= _slider("seconds", "Length (s)", (2, 120), "At 250 samples a second.")
    chosen |= _slider("lost", "Rank loss", (0, 50), "Dimensions lost, as to Maxwell filtering.")
    chosen |= _slider("lmax", "Lmax", (2, 102), "The eigenvalues that the Lmax forms keep.")
    return chosen | {"sensors": sensors, "noise": tuple(k for k in NOISE_KINDS if k in noise)}


def _flicker() -> Mapping[str, Any]:
    tau = "Components further than τ from rest are named VEP. At 0, τ comes from rest's halves."
    chosen = _slider("tau", "Threshold τ (0: from rest)", (0.0, 1.0), tau, 0.01)
    strength = "Of each of the three VEP sources, as a multiple of the background."
    return chosen | _slider("vep_strength", "VEP strength", (0.05, 1.5), strength, 0.05)


def _oddball() -> Mapping[str, Any]:
    chosen = _slider("p3b", "P3b (µV)", (1, 20), "A typical subject's peak in a single trial.")
    jitter = "The SD of the P3b's latency from trial to trial."
    return chosen | _slider("jitter", "Jitter (ms)", (0, 120), jitter, 10)


def option_buttons(
    name: str,
    label: str,
    options: Mapping[Any, str],
    help: str | None = None,
    label_visibility: Literal["visible", "collapsed"] = "visible",
) -> Any:
    """One of `options`, by default the first."""
    return st.segmented_control(
        label,
        list(options),
        default=next(iter(options)),
        required=True,
        format_func=options.__getitem__,
        key=f"lab_{name}",
        bind="query-params",
        help=help,
        label_visibility=label_visibility,
    )


def _reversal() -> Mapping[str, Any]:
    chosen = _slider("sweeps", "Sweeps", (20, 600), "For each eye, at two a second.", 20)
    chosen |= _slider("p100", "P100 (µV)", (0, 20), "Of the right eye; the left is a quarter less.")
    return chosen | _slider("delay", "Delay (ms)", (0, 60), "Of the left eye's response.")


def _slider(
    name: str, label: str, limits: tuple[Any, Any], help: str, step: Any = 1
) -> dict[str, Any]:
    """The limits also bound what a link can ask for."""
    default, key = getattr(_DEFAULT, name), f"lab_{name}"
    return {name: st.slider(label, *limits, default, step, key=key, help=help, bind="query-params")}
