"""The commands that make a period ready to close: gaps and confirm."""

from collections.abc import Sequence
from pathlib import Path

from gridsettle.cli.gap_lines import gap_lines
from gridsettle.cli.language import translator, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import err, out, print_json, say
from gridsettle.errors import GridsettleError
from gridsettle.model.causes import system_cause
from gridsettle.model.gaps import Gap
from gridsettle.model.messages import message, plural


@with_language
def gaps(
    regime: str,
    period: str | None = None,
    /,
    *,
    subject: str | None = None,
    template: Path | None = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> int:
    """List what stands between a period and its closing, and what to send.

    Args:
        regime: Such as ar-generation.
        period: Such as 2023-09. Default: every period.
        subject: Only what holds up this subject.
        template: Also write a workbook to fill in and publish. The .xlsx file must not exist.
    """
    if template and template.suffix.lower() != ".xlsx":
        raise GridsettleError(
            message("cli-template-suffix", "--template: {path} must end in .xlsx", path=template)
        )
    with server.client() as client:
        found = client.gaps(regime, period, subject=subject)
        if as_json:
            print_json(found)
        else:
            _print_gaps(" ".join(filter(None, (regime, period, subject))), found, bool(subject))
        if template and any(gap.send for gap in found):
            language = translator().language
            _write(
                template, client.gaps_template(regime, period, subject=subject, language=language)
            )
        elif template:
            err.print(say(message("cli-no-template", "There is nothing to fill in: no file.")))
    return 1 if any(gap.type in ("unsettled", "empty") for gap in found) else 0


def _print_gaps(asked: str, found: Sequence[Gap], whole: bool) -> None:
    if not found:
        out.print(say(message("cli-no-gaps", "{asked} has no gaps.", asked=asked)))
        return
    title = plural(
        "cli-gaps",
        "{asked} has {count:,} gap:",
        "{asked} has {count:,} gaps:",
        asked=asked,
        count=len(found),
    )
    if more := sum(gap.type == "more" for gap in found):
        title = message(
            "cli-gaps-over",
            "{asked} has more than {count:,} gaps:",
            asked=asked,
            count=len(found) - more,
        )
    out.print(say(title), style="bold")
    for sentences in gap_lines(found, whole=whole):
        out.print("-", *map(say, sentences), soft_wrap=True)  # so that a command can be copied


def _write(path: Path, content: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise GridsettleError(
            message("cli-template-exists", "{path} exists: remove it, or name another", path=path)
        ) from None
    except OSError as error:
        raise GridsettleError(
            message(
                "cli-template-unwritten",
                "{path} cannot be written: {cause}",
                path=path,
                cause=system_cause(error),
            )
        ) from None
    done = message(
        "cli-template-written",
        "Wrote {path}. Fill in its yellow cells, and send it with `gridsettle publish --wait`.",
        path=path,
    )
    err.print(say(done))


@with_language
def confirm(
    regime: str,
    doubt: str,
    /,
    *,
    reason: str,
    source: str | None = None,
    wait: bool = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Say that a doubted value is true, so that it can be paid.

    Args:
        regime: Such as ar-generation.
        doubt: Its id, as `gridsettle gaps` lists it.
        reason: Why the value is right. It goes on the result and on the statement.
        source: Who confirms it, for the audit trail.
        wait: Return only when it is settled.
    """
    with server.client() as client:
        receipt = client.confirm(regime, doubt, reason=reason, source=source)
        if wait:
            client.wait(receipt)
    out.print(say(message("cli-confirmed", "Confirmed {doubt}.", doubt=doubt)))
