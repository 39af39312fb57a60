"""Everything that the diagnostics say of a fit, as blocks and as JSON. Importing this loads the solver."""

from mmpps.fitting.diagnostics.curvature import Curvature
from mmpps.fitting.diagnostics.study import Diagnosis
from mmpps.report.blocks import Block, Heading, Paragraph
from mmpps.report.diagnostics.curvature import curvature_blocks
from mmpps.report.diagnostics.estimates import correlation_blocks, profile_blocks
from mmpps.report.diagnostics.resampling import resampling_blocks, resampling_json
from mmpps.report.diagnostics.residuals import band_blocks, growth_rate_blocks, residual_blocks
from mmpps.report.diagnostics.topics import TOPICS, Findings
from mmpps.report.formats.json import Json
from mmpps.words import tr

__all__ = ["diagnostics_blocks", "diagnostics_json", "quick_findings", "resampling_blocks", "resampling_json"]


def quick_findings(diagnosis: Diagnosis) -> Findings:
    """The topics that need no refitting."""
    return {
        "residuals": residual_blocks(diagnosis),
        "growth-rate": growth_rate_blocks(diagnosis),
        "bands": band_blocks(diagnosis),
        "correlations": correlation_blocks(diagnosis),
        "curvature": curvature_blocks(diagnosis),
    }


def diagnostics_blocks(diagnosis: Diagnosis) -> list[Block]:
    """Every topic that needs no random numbers, under its heading; none for a failed fit."""
    if diagnosis.fit.status == "failed":
        return []
    found = quick_findings(diagnosis) | {"profiles": profile_blocks(diagnosis)}
    return [
        block for key, name in TOPICS.items() if key in found for block in (Heading(tr(name)), *found[key])
    ]


def diagnostics_json(diagnosis: Diagnosis) -> Json:
    """Every key is always there, with null for what the fit does not determine. Curvatures are times √F."""
    fit, measured, advice = diagnosis.fit, diagnosis.curvature, diagnosis.advice
    shapes, correlations = measured.shapes if measured else {}, diagnosis.correlations
    verdicts = [block.text for block in diagnostics_blocks(diagnosis) if isinstance(block, Paragraph)]
    return {
        **_curvatures(measured),
        **{
            key: {name: getattr(shapes.get(name), field, None) for name in fit.model.names}
            for key, field in (
                ("skewness", "skewness"),
                ("bias_percent", "bias_percent"),
                ("marginal_curvature", "marginal"),
            )
        },
        "correlations": None
        if correlations is None
        else {
            name: dict(zip(fit.free, row, strict=True))
            for name, row in zip(fit.free, correlations.matrix.tolist(), strict=True)
        },
        "profiles": {
            one.target.term.name: {
                "lower_end": one.lower.kind,
                "upper_end": one.upper.kind,
                "values": one.values.tolist(),
                "tau": one.tau.tolist(),
            }
            for one in diagnosis.profiles
        },
        "advice": advice
        and {
            "model": None if advice.typed else advice.model.id,
            "formula": advice.model.curve,
            "start": dict(advice.settings.start),
            "parameter_effects_curvature": advice.curvature.parameter_effects,
        },
        "verdicts": verdicts,
    }


def _curvatures(measured: Curvature | None) -> Json:
    fields = {
        "intrinsic_curvature": "intrinsic",
        "parameter_effects_curvature": "parameter_effects",
        "max_intrinsic_curvature": "most_intrinsic",
        "max_parameter_effects_curvature": "most_parameter_effects",
        "root_f": "root_f",
        "exact": "exact",
    }
    return {key: getattr(measured, field, None) for key, field in fields.items()}
