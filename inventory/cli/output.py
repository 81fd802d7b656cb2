"""Where a command's answer goes: a file, a pipe or a terminal."""

import io
import os
import secrets
import stat
import sys
from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click

from factors.message import _
from inventory.language import FLAGS, in_language, translate
from inventory.problems import InputError, Problem

if TYPE_CHECKING:
    from inventory.reports.blocks import Report

# The type of every parameter that names a file to write. Any other file of a command is an input.
NEW_FILE = click.Path(dir_okay=False, readable=False, writable=True, path_type=Path)


def output_option(command: Callable[..., None]) -> Callable[..., None]:
    """The command with `-o`, and with `check_outputs` before its work."""

    @wraps(command)
    def checked(**given: Any) -> None:
        check_outputs()
        command(**given)

    words = "[default: standard output]"
    return click.option("-o", "--output", metavar="OUT", type=NEW_FILE, help=words)(checked)


def format_option(
    formats: Iterable[str], about: str = ""
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """`--format`, as `wanted`: a table for the terminal, or one of some formats."""
    words = f"{about}  [default: as the ending of OUT, else table]".lstrip()
    return click.option("--format", "wanted", type=click.Choice(["table", *formats]), help=words)


def warn(messages: Iterable[str]) -> None:
    """Print warnings beside a file that has no room for them."""
    for message in messages:
        echo(_("Warning: {message}", message=message), err=True)


def check_outputs(*other_inputs: Path) -> None:
    """Refuse an output of this command that has no folder, or is an input or another output."""
    context = click.get_current_context()
    inputs: list[Path | IO[Any]] = [*other_inputs]
    outputs: list[tuple[str, Path | IO[Any]]] = []
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        for file in filter(None, value if isinstance(value, tuple) else [value]):
            if parameter.type is NEW_FILE:
                outputs.append((str(file), file))
            elif isinstance(parameter.type, click.File):
                inputs.append(file)
            elif isinstance(parameter.type, click.Path):
                inputs.append(Path(file))
    if "output" in context.params and not context.params["output"]:
        outputs.insert(0, (_("Standard output"), sys.stdout))

    read, written = set(map(_identity, inputs)), set()
    for name, file in outputs:
        if (identity := _identity(file)) is None:
            continue
        if isinstance(identity, Path) and not identity.parent.is_dir():
            raise InputError(Problem(_("There is no folder {folder}.", folder=identity.parent)))
        if identity in read:
            words = _("{file} is an input of this command. Write to another file.", file=name)
            raise InputError(Problem(words))
        if identity in written:
            words = _("{file} would hold two outputs. Give each its own file.", file=name)
            raise InputError(Problem(words))
        written.add(identity)


def _identity(file: Path | IO[Any]) -> Hashable:
    """What all names of a file share. None for a pipe or a device, which hold nothing to lose."""
    try:
        found = file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
    except FileNotFoundError:
        return Path(str(file)).resolve()
    except io.UnsupportedOperation:  # A stream in memory.
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def would_replace(path: Path) -> bool:
    """Whether writing to `path` takes the place of a file."""
    return path.is_file() and _descriptor(path) is None


def _descriptor(path: Path) -> int | None:
    """The open stream that a name such as /dev/stdout stands for, whatever file is behind it."""
    if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
        return int(path.name)
    return _descriptor(path.parent / path.readlink()) if path.is_symlink() else None


@contextmanager
def writing(path: Path, new_mode: int = 0o666) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is whole. A pipe or device is written to.

    Args:
        path: Where a link leads is replaced, and keeps its permissions.
        new_mode: The permissions, less the umask, if there is no file yet.
    """
    descriptor = _descriptor(path)
    try:
        if descriptor is not None:
            with os.fdopen(descriptor, "wb", closefd=False) as file:
                yield file
        elif path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
        else:
            with _replacing(path.resolve(), new_mode) as file:
                yield file
    except OSError as fault:
        if isinstance(fault, BrokenPipeError) or not fault.strerror:  # The second is our own.
            raise
        words = _(
            "{file} cannot be written ({fault}). Check its folder's permissions and free space.",
            file=path,
            fault=fault.strerror,
        )
        raise OSError(words) from fault


@contextmanager
def _replacing(path: Path, new_mode: int) -> Iterator[IO[bytes]]:
    old = path.stat() if path.exists() else None
    part = path.with_name(f"barnledger-{secrets.token_hex(8)}.part")
    mode = 0o600 if old else new_mode
    try:
        with open(part, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _copy_access(old, part)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def _copy_access(old: os.stat_result, path: Path) -> None:
    """Only root may give a file away, and some disks know no owners or modes."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def _speak(context: click.Context, _option: click.Parameter, name: str | None) -> None:
    # On the root, which prints a refusal once the command has ended.
    context.find_root().with_resource(in_language(name))


language_option = click.option(
    "--lang",
    metavar="en|fr|es",
    callback=_speak,
    expose_value=False,
    is_eager=True,
    help="The language of messages and reports.  [default: en]",
)


def format_of(output: Path | None, formats: Container[str]) -> str:
    """The format that a file's ending names, else `table`."""
    ending = output.suffix.lower().lstrip(".") if output else ""
    return ending if ending in formats else "table"


def echo(text: object, err: bool = False) -> None:
    """Print a message or an error in the caller's language, with options as their flags."""
    click.echo(translate(str(text), FLAGS), err=err)


def show(report: "Report", output: Path | None) -> None:
    """Write a report as plain text, to a file or to standard output."""
    from inventory.reports.drawing.terminal import print_report

    if output is None and sys.stdout.isatty():
        print_report(report, sys.stdout)
        return
    text = io.StringIO()
    print_report(report, text)
    write(text.getvalue().encode(), "table", output)


def write(data: bytes | Iterable[bytes | memoryview], wanted: str, output: Path | None) -> None:
    """Write bytes of the format `wanted`, unless that would garble a terminal."""
    if warning := getattr(data, "warning", None):  # A PDF with letters that no font has.
        warn([warning])
    parts = [data] if isinstance(data, bytes) else data
    if output:
        with writing(output) as file:
            file.writelines(parts)
    elif sys.stdout.isatty() and wanted not in ("table", "json", "csv"):
        words = _("A terminal cannot show {wanted}. Name a file with -o.", wanted=wanted)
        raise InputError(Problem(words))
    else:
        for part in parts:
            sys.stdout.buffer.write(part)
        sys.stdout.buffer.flush()


@contextmanager
def progress_bar(title: str, wanted: bool = True) -> Iterator[Callable[[int, int], None] | None]:
    """A way to report work done of all, if someone watches. The bar appears when first told."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(title)

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield report
    finally:
        bar.stop()
