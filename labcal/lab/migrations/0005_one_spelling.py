from django.db import migrations

from labcal.lab.parsing.characters import unified


def unify_search_entries(apps, schema_editor):
    """They are derived, and no part of the record. SQLite's index follows deletes and inserts only."""
    entries = apps.get_model("lab", "SearchEntry").objects.using(schema_editor.connection.alias)
    texts = entries.values_list("pk", "text").iterator()
    for pk in [pk for pk, text in texts if unified(text) != text]:
        entry = entries.get(pk=pk)
        entries.filter(pk=pk).delete()
        entries.create(kind=entry.kind, object_id=entry.object_id, text=unified(entry.text))


class Migration(migrations.Migration):
    dependencies = [
        ("lab", "0004_access_round"),
    ]

    operations = [
        # It folded case differently on each database. `User.clean` takes its place.
        migrations.RemoveConstraint(model_name="user", name="one_user_name_in_any_case"),
        migrations.RunPython(unify_search_entries, migrations.RunPython.noop),
    ]
