"""Where the workflow's files are: inside an installed wheel, or else at the top of the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
DEFAULT_CONFIG = ROOT / "config" / "config.yaml"
PUBLISHED = ROOT / "config" / "published.yaml"
REFERENCE = ROOT / "results" / "reference"
PRESETS = {
    "smoke": ROOT / "config" / "smoke.yaml",
    "quick": ROOT / "config" / "quick.yaml",
    "default": DEFAULT_CONFIG,
    "paper": ROOT / "config" / "paper.yaml",
}
