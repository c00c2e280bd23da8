"""The database itself refuses to change or remove an entry, or to move a chain's end back."""

from django.db import migrations

GUARDS = """
CREATE FUNCTION refuse_record_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'The record is permanent: % on % is refused.', TG_OP, TG_TABLE_NAME
        USING ERRCODE = 'insufficient_privilege';
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON records_entry
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_record_change();
CREATE TRIGGER never_removed BEFORE DELETE OR TRUNCATE ON records_chain
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_record_change();
CREATE TRIGGER only_grows BEFORE UPDATE ON records_chain
    FOR EACH ROW WHEN (NEW.length <> OLD.length + 1 OR NEW.name <> OLD.name)
    EXECUTE FUNCTION refuse_record_change();
"""


class Migration(migrations.Migration):
    dependencies = [("records", "0001_initial")]
    operations = [migrations.RunSQL(GUARDS)]
