"""`labcal token USER`: print a new API token."""

from argparse import ArgumentParser, Namespace

from labcal.environment import CommandError
from labcal.site.startup import add_demo_option, laboratory_opened


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("user", metavar="USER", help="a user name")
    add_demo_option(parser)


def run(arguments: Namespace) -> int:
    with laboratory_opened(demo=arguments.demo):
        from labcal.lab.models import Laboratory, User
        from labcal.lab.services.tokens import issue_token

        try:
            user = User.objects.get_by_natural_key(arguments.user)
        except User.DoesNotExist:
            raise CommandError(f"{Laboratory.current().name} has no user named {arguments.user!r}.") from None
        if not user.is_active:
            raise CommandError(f"The user {user.username!r} has been deactivated.")
        print(issue_token(user=user, name="labcal token"))
    return 0
