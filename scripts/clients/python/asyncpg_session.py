"""asyncpg speaks only binary, and learns unknown types with a recursive catalog query."""
import asyncio
import datetime
import io
import os
from decimal import Decimal

import asyncpg

from expect import equal, raises


async def read_and_write(conn):
    book = await conn.fetchrow("SELECT * FROM books WHERE id = $1", 1)
    equal((book["tags"], book["price"], book["weight_kg"]), (["databases", "reference"], Decimal("42.50"), 0.75))
    equal((await conn.fetchval("SELECT address FROM customers WHERE email = $1", "ada@example.com"))["city"], "Leeds")
    order = await conn.fetchrow("SELECT * FROM orders WHERE status = ANY ($1::order_status[])", ["paid", "shipped"])
    equal((order["status"], order["delivery"]), ("paid", datetime.timedelta(days=2)))

    statement = await conn.prepare("SELECT title FROM books WHERE price < $1 AND stock >= $2 ORDER BY id")
    equal([kind.name for kind in statement.get_parameters()], ["numeric", "int2"])
    equal(await statement.fetchval(Decimal(20), 1), "A Gardener's Year")

    await conn.executemany(
        "INSERT INTO customers (name, email, address, joined_on) VALUES ($1, $2, $3, $4)",
        [
            ("Dee", "dee@example.com", ("2 High St", "Bath", None), datetime.date(2025, 5, 5)),
            ("Eli", "eli@example.com", None, datetime.date(2025, 6, 6)),
        ],
    )
    visits = [(datetime.date(2025, 9, day), 4, f"/day/{day}") for day in (1, 2, 3)]
    equal(await conn.copy_records_to_table("visits", records=visits), "COPY 3")
    output = io.BytesIO()
    await conn.copy_from_query("SELECT page FROM visits WHERE customer_id = $1 ORDER BY 1", 4, output=output, format="csv")
    equal(output.getvalue(), b"/day/1\n/day/2\n/day/3\n")


async def transact(conn):
    async with conn.transaction(isolation="repeatable_read"):
        equal([row["id"] async for row in conn.cursor("SELECT id FROM customers ORDER BY id", prefetch=2)], [1, 2, 3, 4, 5])
        with raises(asyncpg.ForeignKeyViolationError) as caught:
            async with conn.transaction():
                await conn.execute("DELETE FROM order_lines WHERE order_id = $1", 1)
                await conn.execute("INSERT INTO orders (customer_id) VALUES ($1)", 99)
        equal(caught.error.constraint_name, "orders_customer_id_fkey")
    equal(await conn.fetchval("SELECT order_total($1)", 1), Decimal("66.50"))

    # A cached statement goes stale, and asyncpg prepares it again.
    equal(len(await conn.fetchrow("SELECT * FROM visits_2024")), 3)
    await conn.execute("ALTER TABLE visits ADD COLUMN referrer text")
    equal(len(await conn.fetchrow("SELECT * FROM visits_2024")), 4)


async def main():
    async with asyncpg.create_pool(os.environ["DATABASE_URL"], min_size=1, max_size=2) as pool, pool.acquire() as conn:
        await read_and_write(conn)
        await transact(conn)

        delivered = asyncio.get_running_loop().create_future()

        def deliver(_connection, _process, _channel, payload):
            delivered.set_result(payload)

        await conn.add_listener("orders", deliver)
        await pool.execute("NOTIFY orders, 'placed'")
        equal(await asyncio.wait_for(delivered, 30), "placed")
        await conn.remove_listener("orders", deliver)

        with raises(asyncio.TimeoutError):
            await conn.execute("SELECT pg_sleep(30)", timeout=0.3)
        equal(await conn.fetchval("SELECT 1"), 1)


asyncio.run(main())
