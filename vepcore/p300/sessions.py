"""Many sessions through the same analysis, into the rows and waveforms of the group tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from vepcore.errors import InputError
from vepcore.p300.analysis import P300Analysis
from vepcore.p300.group import GrandAverage, SessionWaves, grand_averages
from vepcore.p300.sentences import peak_flags
from vepcore.p300.steps import STRATEGIES
from vepcore.recording import Recording
from vepcore.settings import Settings
from vepcore.settings.p300 import Strategy
from vepcore.steps import Progress, StepCache, silent

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "GroupResult",
    "Session",
    "measure_sessions",
    "session_row",
    "session_waves",
    "simulated_sessions",
]


@dataclass(frozen=True)
class Session:
    """One sitting of one subject; `load` reads it, with its runs joined, when its turn comes."""

    subject: str
    session: str
    load: Callable[[], Recording]


@dataclass(frozen=True, eq=False)
class GroupResult:
    """A row and waveforms per session and strategy, and a sentence on each session left out."""

    rows: tuple[dict[str, Any], ...]
    waves: tuple[SessionWaves, ...]
    failures: tuple[str, ...]

    @property
    def sessions(self) -> "pd.DataFrame":
        """The input of `subject_table`, `group_table` and `paper_table`."""
        import pandas as pd

        return pd.DataFrame(self.rows)

    @property
    def grand_averages(self) -> tuple[GrandAverage, ...]:
        return grand_averages(self.waves)

    @property
    def cautions(self) -> list[str]:
        """Ways in which the sessions are not alike, and how many of their peaks are flagged."""
        alike = {"polarity": "polarity", "peak_channels": "channels", "target_code": "target code"}
        doubts = [
            f"The sessions differ in their {words}. Set that, so that like is compared with like."
            for key, words in alike.items()
            if len({row.get(key) for row in self.rows}) > 1
        ]
        flagged = {(row["subject"], row["session"]) for row in self.rows if row["flags"]}
        if flagged:
            doubts.append(
                f"{len(flagged)} session(s) are counted although flagged; see their flags."
            )
        return doubts


def session_row(
    analysis: P300Analysis, subject: str, session: str, group: str | None = None
) -> dict[str, Any]:
    """One row for `subject_table`, in plain values. The group is the strategy unless named."""
    before, after = analysis.before.measures, analysis.after.measures
    return {
        "group": group or analysis.settings.p300.strategy,
        "subject": subject,
        "session": session,
        "amplitude_before_uv": before.amplitude.value,
        "amplitude_after_uv": after.amplitude.value,
        "latency_before_ms": before.latency.value,
        "latency_after_ms": after.latency.value,
        "unit": analysis.recording.display_unit[1],
        "target_code": analysis.codes.target,
        "n_targets": analysis.epochs.n_targets,
        "n_rejected": len(analysis.all_epochs) - len(analysis.epochs),
        "n_kept": len(analysis.kept),
        "peak_channels": " ".join(sorted(analysis.site.channels)),
        "polarity": analysis.site.polarity,
        "flags": " ".join([*peak_flags(analysis), *analysis.proposal.notes]),
    }


def session_waves(
    analysis: P300Analysis, subject: str, session: str, group: str | None = None
) -> SessionWaves:
    """One member of `grand_averages`."""
    before = analysis.before.erp
    return SessionWaves(
        group or analysis.settings.p300.strategy,
        subject,
        session,
        analysis.epochs.times,
        None if before.nontarget is None else before.nontarget.mean,
        before.target.mean,
        analysis.after.erp.target.mean,
        analysis.recording.display_unit[1],
    )


def measure_sessions(
    sessions: Sequence[Session],
    settings: Settings = Settings(),
    strategies: Sequence[Strategy] = STRATEGIES,
    progress: Progress = silent,
    cache: StepCache | None = None,
) -> GroupResult:
    """Every strategy on every session, with the proposed components.

    A session that cannot be analysed is reported and left out, unless none can be. Without a
    `cache`, only one session is in memory at a time.
    """
    rows, waves, failures = [], [], []
    proposed = settings.updated({"p300.keep": None, "p300.remove": None})
    for done, each in enumerate(sessions):
        place = f"Subject {each.subject}, session {each.session}"
        progress(done / len(sessions), place)
        try:
            shared = P300Analysis(each.load(), proposed, cache)
            analyses = [shared.updated({"p300.strategy": strategy}) for strategy in strategies]
            rows += [session_row(analysis, each.subject, each.session) for analysis in analyses]
            waves += [session_waves(analysis, each.subject, each.session) for analysis in analyses]
        except InputError as error:
            failures.append(f"{place}: {error}")
    if not rows:
        raise InputError(failures[0] if failures else "There is no session. Give at least one.")
    progress(1.0, "Done")
    return GroupResult(tuple(rows), tuple(waves), tuple(failures))


def simulated_sessions(
    n_subjects: int = 4, n_sessions: int = 4, n_channels: int = 8, seed: int = 0
) -> list[Session]:
    """The simulated oddball for a whole group."""
    from vepcore.simulate.oddball import OddballDesign, simulate_oddball

    return [
        Session(str(i), str(j), partial(simulate_oddball, OddballDesign(n_channels, i, j), seed))
        for i in range(1, n_subjects + 1)
        for j in range(1, n_sessions + 1)
    ]
