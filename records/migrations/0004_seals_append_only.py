"""The tree and its checkpoints are as permanent as the entries."""

from django.db import migrations

GUARDS = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON records_leaf
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_record_change();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON records_seal
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_record_change();
"""
SEAL_WHAT_IS_THERE = """
INSERT INTO records_unsealed (entry_id, chain, sequence, hash)
SELECT id, chain, sequence, hash FROM records_entry ORDER BY id
"""


class Migration(migrations.Migration):
    dependencies = [("records", "0003_audit")]
    operations = [migrations.RunSQL(GUARDS), migrations.RunSQL(SEAL_WHAT_IS_THERE)]
