"""The pages of many issued PDFs as one file, for the printer. It has no seal and no attachment."""

import io
from collections.abc import Iterable

# All that draws a page. The seal is an annotation, and would not hold in another file.
DRAWN = ("/Type", "/MediaBox", "/Resources", "/Contents", "/Group")


def joined(pdfs: Iterable[bytes], *, two_sided: bool) -> bytes:
    """With `two_sided`, a blank page keeps each document from starting on the back of another."""
    # pyHanko is large, so it is imported only when needed.
    from pyhanko.pdf_utils.generic import ArrayObject, DictionaryObject, StreamObject
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.pdf_utils.writer import PageObject, PdfFileWriter

    writer = PdfFileWriter()
    for pdf in pdfs:
        reader = PdfFileReader(io.BytesIO(pdf))
        count = reader.root["/Pages"]["/Count"]
        sources = [reader.find_page_for_modification(index)[0].get_object() for index in range(count)]
        pages = ArrayObject(
            DictionaryObject({key: page.raw_get(key) for key in page if key in DRAWN}) for page in sources
        )
        # Imported together, a document's pages keep sharing their fonts.
        pages.container_ref = reader.root_ref
        copies = writer.import_object(pages)
        assert isinstance(copies, ArrayObject)
        for page in copies:
            writer.insert_page(page)
        if two_sided and count % 2:
            nothing = writer.add_object(StreamObject(stream_data=b""))
            writer.insert_page(PageObject(nothing, copies[-1]["/MediaBox"]))
    writer.write(result := io.BytesIO())
    return result.getvalue()
