"""Making the plan for a header, and choosing among the plans of several types."""

from collections.abc import Collection, Sequence

from gridsettle.files.formats.cells import Cell, folded, is_blank, plain, tidy
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables import meanings
from gridsettle.files.tables.headers import Header
from gridsettle.files.tables.labels import bare, stated_unit, stated_zone
from gridsettle.files.tables.layouts import Heading
from gridsettle.files.tables.measures import unit_columns
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import DAY_OF_MONTH, HOUR, MONTH, YEAR, RowType
from gridsettle.files.tables.wide import Wide, find_wide
from gridsettle.files.tables.zones import find_zone
from gridsettle.model.causes import together
from gridsettle.model.events import suggestion
from gridsettle.model.fields import in_field, parse_number, shown
from gridsettle.model.messages import cause_of, message


def make_plan(
    row_type: RowType, header: Header, options: ReadOptions, type_column: int | None = None
) -> Plan:
    """An option beats a field's own name, which beats an operator's header."""
    plan = Plan(row_type, header.cells)
    names = [folded(each) for each in header.cells]
    ignored = {folded(each) for each in options.ignore}
    mapped = {folded(column): row_type.resolve(name) for column, name in options.map.items()}
    free = {at: name for at, name in enumerate(names) if at != type_column and name not in ignored}
    aliases = {name: each for name, each in row_type.aliases.items() if not each.hourly}
    by_alias = {name: row_type.resolve(each.field) for name, each in aliases.items()}

    meant = {mapped.get(name) or row_type.columns.get(name) for name in free.values()}
    has_year = YEAR in {*meant, *map(row_type.resolve, options.set)}
    unwanted = (MONTH, DAY_OF_MONTH) if row_type.dated_by and not has_year else ()

    for fields in (
        mapped,
        {folded(name): name for name in row_type.kinds},
        row_type.columns,
        by_alias,
        _by_stem(row_type, header, free, by_alias),
    ):
        settled = set(plan.columns)
        for at, name in list(free.items()):
            if (target := fields.get(name)) is None or target in settled or target in unwanted:
                continue
            if target in plan.columns:
                plan.problems.append(
                    message(
                        "repeated-column",
                        "columns {first} and {second}, {one} and {other}, both give "
                        "{field}: remove one, or give --ignore for it",
                        first=plan.columns[target] + 1,
                        second=at + 1,
                        one=plan.title(plan.columns[target]),
                        other=plan.title(at),
                        field=target,
                    )
                )
            plan.columns[target] = at
            del free[at]
            if by_alias.get(name) == target:
                _apply(plan, aliases[name], target)
            elif heading := aliases.get(folded(bare(header.cells[at]))):
                plan.day_first |= heading.day_first
                plan.constants |= heading.set if fields is not mapped else {}
    plan.fill = next((at for at, name in free.items() if name == "fill" and row_type.fields), None)
    if plan.fill is not None:
        del free[plan.fill]
    if (number := row_type.hour_number) in plan.columns and HOUR in plan.columns:
        free[plan.columns.pop(HOUR)] = HOUR
    elif number in plan.columns and options.hours:
        plan.columns[HOUR] = plan.columns.pop(number)

    for name, value in options.set.items():
        if target := row_type.resolve(name):
            plan.constants[target] = str(value)
            if target in plan.columns:
                plan.remarks.append(
                    message(
                        "set-not-used",
                        "--set {field} is not used, as the file has a column for it",
                        field=name,
                    )
                )
    plan.constants = {k: v for k, v in plan.constants.items() if k not in plan.columns}
    _check_clocks(plan, options)
    meanings.join_date_parts(plan, free)
    try:
        _add_wide(plan, {at: header.cells[at] for at in free}, options)
    except FileError as error:
        plan.problems.append(cause_of(error))
        plan.wide = Wide(HOUR, dict.fromkeys(free, ""))
    meanings.find_timestamps(plan, header)
    for code, value in options.recode.items():
        column, _, text = code.partition(":")
        for name, at in plan.columns.items():
            if folded(column) == names[at] or row_type.resolve(column) == name:
                plan.recoded.setdefault(name, {})[plain(text)] = value
    for name, factor in options.scale.items():
        if (target := row_type.resolve(name)) and row_type.kinds.get(target) in (
            "number",
            "integer",
        ):
            plan.scales[target] = parse_number(factor)
    filters = {folded(column) for column in options.where}
    wide = plan.wide.labels if plan.wide else {}
    try:
        meanings.find_units(plan, header, free, options)
    except FileError as error:
        plan.problems.append(cause_of(error))
    plan.extra = sorted(at for at, name in free.items() if at not in wide and name not in filters)
    try:
        find_zone(plan, header, options)
        meanings.check_parts_of_hours(plan)
    except FileError as error:
        plan.problems.append(cause_of(error))
    return plan


