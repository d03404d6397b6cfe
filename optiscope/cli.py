"""The `optiscope` command: serve the app, or export a scene."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from optiscope.app_folder import APP_FOLDER


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    if options.command == "export":
        _export(options.scene, options.out)
    else:
        _serve(options.host, options.port)


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"a port is a whole number from 1 to 65535, not {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("optiscope", description="Watch optimisation methods at work. Serves the app.")
    parser.add_argument("--host", help="the address to listen on (default: localhost; 0.0.0.0 serves a whole network)")
    parser.add_argument("--port", type=_port, help="the port to listen on (default: the first free one from 8501)")
    export = parser.add_subparsers(dest="command").add_parser("export", help="write a scene as a figure, film or table")
    export.add_argument("scene", metavar="SCENE", help="a scene file, or a link in quotes")
    export.add_argument("out", metavar="OUT", type=Path, help="the file to write; its extension picks the format")
    return parser


def _serve(host: str | None, port: int | None) -> None:
    from streamlit.web.cli import main as streamlit

    flags = [f"--server.{name}={value}" for name, value in (("address", host), ("port", port)) if value]
    streamlit(["run", str(APP_FOLDER / "dashboard.py"), *flags], prog_name="streamlit")


def _export(source: str, out: Path) -> None:
    from engine import InputError, NotApplicable
    from optiscope.export import export
    from optiscope.scene import read_file, read_link

    is_link = "?" in source or "://" in source
    try:
        export(read_link(source) if is_link else read_file(Path(source).read_bytes()), out)
    except (InputError, NotApplicable) as error:
        sys.exit(f"optiscope: can't export {'the link' if is_link else source}. {error}")
    except OSError as error:
        sys.exit(f"optiscope: {error.filename}: {error.strerror}")
