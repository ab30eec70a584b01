"""Tell Lava which model runs each of our processes.

Lava's own search wants a model class for each Process class, and runs every module beside the Process again to find
it. Under a chip's run configuration it also falls back to the CPU without a word.
"""

from typing import Any

from lava.magma.compiler.compiler_graphs import ProcGroupDiGraphs
from lava.magma.core.run_configs import AbstractLoihiHWRunCfg, Loihi2HwCfg

from bridge.core.errors import BackendError

_lavas_search = ProcGroupDiGraphs._find_proc_models
_lavas_choice = ProcGroupDiGraphs._select_proc_models


def pin_model(process: Any, model: type) -> None:
    """This process runs that model, whatever the run configuration's tag."""
    process.pinned_model = model


def _find_models(proc: Any) -> list[type]:
    from lava_procs.fused import LockStepModel, PacketModel, WholeFrameModel
    from lava_procs.process import NetworkProcess

    if isinstance(proc, NetworkProcess):
        proc.check_wiring()
    if hasattr(proc, "pinned_model"):
        return [proc.pinned_model]
    if not isinstance(proc, NetworkProcess):
        return list(_lavas_search(proc))
    if proc.takes_packets:
        return [PacketModel]
    from lava_procs.chip.as_circuit import SimulatedCircuitModel  # only here: stock Lava imports half of SciPy

    return [LockStepModel if proc.lock_step else WholeFrameModel, SimulatedCircuitModel]


def _choose_model(proc: Any, models: list[type], run_cfg: Any) -> type:
    from lava_procs.chip.extension import require_chip
    from lava_procs.process import NetworkProcess

    if isinstance(run_cfg, AbstractLoihiHWRunCfg) and hasattr(proc, "refuse_a_chip"):
        proc.refuse_a_chip()
    if hasattr(proc, "pinned_model"):
        return models[0]
    asks_for_a_chip = isinstance(run_cfg, AbstractLoihiHWRunCfg) and type(proc) not in run_cfg.exception_proc_model_map
    if isinstance(proc, NetworkProcess) and asks_for_a_chip:
        if not isinstance(run_cfg, Loihi2HwCfg):
            raise BackendError(f"the circuit of {type(proc).__name__} needs Loihi 2, not {type(run_cfg).__name__}")
        require_chip()
        from lava_procs.chip.as_circuit import ChipCircuitModel

        return ChipCircuitModel
    chosen: type = _lavas_choice(proc, models, run_cfg)
    return chosen


def offer_our_models() -> None:
    ProcGroupDiGraphs._find_proc_models = staticmethod(_find_models)
    ProcGroupDiGraphs._select_proc_models = staticmethod(_choose_model)