def _by_stem(
    row_type: RowType, header: Header, free: dict[int, str], by_alias: dict[str, str | None]
) -> dict[str, str | None]:
    """The headers that are known but for the unit or the zone that they, or the file, state."""
    found: dict[str, str | None] = {}
    for at, name in free.items():
        cell, stem = header.cells[at], folded(bare(header.cells[at]))
        if stated_zone(cell):
            found[name] = row_type.columns.get(stem) or by_alias.get(stem)
        elif stem in row_type.stems and (
            any(map(stated_unit, (cell, *header.under(at))))
            or unit_columns(header, free, row_type.units.values())
        ):
            found[name] = row_type.stems[stem]
    return found


def _apply(plan: Plan, heading: Heading, target: str) -> None:
    plan.constants |= heading.set
    plan.day_first |= heading.day_first
    if heading.scale is not None:
        plan.scales[target] = heading.scale


def _check_clocks(plan: Plan, options: ReadOptions) -> None:
    """Times finer than hours are read as they are written, and no part of one is dropped."""
    for name, clock in plan.row_type.clocks.items():
        if name not in plan.given:  # with no day beside it, it must be the whole time
            if clock in plan.columns:
                plan.columns[name] = plan.columns.pop(clock)
            elif clock in plan.constants:
                plan.constants[name] = plan.constants.pop(clock)
    if options.hours == "end" and (timed := [n for n in plan.row_type.clocks if n in plan.given]):
        plan.problems.append(
            message(
                "not-hourly",
                "--hours end moves times back an hour, but the {field} of {type} is not "
                "hourly: write each time as it is meant, and send this file without --hours",
                field=timed[0],
                type=plan.row_type.name,
            )
        )


def _add_wide(plan: Plan, headers: dict[int, Cell], options: ReadOptions) -> None:
    row_type, given = plan.row_type, plan.given
    if given & {HOUR, row_type.hour_number}:
        return
    wide = find_wide(row_type, headers, options)
    if wide is None or wide.across in given:
        return
    figures = [
        name for name, kind in row_type.kinds.items() if kind == "number" and name not in given
    ]
    likely = [name for name in figures if name in row_type.required] or figures
    if options.values or wide.heading:
        chosen = row_type.resolve(options.values or (wide.heading.field if wide.heading else ""))
        likely = [name for name in figures if name == chosen]
    if not figures:
        return
    plan.wide = wide
    if len(likely) != 1:
        plan.problems.append(
            message(
                "values-needed",
                "say with --values which field of {type} the wide columns hold: {fields}",
                type=row_type.name,
                fields=figures,
            )
        )
        return
    plan.wide_field = likely[0]
    if wide.heading:
        _apply(plan, wide.heading, likely[0])
    if YEAR not in given and any(label.isalpha() for label in wide.labels.values()):
        plan.problems.append(
            message(
                "no-year", "the months have no year: add a year column, or give --set year=YEAR"
            )
        )


def check_plan(plan: Plan, line: int, filled: Collection[int] | None = None) -> None:
    """Raise what is wrong with the columns. `filled` says which of the extra ones hold anything."""
    misses = (plan.near_miss(at) for at in (plan.extra if filled is None else filled))
    if problems := plan.problems or list(filter(None, misses)):
        raise FileError(together(problems), line)


def likeliest_plans(
    row_types: Sequence[RowType], header: Header, options: ReadOptions
) -> list[Plan]:
    plans = [make_plan(row_type, header, options) for row_type in row_types]
    if len(plans) > 1:
        plans = [each for each in plans if not each.row_type.is_order]
        best = max((each.fit for each in plans), default=0)
        plans = [each for each in plans if each.fit == best and each.is_telling]
    return plans


