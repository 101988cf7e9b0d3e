"""psycopg 3: binary values, pipelines, server cursors, COPY, type lookups, notifications and a cancel request."""
import datetime
import threading
import uuid
from decimal import Decimal

import psycopg
from psycopg import errors
from psycopg.types.composite import CompositeInfo, register_composite
from psycopg.types.enum import EnumInfo
from psycopg.types.json import Jsonb
from psycopg.types.range import Range

from expect import equal, raises

with psycopg.connect(autocommit=True) as conn, psycopg.connect(autocommit=True) as listener:
    for binary in (False, True):
        book = conn.execute("SELECT tags, price, cover, details FROM books WHERE id = %s", [1], binary=binary).fetchone()
        equal(book, (["databases", "reference"], Decimal("42.50"), b"\x89PNG", {"pages": 412}))

    values = (
        True, -7, 2**40, 1.5, Decimal("-12345.6789"), "naïve", b"\x00\xff", [1, None, 3],
        datetime.date(2024, 2, 29), datetime.time(23, 59, 1), datetime.timedelta(days=2, seconds=5),
        datetime.datetime(2025, 1, 2, 3, 4, 5, 6, datetime.timezone.utc), uuid.UUID(int=77),
        Range(datetime.date(2024, 1, 1), datetime.date(2025, 1, 1)),
    )
    equal(conn.execute("SELECT " + ", ".join(["%b"] * len(values)), values, binary=True).fetchone(), values)

    equal(EnumInfo.fetch(conn, "order_status").labels, ["new", "paid", "shipped", "cancelled"])
    register_composite(CompositeInfo.fetch(conn, "postal_address"), conn)
    equal(conn.execute("SELECT address FROM customers WHERE id = 1").fetchone()[0].city, "Leeds")

    with conn.cursor() as cursor:
        people = [("Dee", "dee@example.com", Jsonb({"theme": "dark"})), ("Eli", "eli@example.com", Jsonb({}))]
        cursor.executemany("INSERT INTO customers (name, email, preferences) VALUES (%s, %s, %s)", people)
        equal(cursor.rowcount, 2)

    for order, total in ((1, "66.50"), (2, "19.99")):
        equal(conn.execute("SELECT order_total(%s)", [order], prepare=True).fetchone(), (Decimal(total),))

    with raises(errors.CheckViolation), conn.pipeline():
        conn.execute("UPDATE books SET stock = 100 WHERE id = %s", [2])
        conn.execute("UPDATE books SET stock = -1 WHERE id = %s", [2])
    equal(conn.execute("SELECT stock FROM books WHERE id = 2").fetchone(), (0,))

    with conn.transaction():
        conn.execute("UPDATE orders SET status = %s WHERE id = %s", ["shipped", 1])
        with raises(errors.UniqueViolation) as caught, conn.transaction():
            conn.execute("INSERT INTO orders (customer_id) VALUES (%s)", [2])
        equal(caught.error.diag.constraint_name, "orders_one_new")
        with conn.cursor("titles", scrollable=True) as cursor:
            cursor.execute("SELECT id FROM books WHERE price > %s ORDER BY id", [1])
            equal(cursor.fetchmany(2), [(1,), (2,)])
            cursor.scroll(-1)
            equal(cursor.fetchall(), [(2,), (3,)])
    equal(conn.execute("SELECT new_status::text FROM audit.status_changes").fetchall(), [("shipped",)])

    with conn.cursor() as cursor:
        with cursor.copy("COPY visits FROM STDIN (FORMAT binary)") as copy:
            copy.set_types(["date", "int4", "text"])
            copy.write_row((datetime.date(2025, 8, 1), 4, "/binary"))
        with raises(errors.QueryCanceled, ZeroDivisionError), cursor.copy("COPY visits FROM STDIN") as copy:
            copy.write_row(("2025-08-02", 4, "/abandoned"))
            raise ZeroDivisionError
        with cursor.copy("COPY (SELECT page FROM visits WHERE customer_id = 4) TO STDOUT") as copy:
            equal(list(copy.rows()), [("/binary",)])

    listener.execute("LISTEN orders")
    conn.execute("NOTIFY orders, 'placed'")
    notifications = listener.notifies()
    equal(next(notifications).payload, "placed")
    notifications.close()

    threading.Timer(0.3, conn.cancel).start()
    with raises(errors.QueryCanceled):
        conn.execute("SELECT pg_sleep(30)")
