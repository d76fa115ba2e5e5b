"""Open the dashboard in a browser."""

import argparse
import re

from tldash import _checks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", default="5006", metavar="N", help="Default: 5006.")
    parser.add_argument("--no-browser", action="store_true", help="Only print the address.")
    parser.add_argument(
        "--classroom",
        nargs="*",
        metavar="HOST",
        help="Let anyone on your network in. Name any host name that they will use beside this "
        "machine's own.",
    )


def execute(options: argparse.Namespace) -> None:
    port = _checks.integer("port", _checks.read_number(options.port, whole=True), 1, 65535)
    for host in options.classroom or ():
        if not re.fullmatch(r"[\w.-]+", host):
            accepted = "a host name or an IPv4 address, with no scheme and no port"
            raise ValueError(_checks.refusal("classroom", accepted, host))

    from tldash.dashboard._server import serve

    serve(port, not options.no_browser, options.classroom)