def choose_plan(row_types: Sequence[RowType], header: Header, options: ReadOptions) -> Plan:
    """The plan for a table whose rows name no type. The name of its sheet may hint at one."""
    line, hint = max(header.line, 0), header.grid.sheet or ""
    plans = likeliest_plans(row_types, header, options)
    if not plans:
        raise FileError(
            message(
                "unknown-layout",
                "the header ({header}) is not a layout that gridsettle knows: give --type "
                "with --map COLUMN=FIELD, or with --columns if there is no header",
                header=_listed(header.cells),
            ),
            line,
        )
    whole = [each for each in plans if not each.lacking]
    hinted = [
        each for each in whole if f".{each.row_type.name}".endswith(f".{hint.strip().lower()}")
    ]
    complete = [each for each in whole if each.given.issuperset(each.row_type.required)]
    if len(whole := hinted or (complete if plans[0].row_type.partial else []) or whole) > 1:
        names = [each.row_type.name for each in whole]
        raise FileError(
            message(
                "ambiguous-type",
                "the header fits several types: give --type with one of {types}",
                types=names,
            ),
            line,
        )
    if whole:
        _check_figures(whole[0], line)
        return whole[0]
    plan = min(
        plans, key=lambda each: (not any(map(each.near_miss, each.extra)), len(each.lacking))
    )
    check_plan(plan, line)
    timed = plan.row_type.start if HOUR in plan.given else None
    lacking = ["day" if name == timed else name for name in plan.lacking]
    raise FileError(
        message(
            "missing-columns",
            "{type} needs {fields}, which the header ({header}) lacks: give --map "
            "COLUMN=FIELD or --set FIELD=VALUE",
            type=plan.row_type.name,
            fields=lacking,
            header=_listed(header.cells),
        ),
        line,
    )


def _check_figures(plan: Plan, line: int) -> None:
    """Where every figure is optional, unknown headers would give facts with nothing in them."""
    figures = [name for name, kind in plan.row_type.kinds.items() if kind == "number"]
    unknown = [plan.title(at) for at in plan.extra if not is_blank(plan.header[at])]
    flags = [name for name, kind in plan.row_type.kinds.items() if kind == "flag"]
    if figures and unknown and not plan.given & {*figures, *flags}:
        check_plan(plan, line)
        raise FileError(
            message(
                "no-figure-column",
                "no column is a figure of {type} ({fields}): give --map or --ignore for {columns}",
                type=plan.row_type.name,
                fields=figures,
                columns=unknown[:6],
            ),
            line,
        )


def _listed(header: Sequence[Cell]) -> list[str]:
    return abridged([shown(tidy(each)) for each in header if not is_blank(each)], 6)


def abridged(names: list[str], most: int) -> list[str]:
    return [*names[:most], "..."] if len(names) > most else names


def unknown_fields(options: ReadOptions, row_types: Sequence[RowType]) -> str | None:
    """The error for an option that names a field which none of these row types has."""
    named = {
        "--map": [name for name in options.map.values() if name != "type"],
        "--set": options.set,
        "--scale": options.scale,
        "--unit": options.unit,
        "--values": [options.values] if options.values else [],
    }
    for flag, names in named.items():
        for name in names:
            kinds = {
                row_type.kinds.get(at) for row_type in row_types if (at := row_type.resolve(name))
            }
            if not kinds:
                owner = (
                    row_types[0].name
                    if len(row_types) == 1
                    else message("any-type", "any type of event")
                )
                known = dict.fromkeys(each for row_type in row_types for each in row_type.kinds)
                listing = (
                    ""
                    if len(row_types) == 1
                    else message("see-template", "`gridsettle template TYPE` lists them")
                )
                advice = (
                    message("use-type", "use --type")
                    if name == "type"
                    else suggestion(name, known, listing)
                )
                return in_field(
                    flag,
                    message(
                        "not-a-field",
                        "{value} is not a field of {type}; {advice}",
                        value=shown(name),
                        type=owner,
                        advice=advice,
                    ),
                )
            if flag in ("--scale", "--unit", "--values") and not kinds & {"number", "integer"}:
                return in_field(
                    flag, message("not-a-number-field", "{field} is not a number field", field=name)
                )
    return None
