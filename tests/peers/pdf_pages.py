"""Prints each page of a PDF as JSON: its width and height in mm, and its text."""

import json
import sys
import unicodedata

from pypdf import PdfReader

MM_PER_POINT = 25.4 / 72


def described(page) -> dict:
    box = page.mediabox
    size_mm = [round(float(length) * MM_PER_POINT) for length in (box.width, box.height)]
    # A ligature becomes its letters.
    text = unicodedata.normalize("NFKC", page.extract_text())
    return {"size_mm": size_mm, "text": " ".join(text.split())}


print(json.dumps([described(page) for page in PdfReader(sys.argv[1]).pages]))
