"""For a real server on a test's database, whose users have the tests' quick passwords."""

from labcal.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
