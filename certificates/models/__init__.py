from certificates.models.amendments import Amendment
from certificates.models.issued import Approval, Certificate, FrozenContent, StandardUse, Standing
from certificates.models.notices import Notice
from certificates.models.renditions import RenderOrder, Rendition
from certificates.models.showings import Showing

__all__ = [
    "Amendment",
    "Approval",
    "Certificate",
    "FrozenContent",
    "Notice",
    "RenderOrder",
    "Rendition",
    "Showing",
    "StandardUse",
    "Standing",
]
