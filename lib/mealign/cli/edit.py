"""`mealign edit`"""

import argparse
import os
import threading
from pathlib import Path

from mealign.errors import MealignError
from mealign.io.text import unpacked_name
from mealign.loading import built_in_names, load_model

SUMMARY = "draw a machine in the browser, and run it"
EXAMPLES = """examples:
  mealign edit mine.yaml            open that file, or start it; Save writes it
  mealign edit affine -o mine.yaml  the same, but a new file starts as a built-in model
  mealign edit --no-browser --port 8000    on a server, behind ssh -L 8000:127.0.0.1:8000"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="a file, or a built-in name")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="the file that Save writes (default: MODEL, or a download)",
    )
    parser.add_argument("--port", type=_port, default=0, metavar="N", help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(options: argparse.Namespace) -> None:
    import webbrowser

    from mealign.visual_editor.server import EditorServer
    from mealign.visual_editor.workbench import Workbench

    source = options.model
    target = options.output
    if source and source not in built_in_names():
        target = target or source
        if not os.path.exists(source):
            if options.output or not unpacked_name(source).endswith((".yaml", ".yml")):
                load_model(source)  # fails, with a message that lists the built-in models
            source = None
    if target and (os.path.isdir(target) or not os.path.isdir(Path(target).parent)):
        raise MealignError(f"{target}: give the name of a file, in a folder that exists")

    workbench = Workbench(source, target and Path(target))
    with EditorServer(workbench, options.port) as server:
        print(f"The editor is at {server.address}\nPress Ctrl-C here to stop it.", flush=True)
        if not options.no_browser:
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        server.serve_forever()


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
