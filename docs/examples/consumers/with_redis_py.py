"""Book each change to a unit's month in SQLite, once, however often this is stopped."""

import json
import os
import sqlite3
from decimal import Decimal

import redis

URL = os.environ.get("GRIDSETTLE_REDIS_URL", "redis://127.0.0.1:7379")
NAMESPACE = os.environ.get("GRIDSETTLE_NAMESPACE", "gridsettle")
STREAM = f"{{{NAMESPACE}:ar-generation}}:results"

server = redis.Redis.from_url(URL, decode_responses=True, protocol=2)
books = sqlite3.connect("books.db")
books.executescript("""
    CREATE TABLE IF NOT EXISTS booking (unit TEXT, month TEXT, revision INTEGER, cents INTEGER);
    CREATE TABLE IF NOT EXISTS position (id TEXT);
    INSERT INTO position SELECT '0-0' WHERE NOT EXISTS (SELECT * FROM position);
""")

while True:
    (position,) = books.execute("SELECT id FROM position").fetchone()
    for _, entries in server.xread({STREAM: position}, count=1000, block=1000):
        with books:  # the bookings and the position are saved together, or not at all
            for _, fields in entries:
                result = json.loads(fields["__data__"])
                if result["kind"] == "unit-month" and "total" in result["delta"]:
                    cents = int(Decimal(result["delta"]["total"]) * 100)
                    row = result["subject"], result["period"], result["revision"], cents
                    books.execute("INSERT INTO booking VALUES (?, ?, ?, ?)", row)
            books.execute("UPDATE position SET id = ?", [entries[-1][0]])
