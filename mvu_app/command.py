"""The ``mvu`` command: start the dashboard, or hand a sub-command to the engine."""

from __future__ import annotations

import argparse
import atexit
import errno
import gc
import os
import signal
import socket
import sys
import tomllib
from collections.abc import Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from mvu_app.server import LOOPBACK
from mvu_app.shell.menu import ROOT, SERVED_COURSE
from mvu_app.upload import OPENED_AT_START
from mvu_engine.errors import InputError

SUBCOMMANDS = ("embed", "compare", "place")
"""Each is a module of `mvu_engine.cli`."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments and arguments[0] in SUBCOMMANDS:
        if argv is None:
            # Most of a short run is importing, and collecting among the libraries frees nothing.
            gc.set_threshold(200_000)
            atexit.register(gc.freeze)
        return import_module(f"mvu_engine.cli.{arguments[0]}").main(arguments[1:])
    if arguments[:1] == ["course"]:
        return _export_course(arguments[1:])
    is_opening = arguments[:1] == ["open"]
    options = _parser(is_opening).parse_args(arguments[is_opening:])
    if options.health:
        return _health(options.host, options.port)

    from streamlit.web import cli as streamlit

    from mvu_app.jobs.settings import Settings

    try:
        Settings.from_environment()
        _check_address(options.host, options.port)
        if is_opening:
            _offer_study(options.study)
        if options.course:
            _serve_course(options.course)
    except ValueError as error:
        print(f"mvu: {error}", file=sys.stderr)
        return 2
    print(_welcome(options.host, options.port), flush=True)
    # The server shuts down on Ctrl+C, then passes it on to Streamlit, which would call it an abort.
    signal.signal(signal.SIGINT, lambda *_: sys.exit(0))
    streamlit.main(["run", str(ROOT / "app.py"), *streamlit_flags(options.host, options.port)])
    return 0


def streamlit_flags(host: str, port: int) -> list[str]:
    """What differs from .streamlit/config.toml."""
    return [f"--server.address={host}", f"--server.port={port}", "--logger.hideWelcomeMessage=1"]


def _offer_study(path: str) -> None:
    """Every visit that asks for no other data starts on this study."""
    from mvu_engine import Study

    Study.open(path)  # A file that cannot be opened is refused here, and not in the browser.
    os.environ[OPENED_AT_START] = str(Path(path).resolve())


def _serve_course(path: str) -> None:
    from mvu_app.shell.course.file import read_course

    read_course(path)  # A mistake is reported here, and not in the browser.
    os.environ[SERVED_COURSE] = str(Path(path).absolute())


def _export_course(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="mvu course",
        description="Write a course as static pages, which open from disk or from any web host.",
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a course file (default: ours)")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FOLDER", help="new, empty, or an earlier export"
    )
    options = parser.parse_args(arguments)
    try:
        if options.file:
            _serve_course(options.file)
        from mvu_app.handout import export

        size = export(Path(options.output), lambda line: print(line, file=sys.stderr, flush=True))
    except (InputError, OSError) as error:
        print(f"mvu course: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    print(f"Wrote {size / 1e6:.1f} MB. Open {Path(options.output) / 'index.html'} in a browser.")
    return 0


def _parser(is_opening: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mvu",
        usage="mvu [--port N] [--host H] [--course FILE] [--health]\n"
        "       mvu open STUDY [--port N] [--host H]\n       mvu embed FILE [options]\n"
        "       mvu compare FILE [options]\n       mvu place STUDY FILE [options]\n"
        "       mvu course [FILE] -o FOLDER",
        description="Start MVU Explorer, a dashboard for seeing how manifold learning works.",
        epilog="mvu embed adds coordinates to the rows of a table, and mvu compare scores several "
        "methods on it and writes a report. mvu place adds new rows to a saved study, and mvu open "
        "starts the dashboard on one. mvu course writes lessons as pages that need no server. "
        "Each has its own --help.",
        allow_abbrev=False,
    )
    if is_opening:
        parser.add_argument("study", metavar="STUDY", help="a file from Save study or mvu compare")
    parser.add_argument(
        "--port",
        type=_port,
        default=os.environ.get("STREAMLIT_SERVER_PORT") or "8501",
        metavar="N",
        help="default: $STREAMLIT_SERVER_PORT, or 8501",
    )
    parser.add_argument(
        "--host",
        default=os.environ.get("STREAMLIT_SERVER_ADDRESS") or "127.0.0.1",
        metavar="H",
        help="address to listen on; 0.0.0.0 lets other machines in "
        "(default: $STREAMLIT_SERVER_ADDRESS, or 127.0.0.1)",
    )
    parser.add_argument("--course", metavar="FILE", help="serve these lessons in place of ours")
    parser.add_argument(
        "--health",
        action="store_true",
        help="start nothing; exit with 0 if a server with these settings is ready, or else with 1",
    )
    parser.add_argument("--version", action="version", version=f"mvu {_version()}")
    return parser


def _version() -> str:
    try:
        return version("mvu-explorer")
    except PackageNotFoundError:
        return "(a checkout that is not installed)"


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"must be a number from 1 to 65535, not {text!r}")
    return int(text)


def _check_address(host: str, port: int) -> None:
    if not host:
        raise ValueError("--host needs an address, such as 127.0.0.1.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            cause = "in use" if error.errno == errno.EADDRINUSE else "reserved"
            other = port + 1 if 1024 <= port < 65535 else 8501
            raise ValueError(f"port {port} is {cause}. Try another: mvu --port {other}") from error
        raise ValueError(f"cannot listen on {host}: give an address of this machine.") from error


def _base_path() -> str:
    """Streamlit's `server.baseUrlPath`, as "" or "/path", from where Streamlit will take it."""
    path = ""
    for folder in (Path.home(), Path.cwd(), ROOT):
        with suppress(OSError, KeyError, ValueError):
            text = (folder / ".streamlit" / "config.toml").read_text("utf-8")
            path = tomllib.loads(text)["server"]["baseUrlPath"]
    path = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH") or path
    return f"/{path.strip('/')}".rstrip("/")


def _health(host: str, port: int) -> int:
    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    with suppress(OSError, HTTPException), closing(HTTPConnection(own, port, timeout=8)) as server:
        server.request("GET", f"{_base_path()}/_stcore/health")
        # Under another base path the page itself can answer 200.
        if server.getresponse().read() == b"ok":
            return 0
    print(f"mvu: no server is ready at {_address(host, port)}", file=sys.stderr)
    return 1


def _address(host: str, port: int) -> str:
    name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}{_base_path()}"


def _welcome(host: str, port: int) -> str:
    lines = [f"MVU Explorer: open {_address(host, port)} in a browser. Ctrl+C stops it."]
    if host not in LOOPBACK:
        lines.append("Anyone who can reach this machine on that port can use it.")
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main())
