"""Streamlit's own command, with the demo analysed while the server and the first browser start."""

import threading

from streamlit.web.cli import main

from vepcore.dashboard.server.caches import CACHE, demo_recording
from vepcore.vep import VepAnalysis

if __name__ == "__main__":
    threading.Thread(
        target=lambda: VepAnalysis(demo_recording("flicker"), cache=CACHE).spectra, daemon=True
    ).start()
    main(prog_name="streamlit")
