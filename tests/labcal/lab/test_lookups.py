import pytest

from instruments.register.models import Contact

pytestmark = pytest.mark.both_databases


@pytest.mark.parametrize("huge", [2**63, str(2**63), -(2**63) - 1])
def test_an_id_too_large_for_the_database_matches_nothing(lab, huge):
    contact, contacts = lab.acme.contacts.get(), Contact.objects
    assert not contacts.filter(customer=huge)
    assert not contacts.filter(user=huge)
    assert not contacts.filter(pk__in=[huge])
    assert contacts.exclude(customer=huge).count() == 2
    assert contacts.get(pk__in=[huge, contact.pk]) == contact
    assert contacts.get(customer__in=[huge, lab.acme.pk]) == contact
