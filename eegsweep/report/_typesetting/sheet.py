"""A table of plain text, and its Markdown and LaTeX, in which every name stays text."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # a row's end would take them as its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "µ": r"$\mu$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # those that LaTeX has a name for
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_IN_EVERY_FONT = "ßæÆœŒøØłŁ"


@dataclass(frozen=True)
class Sheet:
    """A header's cell may have several lines. The first `n_names` columns are set to the left."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]
    n_names: int = 1

    def markdown(self) -> str:
        """Its columns line up in a terminal too."""
        header = [cell.replace("\n", ", ") for cell in self.header]
        columns = []
        for place, cells in enumerate(zip(header, *self.rows, strict=True)):
            width, is_name = max(3, *(len(_markdown(c)) for c in cells)), place < self.n_names
            head, *body = (format(_markdown(c), f"{'<' if is_name else '>'}{width}") for c in cells)
            columns.append([head, "-" * (width - 1) + ("-" if is_name else ":"), *body])
        table = "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))
        parts = [_markdown(self.caption), table, _markdown(" ".join(self.notes))]
        return "\n\n".join(filter(None, parts)) + "\n"

    def latex(self) -> str:
        """It needs no package."""
        sides = "l" * self.n_names + "r" * (len(self.header) - self.n_names)

        def row(cells: Sequence[str]) -> str:
            return " & ".join(map(_latex, cells)) + r" \\"

        lines = [cell.split("\n") for cell in self.header]
        depth = max(map(len, lines))
        heads = zip(*([""] * (depth - len(own)) + own for own in lines), strict=True)
        parts = [r"\begin{table}[htbp]", r"\centering\small"]
        parts += [rf"\caption{{{_latex(self.caption)}}}", r"\smallskip"]
        parts += [rf"\begin{{tabular}}{{{sides}}}", r"\hline", *map(row, heads), r"\hline"]
        parts += [*map(row, self.rows), r"\hline", r"\end{tabular}"]
        if self.notes:
            parts += [r"\par\smallskip\raggedright\footnotesize", *map(_latex, self.notes)]
        return "\n".join([*parts, r"\end{table}", ""])


def percent(score: float | None, digits: int = 1) -> str:
    return "–" if score is None else f"{100 * score:.{digits}f}".replace("-", "−")


def points(difference: float) -> str:
    return f"{round(100 * difference, 1) + 0:+.1f}".replace("-", "−")


def _markdown(text: str) -> str:
    """An underscore inside a word means nothing to Markdown."""
    text = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace("&lt;0.", "<0.")


def _latex(text: str) -> str:
    letters = map(_letter, unicodedata.normalize("NFC", " ".join(text.split())))
    # Two hyphens, commas or quotes in a row would become one sign.
    parts = [""]
    for letter in letters:
        parts.append(f"{{}}{letter}" if letter == parts[-1][-1:] and letter in "-,'" else letter)
    return "".join(parts)


def _letter(letter: str) -> str:
    if letter in _LATEX:
        return _LATEX[letter]
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if letter.isupper() else name.lower()}$"
    if " " <= letter <= "~" or letter in _IN_EVERY_FONT:
        return letter
    base, marks = (parts := unicodedata.normalize("NFD", letter))[0], parts[1:]
    if base.isascii() and base.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{base}}}"
    # pdfLaTeX would stop at it, so there its code stands in. LuaLaTeX and XeLaTeX can set it.
    code = f"{{[}}U+{ord(letter):04X}{{]}}"
    return rf"\ifdefined\Umathchar {letter}\else {code}\fi{{}}" if letter.isprintable() else code
