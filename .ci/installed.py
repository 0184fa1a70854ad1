"""The main job and some pages, with an installed vepcore. Takes the folder of real recordings."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path

from streamlit.testing.v1 import AppTest

from vepcore.resources import APP_ROOT

VEPCORE = str(Path(sys.executable).with_name("vepcore"))


def count_vep(*arguments: str) -> int:
    result = json.loads(subprocess.check_output([VEPCORE, "vep", *arguments, "--json"]))
    return sum(component["is_vep"] for component in result["components"])


def serves() -> bool:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([VEPCORE, "app", "--host", "127.0.0.1", "--port", str(port)])
    try:
        for _ in range(300):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    return True
            time.sleep(0.1)
        return False
    finally:
        server.kill()


if __name__ == "__main__":
    assert APP_ROOT.is_relative_to(sys.prefix), "vepcore does not come from the wheel"
    (real,) = Path(sys.argv[1]).glob("ssvep/exoskeleton/subject12/*_raw.fif")
    flags = ["--stim-event", "4", "--rest-event", "1", "--window", "1", "5", "--freq", "17"]
    assert count_vep(str(real), *flags) > 0
    subprocess.check_call([VEPCORE, "simulate", "flicker", "--out", "demo_raw.fif"])
    assert count_vep("demo_raw.fif") == 3
    assert serves()
    assert len(list(APP_ROOT.glob("pages/*.py"))) == 11
    # Between them, these pages use the lessons, the references and the report's templates.
    for script in ("app.py", "pages/9_Simulation_lab.py", "pages/10_Report.py"):
        app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=300)
        (app if script == "app.py" else app.switch_page(script)).run()
        assert not app.exception, (script, app.exception)
        assert not app.error, (script, app.error[0].value)
    print("The installed wheel does the main job and draws its pages.")
