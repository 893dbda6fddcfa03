"""`python -m gramless.cli.comparison compare DATA -o DIR [options]`, as `gramless compare` starts it."""

import gc
import sys
from argparse import Namespace

from gramless.cli.arguments import parse
from gramless.cli.compare import WORK
from gramless.cli.main import run_command


def _compare(options: Namespace) -> None:
    gc.disable()  # the collector would walk the libraries' objects again and again as they load
    from gramless.cli.comparison.race import race
    from gramless.cli.comparison.setting import write_setting

    gc.freeze()
    gc.enable()
    work = options.output / WORK
    setting = write_setting(options, work)
    race(setting, work, quiet=options.quiet)


if __name__ == "__main__":
    run_command(_compare, parse(sys.argv[1:]))
