"""Turns errors, warnings and signals into one line on standard error and an exit code."""

from __future__ import annotations

import errno
import os
import signal
import stat
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from paramsys.errors import InputError, LimitError, NearMissWarning, ParamsysError

FAILURE = 1
BAD_INPUT = 2
PAST_LIMIT = 3
# What a shell reports for a process that the signal killed.
INTERRUPTED = 130
CLOSED_PIPE = 141
_SIGNALLED = 128


def note(message: str) -> None:
    """Tell the user something that is not part of the result."""
    click.echo(message, err=True)


class CommandGroup(click.Group):
    """A group whose commands end without a traceback."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """On Windows, click would take the `*` of a divisor such as 2*(0) for a pattern of file names."""
        return super().main(*args, **{"windows_expand_args": False, **kwargs})

    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        with _reported():  # --help and --version print here
            return super().make_context(*args, **kwargs)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> tuple[Any, Any, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            _refuse_repeats(click.Context(command, ctx, name, resilient_parsing=True), rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        if sys.stdout is None:  # it was closed before the start
            sys.stdout = open(os.devnull, "w")  # noqa: SIM115
        with _reported(), _plain_warnings(), _clean_termination():
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result


def _refuse_repeats(context: click.Context, arguments: list[str]) -> None:
    """click would keep the last value of an option, and drop the others."""
    given = context.command.make_parser(context).parse_args(list(arguments))[2]
    for option in given:
        if isinstance(option, click.Option) and not (option.multiple or option.is_flag) and given.count(option) > 1:
            raise click.UsageError(f"{'/'.join(option.opts)} is given more than once", context)


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
        return
    except ParamsysError as error:
        note(f"Error: {error}")
        code = BAD_INPUT if isinstance(error, InputError) else PAST_LIMIT if isinstance(error, LimitError) else FAILURE
    except KeyboardInterrupt:
        note("Interrupted.")
        code = INTERRUPTED
    except OSError as error:
        code = CLOSED_PIPE if _is_closed_pipe(error) else FAILURE
        if code == FAILURE:
            note(
                f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error.strerror or error}"
            )
    except MemoryError:
        note("Error: out of memory")
        code = FAILURE
    _flush_or_discard()
    raise click.exceptions.Exit(code)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument, with no file name."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        with suppress(OSError, ValueError):
            return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def _flush_or_discard() -> None:
    """Python would try a failed standard output again at exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _plain_warnings() -> Iterator[None]:
    shown: set[type] = set()

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        # A long file is answered in parts, each of which may warn of its first near miss.
        if category is not NearMissWarning or category not in shown:
            note(f"Warning: {message}")
        shown.add(category)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def _clean_termination() -> Iterator[None]:
    """Inside, SIGTERM and SIGHUP unwind the stack, so that partial files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    previous = {
        number: signal.signal(number, lambda caught, _: sys.exit(_SIGNALLED + caught))
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler or signal.SIG_DFL)
