"""The command line. A command's module is imported only when it runs, so that help is instant."""

import gc
import os
import sys

from cyclopts import App, Group, Parameter

from gridsettle.errors import GridsettleError

# By group: each command's function as "module:name", and what it does.
COMMANDS = {
    "Run": {
        "demo": ("demo:demo", "Start everything with the examples, and watch the past change."),
        "up": ("run:up", "Start the embedded server and every service."),
        "serve": ("run:serve", "Run one service against a server."),
    },
    "Send": {
        "settle": ("settle:settle", "Print the results of some files, with no server."),
        "publish": ("publish:publish", "Send the events in some files."),
        "imports": ("imports:imports", "List the files that were published."),
        "undo": ("imports:undo", "Take an import back."),
        "facts": ("facts:facts", "List the facts that stand, or write them to edit."),
        "template": ("template:template", "Write an empty sheet for a type of event."),
    },
    "Read": {
        "results": ("read:results", "Print current results."),
        "tail": ("read:tail", "Print results as they are published."),
        "status": ("status:status", "Show lag, rejected events and waiting facts."),
        "parameters": ("parameters:parameters", "List parameters with their citations."),
        "schema": ("schema:schema", "Print the streams' AsyncAPI or JSON Schema."),
    },
    "Defend": {
        "explain": ("explain:explain", "Show why a figure is what it is."),
        "history": ("history:history", "Show every revision of a figure, and its causes."),
        "gaps": ("gaps:gaps", "List what a period lacks before it can be closed."),
        "confirm": ("gaps:confirm", "Say that a doubted value is true."),
        "close": ("statements:close", "Issue a period's statement, or a re-settlement."),
        "statements": ("statements:statements", "List statements and the adjustments since."),
        "what-if": ("what_if:what_if", "Show what some events would change, writing nothing."),
        "reconcile": ("reconcile:reconcile", "Compare results with an operator's statement."),
        "export": ("export:export", "Write results or a statement as CSV or a workbook."),
    },
    "Maintain": {
        "verify": ("maintain:verify", "Recompute everything from the event log, and compare."),
        "rebuild": ("maintain:rebuild", "Recompute everything, and publish the differences."),
        "archive": ("maintain:archive", "Move old stream entries to compressed files."),
    },
    "Write a regime": {
        "translate": ("translate:translate", "Make or update a regime's catalogue of a language."),
    },
}


def _version() -> str:
    from importlib.metadata import version

    return version("gridsettle")


def build_app(command: str | None = None) -> App:
    """`command` is the one about to run. Other packages' commands are otherwise only listed."""
    app = App(
        name="gridsettle",
        help="Live, exact settlement of regulated electricity payments.",
        help_format="plaintext",
        version=_version,
        default_parameter=Parameter(negative=(), show_default=False),
        result_action="return_value",
    )
    for title, commands in COMMANDS.items():
        group = Group.create_ordered(title)
        for position, (name, (target, summary)) in enumerate(commands.items()):
            app.command(
                f"{__name__}.{target}", name=name, help=summary, group=group, sort_key=position
            )
    if not any(command in commands for commands in COMMANDS.values()):
        from gridsettle.cli.added import add_commands

        add_commands(app, command)
    return app


def _cause(error: GridsettleError) -> str:
    from gridsettle.cli.language import translator
    from gridsettle.model.messages import cause_of

    try:
        return translator().text(cause_of(error))
    except GridsettleError:  # the error may be that a catalogue cannot be read
        return str(error)


def main() -> None:
    """Exits 0; 1 after a refusal, a difference or an error; 130 when interrupted."""
    # Settling makes many short-lived objects and no cycles, so frequent collections are wasted.
    gc.set_threshold(200_000)
    try:
        code = build_app(sys.argv[1] if sys.argv[1:] else None)()
        sys.stdout.flush()
    except GridsettleError as error:
        print(f"gridsettle: {_cause(error)}", file=sys.stderr)
        code = 1
    except KeyboardInterrupt:
        code = 130
    except BrokenPipeError:  # as in `gridsettle results | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 141
    gc.freeze()  # or the interpreter searches everything for cycles on its way out
    sys.exit(code or 0)
