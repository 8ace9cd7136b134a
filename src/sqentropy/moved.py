"""What has moved or been renamed since it was released. The old paths and names still import."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old path: new path, both within the package.
MOVED = {
    "analysis.blocks": "estimators.formulas.blocks",
    "analysis.choices": "analysis.checks.options",
    "analysis.cutoff": "analysis.frames.cutoff",
    "analysis.evaluation": "analysis.frames.evaluation",
    "analysis.formula": "estimators.formulas.terms",
    "analysis.frame_checks": "analysis.frames.checks",
    "analysis.green": "estimators.formulas.pair_counts",
    "analysis.merging": "estimators.formulas.merging",
    "analysis.messages": "analysis.checks.messages",
    "analysis.pairs": "analysis.frames.pairs",
    "analysis.sheet": "analysis.sheets.rows",
    "analysis.sheet_results": "analysis.sheets.results",
    "analysis.shells": "estimators.formulas.shells",
    "analysis.species": "analysis.frames.species",
    "analysis.speckle": "analysis.frames.speckle",
    "analysis.spectrum": "analysis.frames.spectrum",
    "analysis.survey": "analysis.frames.survey",
    "analysis.table": "analysis.tabulated.entropy",
    "analysis.table_checks": "analysis.checks.tables",
    "analysis.trajectory": "analysis.frames.entropy",
    "analysis.whole_frames": "analysis.frames.whole_frames",
    "bound.annealing": "bound.model.annealing",
    "bound.basis": "bound.model.basis",
    "bound.figure2_tables": "tables.maximum_entropy",
    "bound.fit": "bound.model.fit",
    "bound.frame_sample": "bound.frames.reading",
    "bound.from_frames": "bound.frames.entropy",
    "bound.from_table": "bound.tabulated.entropy",
    "bound.model_structure": "bound.model.structure",
    "bound.pair_sums": "bound.model.pair_sums",
    "bound.reweighting": "bound.model.reweighting",
    "bound.sampler": "bound.model.sampler",
    "bound.solver": "bound.model.solver",
    "bound.table_core": "bound.tabulated.core",
    "bound.table_curve": "bound.tabulated.smoothing",
    "bound.table_pairs": "bound.tabulated.pairs",
    "bundle": "core.bundle",
    "cli.estimate": "cli.cost",
    "configurations": "core.configurations",
    "errors": "core.errors",
    "estimators.copula_dependence": "estimators.copula.dependence",
    "estimators.copula_marginals": "estimators.copula.marginals",
    "estimators.copula_sort": "estimators.copula.sort",
    "estimators.copula_tree": "estimators.copula.tree",
    "estimators.exact": "estimators.partitioned_gas",
    "estimators.gif": "estimators.compression.gif",
    "estimators.gif_scans": "estimators.compression.scans",
    "estimators.green": "estimators.formulas.green",
    "estimators.hernando": "estimators.formulas.hernando",
    "estimators.integrands": "estimators.formulas.integrands",
    "estimators.jackknife": "estimators.formulas.jackknife",
    "estimators.particle_copula": "estimators.copula.particles",
    "estimators.particle_gif": "estimators.compression.particles",
    "estimators.reference": "estimators.ideal_gas",
    "estimators.samples": "estimators.general.entropy",
    "estimators.samples_checks": "estimators.general.checks",
    "estimators.samples_input": "estimators.inputs",
    "estimators.structure_factor": "estimators.formulas.structure_factor",
    "io.atomic": "core.atomic",
    "io.dialect": "io.tables.dialect",
    "io.formats.detect": "io.formats.catalog",
    "io.frames": "core.frames",
    "io.named_columns": "io.tables.named_columns",
    "io.table_layout": "io.tables.shape",
    "io.text_table": "io.tables.numbers",
    "io.version": "core.version",
    "jit": "core.jit",
    "models.lanes": "models.kernels.lanes",
    "models.overlaps": "models.kernels.overlaps",
    "models.plain": "models.kernels.plain",
    "models.random": "models.kernels.random",
    "plots.samples": "plots.convergence",
    "progress": "core.progress",
    "simd": "core.simd",
    "simd.functions": "core.simd.functions",
    "simd.vector": "core.simd.vector",
    "sources": "core.sources",
    "study.estimates": "study.stored.estimates",
    "study.projection": "study.cost.projection",
    "study.records": "study.stored.records",
    "study.resources": "study.cost.resources",
    "study.shards": "study.stored.shards",
    "study.sums": "study.stored.sums",
}

# Under an old path, each old name: the module and the name that it has now.
RENAMED = {
    "analysis.frame_checks": {
        "check_coincidence": "analysis.checks.frames.sites:check_coincidence"
    },
    "bound.fit": {"first_guess": "bound.model.start:first_guess"},
    "bound.from_frames": {"inefficiency": "core.series:inefficiency"},
    "bound.pair_sums": {"box_widths": "core.boxes:box_widths"},
    "bound.solver": {"Model": "bound.model.solver:FittedModel"},
    "bound.table_curve": {
        "Curve": "bound.tabulated.smoothing:SmoothTable",
        "middles": "structure.radial:middles",
        "radial_transform": "structure.radial:radial_transform",
    },
    "estimators.samples_input": {"check_size": "core.limits:check_size"},
    "io.table_layout": {
        "Layout": "io.tables.shape:TableShape",
        "detect_layout": "io.tables.shape:detect_shape",
    },
}

_PREFIX = f"{__package__}."


class MovedModules(MetaPathFinder, Loader):
    """Imports the very module that stands at the new path."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED
        return ModuleSpec(name, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        new = sys.modules[module.__name__] = import_module(_PREFIX + MOVED[old])
        for name, place in RENAMED.get(old, {}).items():
            home, _, current = place.partition(":")
            setattr(new, name, getattr(import_module(_PREFIX + home), current))
