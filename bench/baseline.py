"""The baseline for steps: pgbench makes the same writes, to copies of the same tables."""

import re
import subprocess
import tempfile

from django.db import connection

from fourfoot.runtime import config
from fourfoot.runtime.postgres import programs

_TABLES = (
    "authorities_authority",
    "records_chain",
    "records_entry",
    "records_unsealed",
    "authorities_outbox",
    "authorities_answer",
)
# The inserts copy real rows of the median size, so they write as many bytes as a step does.
_SCRIPT = """
BEGIN;
UPDATE floor.authorities_authority SET version = version + 1, progress = progress || '{{}}'
    WHERE id = {first} + :client_id;
INSERT INTO floor.records_entry
    (format, chain, sequence, at, command, actor, outcome, detail, previous, hash)
    SELECT format, :client_id, nextval('floor.n'), now(), command, actor, outcome,
        detail::text::json, previous, hash
    FROM public.records_entry WHERE id = {entry};
INSERT INTO floor.records_unsealed (entry_id, chain, sequence, hash)
    VALUES (1, 'TWA', 1, repeat('a', 64));
UPDATE floor.records_chain SET length = length + 1, head = repeat('a', 64)
    WHERE name = 'TWA-' || lpad(({first} + :client_id)::text, 6, '0');
INSERT INTO floor.authorities_outbox (authority_id, due) VALUES (1, now());
INSERT INTO floor.authorities_answer (user_id, key, fingerprint, status, body)
    SELECT user_id, gen_random_uuid(), fingerprint, status, body || ''
    FROM public.authorities_answer WHERE id = {answer};
COMMIT;
"""
_MEDIAN = (
    "SELECT id FROM {0} ORDER BY length({1}::text) OFFSET (SELECT count(*) / 2 FROM {0}) LIMIT 1"
)


def bytes_an_answer() -> float:
    """The storage used by each idempotency key, whose answer is kept permanently for retries."""
    with connection.cursor() as cursor:
        sql = (
            "SELECT pg_total_relation_size('authorities_answer') / count(*) FROM authorities_answer"
        )
        return float(cursor.execute(sql).fetchone()[0])


def transactions_a_second(clients: int, seconds: int) -> float:
    with connection.cursor() as cursor:
        cursor.execute("CREATE SCHEMA floor; CREATE SEQUENCE floor.n")
        for table in _TABLES:
            cursor.execute(f"CREATE TABLE floor.{table} (LIKE {table} INCLUDING ALL)")
        for table in _TABLES[:2]:
            cursor.execute(f"INSERT INTO floor.{table} SELECT * FROM {table}")
        named = {
            "first": "SELECT min(id) FROM authorities_authority",
            "entry": _MEDIAN.format("records_entry", "detail"),
            "answer": _MEDIAN.format("authorities_answer", "body"),
        }
        script = _SCRIPT.format(
            **{name: cursor.execute(sql).fetchone()[0] for name, sql in named.items()}
        )
    server = " ".join(
        f"{k}={v}" for k, v in config.connection_parameters(config.database()).items()
    )
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(script)
        file.flush()
        command = [
            str(programs() / "pgbench"),
            "-n",
            f"-c{clients}",
            "-j2",
            f"-T{seconds}",
            "-f",
            file.name,
            server,
        ]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"tps = ([\d.]+)", said)[0])
