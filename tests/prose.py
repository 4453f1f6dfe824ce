"""Usage: prose.py [--mend] FILE...

This script checks that a message is split only at the end of a clause, so that it is easy to read
and to search for. It also checks that no comment is too wide or has a single word on its last line.
With --mend it wraps the messages and comments again.
"""
import pathlib
import re
import sys
import textwrap

COLUMNS, PIECE = 100, 78
LITERAL = r'"(?:[^"\\\n]|\\.)*"'
TOKEN = re.compile(
    r"//.*|/\*[\s\S]*?\*/|^[ \t]*#(?:.*\\\n)*.*|'(?:[^'\\]|\\.)+'|"
    rf"(?P<run>{LITERAL}(?:\s*{LITERAL})*)",
    re.M,
)
CLAUSE_END = r"(?<=[.,;:?] )|(?<=[.,;:?]\) )|(?<=\\n)|(?<=\|)|(?<= )(?=\()"
PARAGRAPH = re.compile(r"(?:^[ ]*// \S.*\n)+", re.M)


def rebroken(match):
    pieces = [piece[1:-1] for piece in re.findall(LITERAL, match["run"] or "")]
    whole = "".join(pieces)
    ends = {end.start() for end in re.finditer(CLAUSE_END, whole)} | {0, len(whole)}
    cuts = [sum(map(len, pieces[:count])) for count in range(len(pieces) + 1)]
    too_long = any(
        stop - start > PIECE + 8 and any(start < end < stop for end in ends)
        for start, stop in zip(cuts, cuts[1:])
    )
    if ends.issuperset(cuts) and not too_long:
        return match.group()
    lines = [""]
    for clause in re.split(CLAUSE_END, whole):
        if lines[-1] and clause and (len(lines[-1] + clause) > PIECE or lines[-1].endswith("\\n")):
            lines.append("")
        lines[-1] += clause
    return "\n".join(f'"{line}"' for line in lines)


def rewrapped(match):
    lines = match.group().splitlines()
    margin = lines[0][: lines[0].index("//") + 3]
    for index, line in enumerate(lines):
        stray = (
            index > 0
            and len(line.split()) == 2
            and lines[index - 1][-1] not in ".:"
            and "clang-format" not in line
        )
        if len(line) > COLUMNS or stray:
            first = index - stray
            last = next(
                (end for end in range(index, len(lines)) if lines[end][-1] in ".:"), len(lines) - 1
            )
            words = " ".join(part[len(margin) :] for part in lines[first : last + 1])
            for width in range(COLUMNS, 0, -1):
                wrapped = textwrap.wrap(
                    words,
                    width,
                    initial_indent=margin,
                    subsequent_indent=margin,
                    break_long_words=False,
                    break_on_hyphens=False,
                )
                if len(wrapped) == 1 or len(wrapped[-1].split()) > 3:
                    break
            return (
                "\n".join(lines[:first] + wrapped)
                + "\n"
                + PARAGRAPH.sub(rewrapped, "".join(part + "\n" for part in lines[last + 1 :]))
            )
    return match.group()


faults = []
for path in (pathlib.Path(name) for name in sys.argv[1:] if name != "--mend"):
    text = path.read_text()
    mended = PARAGRAPH.sub(rewrapped, TOKEN.sub(rebroken, text))
    if mended != text and "--mend" in sys.argv:
        path.write_text(mended)
    elif mended != text:
        line = next(
            number
            for number, (old, new) in enumerate(zip(text.splitlines(), mended.splitlines()), 1)
            if old != new
        )
        faults.append(f"{path}:{line}: a message or comment is broken badly; make format mends it")
sys.exit("\n".join(faults) or 0)
