from labcal.lab.models.base import NumberText, Record
from labcal.lab.models.files import FileChunk, StoredFile
from labcal.lab.models.laboratory import Authorisation, IssuedNumber, Laboratory, Method, NumberSeries
from labcal.lab.models.people import ApiToken, User
from labcal.lab.models.trail import Attempt, AuditEvent, OutgoingMail, SearchEntry

__all__ = [
    "ApiToken",
    "Attempt",
    "AuditEvent",
    "Authorisation",
    "FileChunk",
    "IssuedNumber",
    "Laboratory",
    "Method",
    "NumberSeries",
    "NumberText",
    "OutgoingMail",
    "Record",
    "SearchEntry",
    "StoredFile",
    "User",
]
