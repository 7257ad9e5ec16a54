"""A source's uniformity and stability: the laboratory's own record, with no bench or certificate."""

from labcal.metrology.phrases import phrase as _

NAME = _("Survey of a source")
