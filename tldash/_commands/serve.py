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
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST",
        help="Answer to this HOST or HOST:PORT too, as behind a proxy. It may be repeated.",
    )


def execute(options: argparse.Namespace) -> None:
    port = _checks.integer("port", _checks.read_number(options.port, whole=True), 1, 65535)
    for host in options.classroom or ():
        if not re.fullmatch(r"[\w.-]+", host):
            accepted = "a host name or an IPv4 address, with no scheme and no port"
            raise ValueError(_checks.refusal("classroom", accepted, host))
    for host in options.allow_websocket_origin:
        if not re.fullmatch(r"[\w.-]+(:\d{1,5})?", host):
            accepted = "a host name or an IPv4 address, perhaps with a port, but with no scheme"
            raise ValueError(_checks.refusal("allow-websocket-origin", accepted, host))

    from tldash.server._serve import serve

    serve(port, not options.no_browser, options.classroom, options.allow_websocket_origin)
