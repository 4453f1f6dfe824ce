"""Usage: links.py FOLDER

This script fails if the manual in FOLDER has a broken link.
"""
import pathlib
import re
import sys


def broken_links(folder):
    pages = {
        path.resolve(): path.read_text()
        for path in [folder / "README.md", *sorted(folder.glob("docs/**/*.md"))]
    }
    broken = []
    for path, text in pages.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            headings = [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                for heading in re.findall(r"^#+ (.*)", pages.get(target, ""), re.M)
            ]
            if not target.exists() or (anchor and anchor not in headings):
                broken.append(f"{path.name}: {file}#{anchor}")
    return broken


if __name__ == "__main__":
    sys.exit("\n".join(broken_links(pathlib.Path(sys.argv[1]))) or 0)
