"""One-point sessions: most of these tests are not about the readings, and each point takes time to enter."""

from functools import partial

from tests.fixtures import certificates, sessions

make_submitted = partial(sessions.make_submitted, nominals=["50"])
make_certificate = partial(certificates.make_certificate, nominals=["50"])
