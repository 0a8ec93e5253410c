"""Made-up pe-vad events, and the regulator's tables."""

import csv
from datetime import date, timedelta
from pathlib import Path

from gridsettle import settle
from gridsettle.rules import Month

# The indicators at which every factor of the 2023-2027 fixing is 1 (§3.9.6).
BASE_INDICATORS = {"tc": "3.820", "ipm": "134.248217", "ipcu": "400.08", "ipal": "2704.99"}
FIXING = "2023-2027"


def table(path):
    with (Path(__file__).parent / path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def event(fact, **fields):
    return {"type": f"pe-vad.{fact}", **fields}


def parameter(name, value, valid_from="2023-11-01", **fields):
    return event("parameter", name=name, value=value, valid_from=valid_from, **fields)


def index(series, day, value, **fields):
    return event("index", series=series, date=str(day), value=str(value), **fields)


def indicators(month, **fields):
    return event("indicators", month=month, **(BASE_INDICATORS | fields))


# Every update day then applies its own month, and needs no month before it.
MONTHLY = parameter("update.every_months", "1", "2022-11-01")


def price(valid_from, pen_kw_month, system="arequipa", company="seal", **fields):
    fields |= {"valid_from": valid_from, "pen_kw_month": pen_kw_month}
    return event("power_price", company=company, system=system, **fields)


def network(study="acme", level="mt", **fields):
    """Unless changed, it costs 1 US dollar a kW-month, all of it operation."""
    costs = {"vnr_kusd": "0", "annuity_kusd": "0", "om_kusd": "12", "demand_kw": "1000"}
    return event(
        "network_cost", **{"study": study, "fixing": FIXING, "level": level} | costs | fields
    )


def networks(study="acme", **fields):
    return [network(study, level, **fields) for level in ("mt", "bt", "sed")]


def customers(study="acme", charge="cfe", **fields):
    costs = {"annual_cost_kusd": "12", "customers": "1000"}
    return event("customer_cost", study=study, fixing=FIXING, charge=charge, **costs | fields)


def system(name, study, **fields):
    weights = {"company": "acme", "demand_kw": "100", "customers": "100"}
    return event("system", fixing=FIXING, system=name, study=study, **weights | fields)


def accounts(company="acme", **fields):
    books = {"vnr_kpen": "1000", "revenue_kpen": "500", "purchases_kpen": "300", "om_kpen": "80"}
    return event("accounts", company=company, fixing=FIXING, **books | fields)


def balance(quantity="energy", **fields):
    flows = {"mt_in": "10000", "mt_losses": "200", "mt_sales": "1000", "bt_losses": "800"}
    flows |= {"bt_sales": "8000", **fields}
    return event("balance", company="acme", fixing=FIXING, quantity=quantity, **flows)


def months(first, last):
    found = [Month(first)]
    while found[-1] < last:
        found.append(found[-1].shift(1))
    return found


def fridays(first, last):
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    assert start.isoweekday() == 5
    return [start + timedelta(weeks=week) for week in range((end - start).days // 7 + 1)]


def settled(events):
    done = settle(events)
    assert not done.refused
    return done


def one(events, kind, subject="acme"):
    (result,) = settled(events).results(kind=kind, subject=subject)
    return result


def tariffs(events, company="seal"):
    return {each.period: each for each in settled(events).results(kind="tariff", subject=company)}
