"""The demonstration's logo: a thermometer on a disc, over the word EXAMPLE."""

import io

from labcal.lab.uploads import Upload

BLUE, RED, WHITE = "#1f4e79", "#d1495b", "#ffffff"


def logo() -> Upload:
    """On a transparent ground, as most real ones are."""
    from PIL import Image, ImageDraw, ImageFont

    picture = Image.new("RGBA", (600, 600), (255, 255, 255, 0))
    pen = ImageDraw.Draw(picture)
    pen.ellipse((70, 0, 530, 460), BLUE)
    for colour, half_width, top in ((WHITE, 38, 55), (RED, 18, 170)):
        pen.rounded_rectangle((300 - half_width, top, 300 + half_width, 340), half_width, colour)
        bulb = half_width + 34
        pen.ellipse((300 - bulb, 335 - bulb, 300 + bulb, 335 + bulb), colour)
    for y in range(105, 250, 45):
        pen.line((358, y, 402, y), WHITE, 12)
    pen.text((300, 540), "EXAMPLE", BLUE, ImageFont.load_default(120), "mm", stroke_width=2)
    content = io.BytesIO()
    picture.save(content, "PNG")
    return Upload("example-logo.png", content.getvalue(), "image/png")
