"""The list of analyses, from which commands, reports, studies and the Report page are built.

Code is named and not imported, so that the command line starts quickly.
"""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vepcore.analysis.base import Analysis

__all__ = ["ANALYSES", "AnalysisKind", "Extra"]


@dataclass(frozen=True)
class Extra:
    """A slow, optional step: a flag of the command, and a checkbox on the Report page.

    Attributes
    ----------
    name : str
        Its key in `Analysis.extras`.
    metavar : str
        If given, the flag takes a value and there is no checkbox.
    done : str
        The property of the analysis which tells that the step is in the cache.
    """

    name: str
    label: str
    help: str
    metavar: str = ""
    done: str = ""


@dataclass(frozen=True)
class AnalysisKind:
    """One analysis, as the front ends know it.

    Attributes
    ----------
    name : str
        Its command.
    title, purpose : str
        A heading, and the sentence in `vepcore --help`.
    analysis : str
        Its subclass of `Analysis`, as "module:name".
    report : str
        The function that makes its `Findings`, as "module:name".
    flags : tuple of str
        The settings, or whole sections of them, that its command has flags for.
    tables : str
        The names of the tables that it is the first to export, separated by spaces.
    takes_rest, takes_runs : bool
        Whether it uses a separate rest recording, and whether it joins several runs.
    demo : str
        The demo that stands in for the open one, unless that one's name starts the same.
    on_report_page : bool
    study : str
        Its subclass of `study.group.GroupAnalysis`, as "module:name", if a study can run it.
    """

    name: str
    title: str
    purpose: str
    analysis: str
    report: str
    flags: tuple[str, ...]
    tables: str
    extras: tuple[Extra, ...] = ()
    takes_rest: bool = False
    takes_runs: bool = False
    demo: str = ""
    on_report_page: bool = True
    study: str = ""

    @property
    def cls(self) -> type["Analysis"]:
        return resolve_name(self.analysis)

    def findings(self, analysis: "Analysis") -> Any:
        """What a report shows of an analysis of this kind."""
        return resolve_name(self.report)(analysis)


_ICASSO = Extra(
    "icasso", "ICASSO", "Run ICASSO, and mark the estimates inside its range.", done="has_stability"
)
_FLICKER_DATA = ("conditions", "read", "clean", "filter")

_KINDS = (
    AnalysisKind(
        "info",
        "Recording",
        "Show what a recording holds, and every guess made in reading it.",
        analysis="vepcore.overview.info:InfoAnalysis",
        report="vepcore.report.sources:info_findings",
        flags=("design", "read", "clean", "filter"),
        tables="info_channels info_events info_cleaning",
        on_report_page=False,
    ),
    AnalysisKind(
        "count",
        "Source count",
        "Count the sources in a recording by every method, and recommend one answer.",
        analysis="vepcore.analysis.counts:CountAnalysis",
        report="vepcore.report.sources:count_findings",
        study="vepcore.study.analyses.count:CountGroup",
        flags=("count", "vep.frequency", *_FLICKER_DATA),
        tables="count_numbers count_estimates count_eigenvalues count_over_time",
        extras=(
            _ICASSO,
            Extra(
                "mixing",
                "Mixing form",
                "Add the mixing form of Lmax, which fits FastICA.",
                done="has_mixing_fit",
            ),
            Extra(
                "over_time", "Over time", "Also count in windows, by spe, auto or another.", "KEY"
            ),
        ),
        takes_rest=True,
    ),
    AnalysisKind(
        "ica",
        "Independent components",
        "Decompose a recording into independent components, once or with ICASSO.",
        analysis="vepcore.analysis.components:SourceAnalysis",
        report="vepcore.report.sources:ica_findings",
        flags=("ica", "vep.frequency", *_FLICKER_DATA),
        tables="ica_components ica_patterns ica_unmixing ica_clusters",
        on_report_page=False,
    ),
    AnalysisKind(
        "vep",
        "VEP identification",
        "Find the components that respond to a flicker.",
        analysis="vepcore.vep:VepAnalysis",
        report="vepcore.report.flicker:vep_findings",
        study="vepcore.study.analyses.vep:VepGroup",
        flags=("vep", "design", "ica", *_FLICKER_DATA),
        tables="vep_verdicts vep_rules vep_spectra vep_tagging vep_tagging_spectrum",
        extras=(_ICASSO,),
        takes_rest=True,
    ),
    AnalysisKind(
        "sweep",
        "Frequency sweep",
        "Measure the response at every flicker frequency in a recording.",
        analysis="vepcore.vep.sweep:SweepAnalysis",
        report="vepcore.report.flicker:sweep_findings",
        flags=("sweep", "design", "vep.tagging", "ica", *_FLICKER_DATA),
        tables="sweep_blocks",
        takes_rest=True,
        takes_runs=True,
        demo="sweep",
    ),
    AnalysisKind(
        "erp",
        "Transient VEP",
        "Measure the peaks of a pattern-reversal, flash, pattern-onset or picture response.",
        analysis="vepcore.transient:TransientAnalysis",
        report="vepcore.report.transient:transient_findings",
        flags=("erp", "read", "clean"),
        tables="erp_peaks erp_differences erp_conditions erp_components erp_waveforms erp_averages",
        takes_runs=True,
        demo="reversal",
        study="vepcore.study.analyses.erp:TransientGroup",
    ),
    AnalysisKind(
        "p300",
        "P300",
        "Measure the P300 before and after ICA.",
        analysis="vepcore.p300:P300Analysis",
        report="vepcore.report.p300:p300_findings",
        study="vepcore.study.analyses.p300:P300Group",
        flags=("p300", "read", "clean"),
        tables="p300_measures p300_channels p300_components p300_waveforms p300_detection "
        "p300_methods p300_matches p300_sessions p300_subjects p300_groups p300_grand_averages",
        extras=(
            Extra("classify", "Target detection", "Cross-validate the detection of targets."),
            Extra("compare", "Infomax and Picard", "Fit Infomax and Picard both."),
        ),
        takes_runs=True,
        demo="oddball",
    ),
)
ANALYSES = {kind.name: kind for kind in _KINDS}
