"""The packages that each stage reads, so that all are fetched and checked before any work starts."""

from collections.abc import Iterable

from inkmesh_training.glyphs import FONT_PACKAGES, TEMPLATE_PACKAGES
from inkmesh_training.language.stage import PACKAGES as LANGUAGE_PACKAGES
from inkmesh_training.sources import Package, SourceError, Sources
from inkmesh_training.sources.catalogue import HANZI_WRITER, HERSHEY, JIEBA, KANJIVG, OPENCC, PYPINYIN, UNICODE

EVERY_PACKAGE = (*TEMPLATE_PACKAGES, *FONT_PACKAGES, *LANGUAGE_PACKAGES)  # For a stage that is not listed below.
PACKAGES: dict[str, tuple[Package, ...]] = {
    "alphabet": (OPENCC, UNICODE, PYPINYIN),
    "calibration": (),
    "language": LANGUAGE_PACKAGES,
    "standard_forms": (HANZI_WRITER, KANJIVG),
    "signs": (HERSHEY,),
    "rotation": TEMPLATE_PACKAGES,
    "partial": TEMPLATE_PACKAGES,
    "confidence": TEMPLATE_PACKAGES,
    "words": (*TEMPLATE_PACKAGES, JIEBA),
}


def check_sources(sources: Sources, stages: Iterable[str]) -> None:
    """Raises one `SourceError` that names every package that cannot be had or is not the pinned one."""
    faults = []
    for package in dict.fromkeys(package for stage in stages for package in PACKAGES.get(stage, EVERY_PACKAGE)):
        try:
            sources.path(package)
        except SourceError as error:
            faults.append(str(error))
    if faults:
        raise SourceError("\n".join(faults))
