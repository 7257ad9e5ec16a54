from pyhanko.pdf_utils.extensions import DeveloperExtension
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.signers.constants import ESIC_EXTENSION_1


class ArchivalWriter(IncrementalPdfFileWriter):
    """PDF/A-3 is PDF 1.7, but for an elliptic-curve key pyHanko would declare the file 2.0."""

    def ensure_output_version(self, version: tuple[int, int]) -> None:
        super().ensure_output_version(min(version, (1, 7)))

    def register_extension(self, ext: DeveloperExtension) -> None:
        if ext == ESIC_EXTENSION_1:
            super().register_extension(ext)
