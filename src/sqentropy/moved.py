"""What has moved or been renamed since it was released. The old paths and names still import."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old path: new path, both within the package.
MOVED = {
    "analysis.blocks": "estimators.formulas.blocks",
    "analysis.checks.frames.box": "analysis.frames.checks.box",
    "analysis.checks.frames.neighbours": "analysis.frames.checks.neighbours",
    "analysis.checks.frames.rounding": "analysis.frames.checks.rounding",
    "analysis.checks.frames.sites": "analysis.frames.checks.sites",
    "analysis.checks.frames.starts": "analysis.frames.checks.starts",
    "analysis.checks.frames.watcher": "analysis.frames.checks.watcher",
    "analysis.checks.identity": "analysis.tabulated.identity",
    "analysis.checks.messages": "analysis.messages",
    "analysis.checks.options": "analysis.options",
    "analysis.checks.tables": "analysis.tabulated.checks",
    "analysis.choices": "analysis.options",
    "analysis.cutoff": "analysis.frames.cutoff",
    "analysis.evaluation": "analysis.frames.evaluation",
    "analysis.formula": "estimators.formulas.terms",
    "analysis.frame_checks": "analysis.frames.checks.modes",
    "analysis.frames.bridge": "analysis.rhnc.frames",
    "analysis.frames.entropy": "analysis.front",
    "analysis.green": "estimators.formulas.pair_counts",
    "analysis.merging": "estimators.formulas.merging",
    "analysis.pairs": "analysis.frames.pairs",
    "analysis.rhnc.core": "estimators.bridge.tables.core",
    "analysis.rhnc.level": "estimators.bridge.tables.level",
    "analysis.rhnc.table_of_g": "estimators.bridge.tables.of_g",
    "analysis.rhnc.table_of_s": "estimators.bridge.tables.of_s",
    "analysis.sheet": "analysis.sheets.rows",
    "analysis.sheet_results": "analysis.sheets.results",
    "analysis.shells": "estimators.formulas.shells",
    "analysis.species": "analysis.frames.species",
    "analysis.speckle": "analysis.frames.speckle",
    "analysis.spectrum": "analysis.frames.spectrum",
    "analysis.survey": "analysis.frames.survey",
    "analysis.table": "analysis.front",
    "analysis.table_checks": "analysis.tabulated.checks",
    "analysis.tabulated.entropy": "analysis.front",
    "analysis.trajectory": "analysis.front",
    "analysis.whole_frames": "analysis.frames.whole_frames",
    "bound.annealing": "estimators.maxent.annealing",
    "bound.basis": "estimators.maxent.basis",
    "bound.effort": "estimators.maxent.effort",
    "bound.figure2_tables": "tables.maximum_entropy",
    "bound.fit": "estimators.maxent.fit",
    "bound.fourier_fit": "estimators.maxent.fourier_fit",
    "bound.frame_sample": "analysis.maxent.reading",
    "bound.frames.entropy": "analysis.maxent.frames",
    "bound.frames.reading": "analysis.maxent.reading",
    "bound.from_frames": "analysis.maxent.frames",
    "bound.from_table": "analysis.maxent.table",
    "bound.model.annealing": "estimators.maxent.annealing",
    "bound.model.basis": "estimators.maxent.basis",
    "bound.model.fit": "estimators.maxent.fit",
    "bound.model.metropolis": "estimators.maxent.metropolis",
    "bound.model.mixture": "estimators.maxent.mixture",
    "bound.model.pair_sums": "estimators.maxent.pair_sums",
    "bound.model.reweighting": "estimators.maxent.reweighting",
    "bound.model.sampler": "estimators.maxent.sampler",
    "bound.model.solver": "estimators.maxent.solver",
    "bound.model.start": "estimators.maxent.start",
    "bound.model.structure": "estimators.maxent.structure",
    "bound.model_structure": "estimators.maxent.structure",
    "bound.pair_sums": "estimators.maxent.pair_sums",
    "bound.result": "analysis.maxent.result",
    "bound.reweighting": "estimators.maxent.reweighting",
    "bound.sampler": "estimators.maxent.sampler",
    "bound.solver": "estimators.maxent.solver",
    "bound.table_core": "analysis.maxent.table_core",
    "bound.table_curve": "analysis.maxent.smoothing",
    "bound.table_pairs": "analysis.maxent.table_pairs",
    "bound.tabulated.core": "analysis.maxent.table_core",
    "bound.tabulated.entropy": "analysis.maxent.table",
    "bound.tabulated.pairs": "analysis.maxent.table_pairs",
    "bound.tabulated.smoothing": "analysis.maxent.smoothing",
    "bundle": "core.bundle",
    "cli.estimate": "cli.cost",
    "cli.wording": "core.wording",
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

# Packages that are gone. Each imports as an empty one, which holds the old paths above.
EMPTIED = {
    "analysis.checks",
    "analysis.checks.frames",
    "bound",
    "bound.frames",
    "bound.model",
    "bound.tabulated",
}

# Under an old path, each old name: the module and the name that it has now.
RENAMED = {
    "analysis.frame_checks": {
        "check_coincidence": "analysis.frames.checks.sites:check_coincidence"
    },
    "bound.fit": {"first_guess": "estimators.maxent.start:first_guess"},
    "bound.from_frames": {"inefficiency": "core.series:inefficiency"},
    "bound.pair_sums": {"box_widths": "core.boxes:box_widths"},
    "bound.solver": {
        "Evidence": "analysis.maxent.conclusion:Evidence",
        "Model": "estimators.maxent.solver:FittedModel",
        "conclude": "analysis.maxent.conclusion:conclude",
    },
    "bound.table_curve": {
        "Curve": "analysis.maxent.smoothing:SmoothTable",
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
        old = name.removeprefix(_PREFIX) if name.startswith(_PREFIX) else None
        if old in EMPTIED:
            return ModuleSpec(name, None, is_package=True)
        return ModuleSpec(name, self) if old in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        new = sys.modules[module.__name__] = import_module(_PREFIX + MOVED[old])
        for name, place in RENAMED.get(old, {}).items():
            home, _, current = place.partition(":")
            setattr(new, name, getattr(import_module(_PREFIX + home), current))
