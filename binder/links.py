"""Print the Binder links for the address in address.txt, as Markdown."""

import sys
from pathlib import Path
from urllib.parse import quote

ADDRESS = Path(__file__).with_name("address.txt")
PAGES = {
    "The explorer as an app": "voila/render/notebooks/explorer.ipynb",
    "The course in JupyterLab": "lab/tree/notebooks/01_trees_as_points.ipynb",
}


def links(address: str) -> list[str]:
    return [
        f"[{title}](https://mybinder.org/v2/{address}?urlpath={quote(page, safe='')})" for title, page in PAGES.items()
    ]


if __name__ == "__main__":
    lines = [line.strip(" /") for line in ADDRESS.read_text().splitlines() if line.strip() and line[0] != "#"]
    if not lines:
        sys.exit(f"Write the repository's address in {ADDRESS} first.")
    print("\n".join(links(lines[0])))
