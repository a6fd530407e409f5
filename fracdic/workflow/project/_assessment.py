"""A folder's part.toml: a part that is assessed with the toughness of that folder's campaign."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fracdic._errors import InputError
from fracdic.io.files import whole_or_absent
from fracdic.io.settings import PartFile, dotted, edit_toml, read_toml, validate
from fracdic.workflow.part import METHODS, assessed
from fracdic.workflow.project._modulus import mean_properties, tensile_bars
from fracdic.workflow.project._project import Project, Setup

_HEADING = "# A notched part, for `fracdic assess`. Paths are relative to this file.\n"
_CAMPAIGN = "results/batch.csv"
_AS_TESTED = ("material.youngs_modulus_mpa", "material.poisson_ratio", "material.yield_strength_mpa")
_FILES = ("toughness.batch_file", "material.curve_file", "tests.file", "tests.materials_file", "stress.file")
_NEEDED = (
    "part.width_mm",
    "part.thickness_mm",
    "part.notch_depth_mm",
    "material.youngs_modulus_mpa",
    "material.tensile_strength_mpa",
)
_FORMATS = ("pdf", "svg")


@dataclass(frozen=True)
class Assessment:
    project: Project

    @property
    def file(self) -> Path:
        return self.project.root / "part.toml"

    def _stated(self) -> dict[str, Any]:
        self.project.require("part.toml", [self.file])
        return read_toml(self.file)

    def values(self) -> dict[str, Any]:
        return dotted(self._stated())

    def edit(self, changes: dict[str, Any]) -> None:
        """A toughness that is typed takes the campaign's place."""
        self.project.require("part.toml", [self.file])
        if "toughness.k_mpa_sqrt_m" in changes:
            changes = changes | {"toughness.batch_file": None if changes["toughness.k_mpa_sqrt_m"] else _CAMPAIGN}
        edit_toml(self.file, changes)

    def groups(self) -> list[str]:
        """The campaign's named groups that have a toughness."""
        campaign = self.project.comparison()
        return [row["group"] for row in campaign.groups if row["group"] and row["with_k_ic"]] if campaign else []

    def propose(self, like: Setup) -> None:
        """Write a first part.toml, with this specimen's group and material, or the tensile bars' material."""
        stated = like.values() if like.file.is_file() else {}
        values = {key: stated[key] for key in _AS_TESTED if key in stated}
        values |= {f"material.{key}": value for key, value in mean_properties(tensile_bars(self.project)).items()}
        values |= {"toughness.batch_file": _CAMPAIGN, "part.loading": "three_point", "part.notches": "single"}
        values |= {"toughness.group": like.group} if like.group in self.groups() else {}
        self.project.require("part.toml", [self.file])
        with whole_or_absent(self.file) as partial:
            partial.write_text(_HEADING, encoding="utf-8")
        edit_toml(self.file, values)

    def run(self, method: str) -> tuple[dict[str, Any], list[Path]]:
        """What `fracdic assess` gives, and the files: the picture first."""
        stated = self._stated()
        validate(PartFile, stated, self.file)
        values, root = dotted(stated), self.project.root
        if "tests.file" not in values and (missing := [key for key in _NEEDED if key not in values]):
            raise InputError(f"{' and '.join(missing)} must be given.")
        for key in _FILES:
            self.project.require(key, [root / values[key].replace("\\", "/")] if key in values else [])
        if values.get("toughness.batch_file") == _CAMPAIGN and not (root / _CAMPAIGN).is_file():
            raise InputError("The campaign has no toughness yet. Run all under Campaign, or type a toughness.")
        stem = self.project.out / "assessment" / method
        self.project.require("results", [stem])
        verdict = assessed(self.file, METHODS[method], stem, _FORMATS)
        return verdict, [stem.with_suffix(f".{kind}") for kind in ("png", *_FORMATS, "csv")]
