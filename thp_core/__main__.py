"""Where the command starts."""

import signal


def main() -> None:
    # Until there is something to clean up, Ctrl+C simply ends the process. As an exception within
    # a library's import, it would print a traceback or pass for a broken installation.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from thp_core import cli

    cli.main()


if __name__ == "__main__":
    main()
