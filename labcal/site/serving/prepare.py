"""Brings the database up to date, then prints what the user needs in order to sign in.

It is a process of its own, so that the supervisor never holds Django in memory.
"""

import sys
from importlib import import_module

from django.core.management import call_command

from labcal.environment import CommandError
from labcal.site.startup import django_started, refuse_a_later_version


def prepare(*, demo: bool) -> str:
    from labcal.lab.mail import absolute_url
    from labcal.lab.models import Laboratory
    from labcal.lab.service import writing
    from labcal.lab.services.laboratory import first_run_code

    refuse_a_later_version()
    call_command("migrate", verbosity=0, skip_checks=True)
    laboratory = Laboratory.objects.first()
    if laboratory and not laboratory.is_demo:
        if demo:
            raise CommandError("DATABASE_URL names a real laboratory. Unset it to try the demonstration.")
        return ""
    if not laboratory and not demo:
        link = absolute_url(f"/first-run/{first_run_code()}/")
        return f"Set up your laboratory with this link, which works once:\n\n  {link}\n"
    demonstration = import_module("labcal.site.demo")
    if not laboratory:
        print("Making the demonstration laboratory…", file=sys.stderr)
    # One transaction, so that an interrupted start leaves no half of a demonstration.
    with writing():
        passwords = demonstration.new_passwords() if laboratory else demonstration.build()
    rows = "".join(f"  {name:<10} {password}\n" for name, password in passwords.items())
    return f"This is a demonstration, with fictional data. Sign in as one of these:\n\n{rows}"


if __name__ == "__main__":
    try:
        with django_started():
            print(prepare(demo="--demo" in sys.argv), end="")
    except CommandError as error:
        sys.exit(f"labcal serve: {error}")
