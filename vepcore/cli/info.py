"""`vepcore info`."""

from vepcore.cli.options import File, command, filter_flags
from vepcore.cli.output import Output, Table
from vepcore.cli.reading import reading_flags
from vepcore.settings import Settings


@command(reading_flags, filter_flags())
def info(file: File, settings: Settings) -> Output:
    """Show what a recording holds, and every guess made in reading it."""
    from vepcore.io import read_recording
    from vepcore.prepare import Segments, eigenspectrum, filter_recording

    recording = filter_recording(read_recording(file, settings.read), settings.filter)
    payload = {
        "sfreq": recording.sfreq,
        "channels": recording.channels,
        "n_samples": recording.n_samples,
        "rank": eigenspectrum(Segments.of(recording), recording.header_rank).rank,
        "events": recording.events.counts(),
        "notes": recording.notes,
    }
    return Output(payload, [Table(["", ""], list(payload.items())[:-1])])
