"""The text of a user's file, in whichever encoding it was saved."""

import locale
import re

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, ReadOptions
from barrier_gui.files.reading import decode, unicode_encoding
from barrier_gui.model import ModelError

CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "mac_roman"]


def read_text(drawing: Drawing, options: ReadOptions) -> str:
    return text_of(drawing.path.read_bytes(), drawing, options)


def text_of(data: bytes, drawing: Drawing, options: ReadOptions) -> str:
    encoding = options.encoding or unicode_encoding(data)
    try:
        text = decode(data, encoding)
    except LookupError:
        raise Ambiguity("", f"{encoding} is no known encoding", "encoding", CODE_PAGES) from None
    except ModelError as error:
        if options.encoding or encoding != "utf-8":
            raise Ambiguity(error.place, error.cause, "encoding", ["utf-8", *CODE_PAGES]) from None
        # Digits are alike in all of these, so a wrong guess can spoil only names.
        mended = data.decode(errors="replace")
        if len(re.findall(r"[^\0-\x7f]", mended)) > 3 * mended.count("\ufffd"):
            drawing.report.add("warning", "bytes that are not UTF-8 were replaced", error.place)
            data = mended.encode()
        else:
            encoding = _guess_code_page(data)
            cause = f"the text is not Unicode, and was read as {encoding}"
            drawing.report.note(f"{cause}; set the encoding if names look wrong")
        text = decode(data, encoding)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ModelError(f"line {line}", "holds binary data, not text")
    return text


def _guess_code_page(data: bytes) -> str:
    """This computer's own, if it has one; else Western, unless whole words are foreign to ASCII."""
    candidates = ["cp1252", "latin-1"]
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[A-z]*[\x80-\xff][A-z\x80-\xff]*", data[:200_000]))
        candidates[:0] = [match.encoding for match in from_bytes(words, cp_isolation=CODE_PAGES)]
    if (own := locale.getencoding().replace("cp936", "gb18030")) in CODE_PAGES:
        candidates.insert(0, own)
    return next(name for name in candidates if "\ufffd" not in data.decode(name, "replace"))
