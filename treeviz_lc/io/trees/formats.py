"""Tell from a file's first lines whether it holds trees, and name the formats that we don't read."""

import re

from treeviz_lc.io.tables.grid import has_header

_CONVERT = "which cannot be read; convert it to Newick or NEXUS"
_INFER = "which has no trees; estimate trees from it first"
_MARKUP = {
    r"<(\w+:)?nexml\b": f"NeXML, {_CONVERT}",
    r"<(\w+:)?phyloxml\b": f"PhyloXML, {_CONVERT}",
    r"<beast\b": "BEAST's XML input; open the .trees file that the run writes",
    r"<html\b|<!doctype html": "a web page (HTML); download the raw file, or open what the page was exported from",
    r"<\?xml": f"XML, {_CONVERT}",
}
_OTHER_TEXT = {
    r">.*\n[a-z*?.-]+\s*$": f"a FASTA alignment, {_INFER}",
    r"\d+[ \t]+\d+[ \ta-z]*\n\s*\S+[ \t]*[a-z?-]{4}": f"a PHYLIP alignment, {_INFER}",
    r"clustal\b": f"a Clustal alignment, {_INFER}",
    r"# stockholm": f"a Stockholm alignment, {_INFER}",
    r"#mega\b": f"a MEGA alignment, {_INFER}",
    r"##maf\b": f"a MAF alignment, {_INFER}",
    r"##fileformat=vcf": f"a VCF file of variants, {_INFER}",
    r"LOCUS {3,}\S+ +\d+ (bp|aa)": f"a GenBank record, {_INFER}",
    r'\{\s*"': f"JSON, {_CONVERT}",
}
_TREES = re.compile(r"#nexus|begin\s+trees|^[^,\n]*\(\s*\(|^[ \t]*[(\[]|\)[^()\n]*;|:[\d.]+,[^\s(),]*:?\(", re.I | re.M)


def foreign_format(head: str) -> str | None:
    """Say what a file is, to follow the words "the file is", if it is in a format that we know and don't read."""
    head = head.lstrip()
    if head.startswith("<"):
        return next((kind for sign, kind in _MARKUP.items() if re.search(sign, head, re.I)), None)
    if re.search(r"^[ \t]*(\[[^\]\n]*\] ?)*\([^,\n]*,[^)\n]*\)", head, re.M):
        return None  # sequences may be followed by trees, as in the input of Seq-Gen and PAML
    return next((kind for sign, kind in _OTHER_TEXT.items() if re.match(sign, head, re.I | re.M)), None)


def looks_like_trees(head: str) -> bool:
    """Say whether a file that starts like this is one for the tree reader, to read or to refuse by name."""
    if head.lstrip().startswith("{"):
        return False
    return bool(foreign_format(head) or _TREES.search(head)) and not has_header(head)
