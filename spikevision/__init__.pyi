# Written from the networks' declarations by `make stubs`. Do not edit.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypedDict, TypeVar, overload

from typing_extensions import Unpack

from bridge.chip.circuit import Circuit as Circuit
from bridge.chip.circuit import Input as Input
from bridge.chip.circuit import Population as Population
from bridge.chip.connections import Convolution as Convolution
from bridge.chip.connections import Projection as Projection
from bridge.chip.fit import Fit as Fit
from bridge.core.activity import ImageLike, OneImage
from bridge.core.activity import Spikes as Spikes
from bridge.core.errors import BackendError as BackendError
from bridge.core.errors import InputError as InputError
from bridge.core.errors import ParameterError as ParameterError
from bridge.core.errors import RunError as RunError
from bridge.core.errors import SpikevisionError as SpikevisionError
from bridge.core.match import Match as Match
from bridge.core.match import MemoryMatch
from bridge.core.parameters import Value
from bridge.core.result import R
from bridge.core.result import Result as Result
from bridge.networks.axes.blueprint import AxisResult as AxisResult
from bridge.networks.corners.blueprint import CornerResult as CornerResult
from bridge.networks.edges.blueprint import EdgeResult as EdgeResult
from bridge.networks.objects.blueprint import ObjectResult as ObjectResult
from bridge.networks.regions.blueprint import RegionResult as RegionResult
from bridge.networks.segment.blueprint import SegmentResult as SegmentResult
from bridge.networks.shape.result import ShapeResult as ShapeResult
from bridge.networks.signature.blueprint import SignatureResult as SignatureResult
from bridge.networks.symmetry.blueprint import SymmetryResult as SymmetryResult
from spikevision.building import from_lava as from_lava
from spikevision.circuits import CircuitRun as CircuitRun
from spikevision.circuits import run_circuit as run_circuit
from spikevision.crosschecking.verdict import CrossCheck as CrossCheck
from spikevision.learning import Memory
from spikevision.learning import learn as learn
from spikevision.loading import load as load
from spikevision.network import Network as _Network
from spikevision.reading.events import read_events as read_events

__version__: str
_Image = TypeVar("_Image", bound=OneImage)

class _SharedKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float

class _EdgesKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float
    neuron: Literal["reduced", "conductance", "hodgkin_huxley"]
    tau_synapse_ms: float
    tau_membrane_ms: float
    duration_ms: int
    gamma: float
    filters: Literal["paper", "gaussian"]
    gain_mv: float
    directions: int
    sigma_px: float
    colour_gain: float
    colour_sigma_px: float
    combine: Literal["sum", "differences"]
    output_weight_mv: float
    surround: float
    surround_radius_px: int
    thin: bool
    inhibitor: float
    collinear: float
    collinear_radius_px: int
    levels: int

class _CornersKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float
    corner_threshold: float
    delta_d: int
    delta_p: int
    delta_theta: float
    eta: int
    min_angle_deg: float
    max_angle_deg: float
    leak: float
    endpoint_penalty: float
    corner_penalty: float
    overrun_penalty: float
    window_px: int
    min_votes: int
    direction_tolerance_deg: float
    edge_source: Literal["canny", "spiking"]
    sigma_px: float
    canny_low: float
    canny_high: float
    edge_spikes: float
    direction_radius_px: float
    margin_px: int
    crowded_share: float

class _SegmentKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float
    dynamics: Literal["wave", "oscillators"]
    level: float | Literal["auto"] | None
    objects: Literal["light", "dark", "all"]
    similarity: float
    scenes: bool
    scene_steps: int
    window_steps: int
    drive_mv: float
    coupling_mv: float
    normalise: bool
    inhibition_mv: float
    noise_mv: float
    tau_membrane_steps: float
    tau_trace_steps: float
    refractory_steps: int

class _SymmetryKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float
    radius: int
    min_radius: int
    metric: Literal["euclidean", "manhattan"]
    scoring: Literal["count", "zscore"]
    read_out: Literal["peak", "rms"]
    leak: float
    constant_leak: float
    delay_noise_px: float
    edge_level: float
    weighting: Literal["threshold", "intensity"]
    intensity_levels: int
    layers: int
    feedback_rounds: int
    sync_leak: float
    sets: Literal["none", "intra", "inter"]
    set_scheme: Literal["codes", "exact"]
    code_span_steps: int
    axes: int

class _SignatureKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float
    arms: int
    rings: int
    placement_trials: int
    densities: int
    geometry: Literal["disc", "sphere"]
    features: Literal["dog", "radial_gabor", "cartesian_gabor"]
    orientations: int
    sigma_px: float
    wavelength_px: float
    disc_px: int
    salience: Literal["none", "centre", "zoom"]
    object_radius: float
    shutter: Literal["single", "asynchronous", "periodic", "open"]
    frame_steps: int
    frame_us: float
    sensor_width: int
    sensor_height: int
    warp: Literal["mean_time", "last_spike"]
    bins: int

class _ObjectsKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    objects: Literal["light", "dark"]
    size_px: float
    threshold: float
    peak_share: float
    local_share: float
    surround: bool
    fill_holes: bool
    split: bool

class _RegionsKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    coarseness: float
    threshold: float
    local_inhibition: float
    global_inhibition: float
    centre_bias: float
    leader_spacing_px: int
    level_spikes: float
    duration_ms: int
    gain_mv: float
    sigma_px: float
    colour_gain: float
    colour_sigma_px: float

class _AxesKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    threshold: float
    axes: int
    upright_gain: float
    retina_px: int
    directions: int
    reach: float
    coincidence: Literal["product", "and"]
    colour_tolerance: int
    noise_margin: float

class _ShapeKeywords(TypedDict, total=False):
    value_range: tuple[float, float] | None
    bands: int | Sequence[int] | None
    seed: int | None
    memory: object
    min_score: float
    mirror: bool
    max_turn_deg: float
    denoise_px: float
    object_level: float
    part_share: float
    object_radius: float
    stretch: float
    sigma_px: float
    threshold: float
    discs: int
    sectors: int
    arms_per_sector: int
    bins: int
    rings_per_bin: int
    levels: int

def detect_edges(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    threshold: float = ...,
    neuron: Literal["reduced", "conductance", "hodgkin_huxley"] = ...,
    tau_synapse_ms: float = ...,
    tau_membrane_ms: float = ...,
    duration_ms: int = ...,
    gamma: float = ...,
    filters: Literal["paper", "gaussian"] = ...,
    gain_mv: float = ...,
    directions: int = ...,
    sigma_px: float = ...,
    colour_gain: float = ...,
    colour_sigma_px: float = ...,
    combine: Literal["sum", "differences"] = ...,
    output_weight_mv: float = ...,
    surround: float = ...,
    surround_radius_px: int = ...,
    thin: bool = ...,
    inhibitor: float = ...,
    collinear: float = ...,
    collinear_radius_px: int = ...,
    levels: int = ...,
) -> EdgeResult:
    """Edges: `.strength` is H×W output spike counts, high on edges; with preset="contours", on thin lines.

    Each call starts and stops a runtime, so use `Network("edges")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: tuned or paper or contours.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        threshold=15 mV  [0.1 to 120 mV]
            Firing threshold of both layers, above rest.
        neuron=reduced  [reduced, conductance, hodgkin_huxley]
            Neuron model of both layers.
        tau_synapse_ms=4 ms  [0.5 to 100 ms]
            Synaptic time constant.
        tau_membrane_ms=10 ms  [0.5 to 100 ms]
            Membrane time constant (not hodgkin_huxley).
        duration_ms=32 ms (paper: 50)  [1 to 500 ms]
            How long each image is shown.
        gamma=0.5 (paper: 1)  [0.1 to 4]
            Pixel values are raised to this power first.
        filters=gaussian (paper: paper)  [paper, gaussian]
            The paper's six 5×5 filters, or Gaussian derivatives.
        gain_mv=400 mV (paper: 375)  [0 to 10000 mV]
            Drive from a black-to-white step.
        directions=8  [2 to 16]
            Gaussian filters a channel; even.
        sigma_px=2.5 px (contours: 2)  [0.5 to 8 px]
            Scale of the Gaussian brightness filters.
        colour_gain=4 (paper: 0)  [0 to 50]
            Gain of the two colour channels against brightness.
        colour_sigma_px=4.5 px  [0.5 to 8 px]
            Scale of the Gaussian colour filters.
        combine=sum (paper: differences)  [sum, differences]
            What an output neuron gets: all its filters' spikes, or eq 14.
        output_weight_mv=25 mV (paper: 15) (contours: 6)  [0 to 1000 mV]
            Drive from one filter spike.
        surround=0.5 (paper: 0) (contours: 1)  [0 to 2]
            Inhibition by the mean activity around a pixel.
        surround_radius_px=9 px (contours: 14)  [1 to 25 px]
            Half-width of that neighbourhood.
        thin=false (contours: true)  [true or false]
            Thin the edges to lines one pixel wide, by lateral inhibition.
        inhibitor=1.9  [0 to 4]
            With thin: inhibition by the whole picture's mean activity.
        collinear=1  [0 to 4]
            With thin: excitation by like filters along a straight line.
        collinear_radius_px=16 px  [1 to 25 px]
            Half-length of that line.
        levels=64  [1 to 255]
            With thin: the most spikes that an output neuron sends.

    Returns:
        EdgeResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.detect_edges(image)
        >>> figure = result.plot(image)
    """

def detect_corners(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    threshold: float = ...,
    corner_threshold: float = ...,
    delta_d: int = ...,
    delta_p: int = ...,
    delta_theta: float = ...,
    eta: int = ...,
    min_angle_deg: float = ...,
    max_angle_deg: float = ...,
    leak: float = ...,
    endpoint_penalty: float = ...,
    corner_penalty: float = ...,
    overrun_penalty: float = ...,
    window_px: int = ...,
    min_votes: int = ...,
    direction_tolerance_deg: float = ...,
    edge_source: Literal["canny", "spiking"] = ...,
    sigma_px: float = ...,
    canny_low: float = ...,
    canny_high: float = ...,
    edge_spikes: float = ...,
    direction_radius_px: float = ...,
    margin_px: int = ...,
    crowded_share: float = ...,
) -> CornerResult:
    """Corners and segment ends: `.points` is N×2 (row, column), strongest first, with `.votes` and `.kinds`.

    Each call starts and stops a runtime, so use `Network("corners")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: tuned or paper or events.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        threshold=7.7 spikes (paper: 6.5) (events: 6.9)  [0.05 to 1000 spikes]
            Firing threshold of the endpoint neurons p1.
        corner_threshold=8.5 spikes (paper: 8) (events: 6.4)  [0.05 to 1000 spikes]
            Firing threshold of the corner neurons p2.
        delta_d=2 px  [1 to 8 px]
            Δd, the width of a Hough column.
        delta_p=2 px  [1 to 8 px]
            Δp, the length of a Hough cell.
        delta_theta=0.04 rad  [0.01 to 1.5 rad]
            Δθ, the angle between planes.
        eta=8 cells (paper: 6) (events: 6)  [2 to 30 cells]
            η, the length of a full piece of segment.
        min_angle_deg=35 degrees (events: 50)  [1 to 179 degrees]
            Sharpest corner.
        max_angle_deg=145 degrees (events: 105)  [1 to 179 degrees]
            Bluntest corner.
        leak=0.2 spikes (events: 0.1)  [0 to 1 spikes]
            λ, what p1 and p2 lose each step.
        endpoint_penalty=0 (paper: 0.25) (events: 0.03)  [0 to 10]
            ρ_p1, inhibition of p1 from the side columns.
        corner_penalty=0 (paper: 0.25) (events: 0.27)  [0 to 10]
            ρ_p2, inhibition of p2 from the side columns.
        overrun_penalty=1  [0 to 10]
            Inhibition of p1 from beyond the end, in units of ηΔp.
        window_px=7 px (events: 11)  [1 to 15 px]
            Side of the lateral inhibition window; odd.
        min_votes=3 (paper: 1) (events: 6)  [1 to 1000]
            Votes that a point needs.
        direction_tolerance_deg=18 degrees (paper: 90) (events: 41)  [1 to 90 degrees]
            An edge pixel votes in planes this near its gradient; 90 is all.
        edge_source=canny  [canny, spiking]
            Canny, or the spiking edge network, thinned.
        sigma_px=0.6 px (paper: 1)  [0 to 10 px]
            Blur before the gradient.
        canny_low=0.117647  [0.001 to 6]
            Sobel magnitude that continues an edge.
        canny_high=0.42 (paper: 0.235294)  [0.001 to 6]
            Sobel magnitude that starts an edge.
        edge_spikes=2  [0.1 to 50]
            Output spikes that start a spiking edge; half continue it.
        direction_radius_px=0 px (events: 3.7)  [0 to 10 px]
            A boolean map's directions come from the pixels this near; below 1 it has none.
        margin_px=0 px (events: 3)  [0 to 1000 px]
            Points in a border this wide are dropped.
        crowded_share=1 (events: 0.11)  [0.01 to 1]
            Where more of the pixels near it are edges, a point needs more votes; 1 is never.

    Returns:
        CornerResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.detect_corners(image)
        >>> figure = result.plot(image)
    """

def segment(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    threshold: float = ...,
    dynamics: Literal["wave", "oscillators"] = ...,
    level: float | Literal["auto"] | None = ...,
    objects: Literal["light", "dark", "all"] = ...,
    similarity: float = ...,
    scenes: bool = ...,
    scene_steps: int = ...,
    window_steps: int = ...,
    drive_mv: float = ...,
    coupling_mv: float = ...,
    normalise: bool = ...,
    inhibition_mv: float = ...,
    noise_mv: float = ...,
    tau_membrane_steps: float = ...,
    tau_trace_steps: float = ...,
    refractory_steps: int = ...,
) -> SegmentResult:
    """Objects: `.labels` is H×W integers, 0 on the background, with `.count`, `.steps` and `.settled`.

    Each call starts and stops a runtime, so use `Network("segment")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: tuned or paper or events.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        threshold=1 mV (paper: 20)  [0.01 to 300 mV]
            Firing threshold above rest; a wave neuron gains 1 a step.
        dynamics=wave (paper: oscillators)  [wave, oscillators]
            One wave an object, or LEGION's oscillators.
        level=auto (events: 0.5)  [0 to 1, or auto]
            Brightness between dark and light; auto is Otsu's method.
        objects=light  [light, dark, all]
            Which pixels are objects.
        similarity=1  [0 to 1]
            Largest brightness difference between coupled neighbours.
        scenes=false  [true or false]
            Oscillators: the input is scenes that follow one another without a reset.
        scene_steps=3000 steps  [1 to 100000 steps]
            Oscillators: how long each scene is shown.
        window_steps=300 steps  [1 to 10000 steps]
            Oscillators: labels are read from a scene's last steps.
        drive_mv=0.8 mV  [0 to 100 mV]
            Oscillators: what an object pixel gains each step.
        coupling_mv=24 mV  [0 to 100 mV]
            Oscillators: total weight of a neuron's active synapses.
        normalise=true  [true or false]
            Oscillators: share that among the active synapses only (eq 4).
        inhibition_mv=0.5 mV  [0 to 100 mV]
            Oscillators: weight from the global inhibitor.
        noise_mv=0.52 mV  [0 to 100 mV]
            Oscillators: half the range of the uniform LFSR noise.
        tau_membrane_steps=100 steps  [1 to 10000 steps]
            Oscillators: membrane time constant.
        tau_trace_steps=100 steps  [1 to 10000 steps]
            Oscillators: time constant of the trace L.
        refractory_steps=30 steps  [0 to 1000 steps]
            Oscillators: refractory period.

    Returns:
        SegmentResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.segment(image)
        >>> figure = result.plot(image)
    """

def symmetry_density(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    threshold: float = ...,
    radius: int = ...,
    min_radius: int = ...,
    metric: Literal["euclidean", "manhattan"] = ...,
    scoring: Literal["count", "zscore"] = ...,
    read_out: Literal["peak", "rms"] = ...,
    leak: float = ...,
    constant_leak: float = ...,
    delay_noise_px: float = ...,
    edge_level: float = ...,
    weighting: Literal["threshold", "intensity"] = ...,
    intensity_levels: int = ...,
    layers: int = ...,
    feedback_rounds: int = ...,
    sync_leak: float = ...,
    sets: Literal["none", "intra", "inter"] = ...,
    set_scheme: Literal["codes", "exact"] = ...,
    code_span_steps: int = ...,
    axes: int = ...,
) -> SymmetryResult:
    """Mirror symmetry: `.density` is H×W, and `.axes` the strongest axes. With `sets`, pass two images.

    Each call starts and stops a runtime, so use `Network("symmetry")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: tuned or paper or events.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        threshold=1  [0.01 to 10000]
            Firing threshold, in coincident spikes, or for zscore in standard deviations.
        radius=50 px  [1 to 500 px]
            Distance limit of the synapses.
        min_radius=3 px (paper: 0)  [0 to 500 px]
            Nearer points have no synapse, unless radius is smaller.
        metric=euclidean  [euclidean, manhattan]
            How distance sets delay.
        scoring=zscore (paper: count)  [count, zscore]
            Count coincidences, or weigh them against chance.
        read_out=rms (paper: peak)  [peak, rms]
            A detector's largest spike, or all its spikes pooled.
        leak=1  [0 to 1]
            Share of the potential lost each step.
        constant_leak=0  [0 to 10000]
            Subtracted each step, in the threshold's unit.
        delay_noise_px=0 px  [0 to 50 px]
            Standard deviation of the noise on each distance.
        edge_level=0.501961 (events: 2)  [0 to 6]
            Sobel magnitude above which a pixel is a point.
        weighting=threshold  [threshold, intensity]
            Edge points of weight 1, or every pixel by its intensity.
        intensity_levels=15  [1 to 255]
            Weight of a white pixel, for intensity.
        layers=1  [1 to 8]
            Stacked detector layers.
        feedback_rounds=0  [0 to 16]
            Reruns with the last layer's spikes added to the input.
        sync_leak=0.004  [0 to 100]
            What a synchronisation neuron loses each step, in the threshold's unit.
        sets=none  [none, intra, inter]
            With two inputs: symmetry within each, or between them.
        set_scheme=codes  [codes, exact]
            The paper's pseudorandom codes, or a layer for each set.
        code_span_steps=8 steps  [1 to 200 steps]
            A code adds less than this to a delay.
        axes=3  [0 to 20]
            How many mirror axes to report.

    Returns:
        SymmetryResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.symmetry_density(image)
        >>> figure = result.plot(image)
    """

def ripple_signature(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    threshold: float = ...,
    arms: int = ...,
    rings: int = ...,
    placement_trials: int = ...,
    densities: int = ...,
    geometry: Literal["disc", "sphere"] = ...,
    features: Literal["dog", "radial_gabor", "cartesian_gabor"] = ...,
    orientations: int = ...,
    sigma_px: float = ...,
    wavelength_px: float = ...,
    disc_px: int = ...,
    salience: Literal["none", "centre", "zoom"] = ...,
    object_radius: float = ...,
    shutter: Literal["single", "asynchronous", "periodic", "open"] = ...,
    frame_steps: int = ...,
    frame_us: float = ...,
    sensor_width: int = ...,
    sensor_height: int = ...,
    warp: Literal["mean_time", "last_spike"] = ...,
    bins: int = ...,
) -> SignatureResult:
    """The Ripple Pond's `.pattern`, discs × steps. A sequence of frames gets the asynchronous shutter.

    Each call starts and stops a runtime, so use `Network("signature")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: tuned or paper or events.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        threshold=0.08 (paper: 0.02) (events: 0.04)  [0.0001 to 100]
            Feature strength above which a sensor fires.
        arms=200 (events: 100)  [1 to 4000]
            Φ, the number of arms.
        rings=200 (events: 100)  [2 to 2000]
            N, the relays on each arm.
        placement_trials=1000  [1 to 10000]
            Random offsets tried for each ring.
        densities=1  [1 to 3]
            Parallel discs for each feature, of N, N/2 and N/4 rings.
        geometry=disc  [disc, sphere]
            A disc for images, or a sphere for volumes.
        features=radial_gabor (paper: dog)  [dog, radial_gabor, cartesian_gabor]
            The front end; a sphere always uses the difference of Gaussians.
        orientations=4  [1 to 12]
            Gabor filters, each with its own discs.
        sigma_px=4 px (paper: 2) (events: 2)  [0.5 to 20 px]
            Scale of the filters.
        wavelength_px=14 px (paper: 6) (events: 7)  [2 to 100 px]
            Wavelength of the Gabor filters.
        disc_px=200 px (events: 100)  [8 to 2000 px]
            The image is resampled to a disc this wide.
        salience=zoom (paper: none)  [none, centre, zoom]
            Centre the object, and also scale it.
        object_radius=0.4  [0.05 to 1]
            Radius of gyration after zoom, in disc radii.
        shutter=single  [single, asynchronous, periodic, open]
            One frame, or how a sequence gets onto the disc.
        frame_steps=50 steps  [1 to 100000 steps]
            How long each frame of a sequence is shown.
        frame_us=10000 µs  [0.001 to 1000000000.0 µs]
            Span of the events in one frame.
        sensor_width=0 px  [0 to 20000 px]
            Of the event sensor; 0 takes it from the events.
        sensor_height=0 px  [0 to 20000 px]
            Of the event sensor; 0 takes it from the events.
        warp=mean_time (paper: last_spike)  [mean_time, last_spike]
            What sets a pattern's time scale.
        bins=32 (paper: 200)  [2 to 2000]
            Length of a disc's normalised signature.

    Returns:
        SignatureResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.ripple_signature(image)
        >>> figure = result.plot(image)
    """

def find_objects(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    objects: Literal["light", "dark"] = ...,
    size_px: float = ...,
    threshold: float = ...,
    peak_share: float = ...,
    local_share: float = ...,
    surround: bool = ...,
    fill_holes: bool = ...,
    split: bool = ...,
) -> ObjectResult:
    """Things, counted and outlined: `.labels` is H×W integers, 0 on the background, and `.count` is their number.

    `.areas` has each one's pixels, and `.centres` its row and column. Uneven light is evened, holes are filled,
    specks are ignored, and touching objects are split.

    Each call starts and stops a runtime, so use `Network("objects")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: things or text or events.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        objects=light (text: dark)  [light, dark]
            Whether objects are lighter or darker than their background.
        size_px=30 px (text: 7) (events: 16)  [4 to 500 px]
            Width of a typical object; those under a sixth of it are specks.
        threshold=2 grey levels (events: 64)  [0 to 255 grey levels]
            Contrast that an object needs beyond the noise.
        peak_share=0.11 (text: 0.18) (events: 0)  [0 to 0.7]
            Share of the picture's highest contrast that inhibits every pixel; raise it to drop faint objects.
        local_share=0.75 (events: 0)  [0 to 0.9]
            Share of the mean contrast nearby that inhibits a pixel; it trims halos and parts neighbours.
        surround=true (events: false)  [true or false]
            Measure contrast against the surroundings, which evens the light; else against black or white.
        fill_holes=true (text: false)  [true or false]
            Fill the holes that are narrower than size_px.
        split=true (text: false) (events: false)  [true or false]
            Split touching objects at their necks.

    Returns:
        ObjectResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.find_objects(image)
        >>> figure = result.plot(image)
    """

def find_regions(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    coarseness: float = ...,
    threshold: float = ...,
    local_inhibition: float = ...,
    global_inhibition: float = ...,
    centre_bias: float = ...,
    leader_spacing_px: int = ...,
    level_spikes: float = ...,
    duration_ms: int = ...,
    gain_mv: float = ...,
    sigma_px: float = ...,
    colour_gain: float = ...,
    colour_sigma_px: float = ...,
) -> RegionResult:
    """Regions: `.labels` is H×W integers from 1 to `.count`. A higher `coarseness` gives fewer.

    Each call starts and stops a runtime, so use `Network("regions")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: photos.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        coarseness=1  [0.1 to 4]
            Scales the rim that a region needs: higher gives fewer.
        threshold=0.75 edge spikes  [0 to 16 edge spikes]
            The rim that a region needs where no edge inhibits.
        local_inhibition=1.15  [0 to 2]
            What the mean of the edge spikes nearby adds to that.
        global_inhibition=0.32  [0 to 2]
            What their mean over the picture adds.
        centre_bias=0.6  [0 to 1.5]
            How much weaker both are in the centre than at the frame.
        leader_spacing_px=8 px  [1 to 32 px]
            Distance between the pixels that may start a region.
        level_spikes=0.5 edge spikes  [0.0625 to 8 edge spikes]
            Height of one level of the sheet.
        duration_ms=32 ms  [4 to 64 ms]
            How long the edge neurons fire for each image.
        gain_mv=400 mV  [0 to 10000 mV]
            Drive from a black-to-white step.
        sigma_px=3.5 px  [0.5 to 8 px]
            Scale of the Gaussian brightness filters.
        colour_gain=3  [0 to 50]
            Gain of the two colour channels against brightness.
        colour_sigma_px=4.5 px  [0.5 to 8 px]
            Scale of the Gaussian colour filters.

    Returns:
        RegionResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.find_regions(image)
        >>> figure = result.plot(image)
    """

def find_axes(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    threshold: float = ...,
    axes: int = ...,
    upright_gain: float = ...,
    retina_px: int = ...,
    directions: int = ...,
    reach: float = ...,
    coincidence: Literal["product", "and"] = ...,
    colour_tolerance: int = ...,
    noise_margin: float = ...,
) -> AxisResult:
    """Mirror axes, strongest first: `.axes` has rows of (row, column, degrees, score), and `.ends` their two ends.

    Each call starts and stops a runtime, so use `Network("axes")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: photos or chip.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        threshold=0.6  [0.001 to 10]
            The score above which an axis neuron fires.
        axes=3  [1 to 20]
            The most mirror axes to report.
        upright_gain=1.25  [1 to 2]
            How much an upright axis is favoured; 1 for not at all.
        retina_px=128 px (chip: 48)  [12 to 256 px]
            The picture's longer side is resampled to this.
        directions=48 (chip: 24)  [2 to 96]
            Candidate directions of an axis, in half a turn; even.
        reach=0.75  [0.05 to 1.4]
            How far apart two mirrored edges may be, as a share of the longer side.
        coincidence=product (chip: and)  [product, and]
            Detectors multiply graded spikes, or take the AND of plain ones.
        colour_tolerance=45 of 255  [8 to 255 of 255]
            Edges whose colours differ by this much do not match.
        noise_margin=3  [0 to 10]
            How far an edge must stand above the picture's pixel noise, in standard deviations.

    Returns:
        AxisResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.find_axes(image)
        >>> figure = result.plot(image)
    """

def match_shape(
    image: ImageLike,
    *,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    value_range: tuple[float, float] | None = ...,
    bands: int | Sequence[int] | None = ...,
    seed: int | None = ...,
    memory: object = ...,
    min_score: float = ...,
    mirror: bool = ...,
    max_turn_deg: float = ...,
    denoise_px: float = ...,
    object_level: float = ...,
    part_share: float = ...,
    object_radius: float = ...,
    stretch: float = ...,
    sigma_px: float = ...,
    threshold: float = ...,
    discs: int = ...,
    sectors: int = ...,
    arms_per_sector: int = ...,
    bins: int = ...,
    rings_per_bin: int = ...,
    levels: int = ...,
) -> ShapeResult:
    """Match a shape against a memory from `learn`: `.match` is the answer, and `.scores` has one for every example.

    Each call starts and stops a runtime, so use `Network("shape")` for many frames.

    Arguments:
        image: an array or a path.
        backend: lava, brian2, loihi2-fast, loihi2-sim, loihi2.
        preset: objects or events.
        record: keep every layer's spikes in the result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Parameters of the network, with their defaults:
        seed=0  [0 to 4294967295]
            Seed of whatever is random in the network.
        memory=built-in  [built-in, or a memory or its file]
            What `learn` made; the built-in memory has eight plain shapes.
        min_score=0.55  [0 to 1]
            A best match that scores less is reported as unknown.
        mirror=true (events: false)  [true or false]
            Whether mirror images match; switch it off for letters.
        max_turn_deg=180 degrees  [0 to 180 degrees]
            How far a shape may be turned, either way.
        denoise_px=1 px  [0 to 10 px]
            Blur before the object is looked for.
        object_level=0.1  [0.01 to 0.9]
            Share of the strongest contrast that counts as object.
        part_share=0.22  [0 to 1]
            A part smaller than this share of the largest is clutter.
        object_radius=0.47  [0.1 to 1]
            Radius of gyration after zoom, in disc radii.
        stretch=0.45  [0 to 1]
            How far a long object is made round: 0 not at all, 1 wholly.
        sigma_px=0.7 px  [0 to 10 px]
            Blur before the gradient, on the disc of 96 px.
        threshold=0.015 per px  [0.001 to 1 per px]
            Gradient that fires a sensor, in object contrasts.
        discs=12  [2 to 24]
            Discs, one for each direction of an edge.
        sectors=32  [4 to 64]
            Sectors of a disc, and so the turns that are tried.
        arms_per_sector=4  [1 to 8]
            Straight arms of relays in each sector.
        bins=6  [1 to 10]
            Time bins, from the centre to the rim.
        rings_per_bin=4  [1 to 6]
            Relays of one arm in each bin.
        levels=3  [1 to 7]
            Threshold neurons that grade each bin's count.

    Returns:
        ShapeResult

    Example:
        >>> import spikevision
        >>> from skimage import data
        >>> image = data.camera()
        >>> result = spikevision.match_shape(image)
        >>> figure = result.plot(image)
    """

class Network(_Network[R]):
    """One network on one backend. Call it with an array or a path, as often as you like.

    The runtime starts with the first frame and stays up until `close`, or the end of a `with` block. A forked child
    starts a runtime of its own, and a Network pickles by its settings, so workers and data loaders can share one.

    Arguments:
        name: a network, such as "edges"; `spikevision --help` lists them.
        backend: lava, brian2, loihi2-fast, loihi2-sim or loihi2.
        preset: a named set of parameters; by default the network's first.
        record: keep every layer's spikes in each result.
        value_range: the values of black and white, for an image whose range is not evident.
        bands: one band, or red, green and blue, of a many-band image, counted from 1.

    Other keywords are the network's parameters, which the help of its function lists, as in `help(detect_edges)`,
    and those for event recordings, such as frame_us, sensor_width and sensor_height.

    Example:
        with spikevision.Network("corners", min_votes=5) as network:
            points = network(skimage.data.camera()).points
    """

    @overload
    def __init__(
        self: Network[EdgeResult],
        name: Literal["edges"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_EdgesKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[CornerResult],
        name: Literal["corners"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_CornersKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[SegmentResult],
        name: Literal["segment"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_SegmentKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[SymmetryResult],
        name: Literal["symmetry"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_SymmetryKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[SignatureResult],
        name: Literal["signature"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_SignatureKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[ObjectResult],
        name: Literal["objects"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_ObjectsKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[RegionResult],
        name: Literal["regions"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_RegionsKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[AxisResult],
        name: Literal["axes"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_AxesKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[ShapeResult],
        name: Literal["shape"],
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_ShapeKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: Network[Result],
        name: str,
        /,
        *,
        backend: str = ...,
        preset: str | None = ...,
        record: bool = ...,
        frame_us: int = ...,
        sensor_width: int = ...,
        sensor_height: int = ...,
        time_unit: Literal["auto", "s", "ms", "us", "ns"] = ...,
        columns: str = ...,
        filter_threshold: float = ...,
        filter_tau_ms: float | Literal["auto"] | None = ...,
        filter_quiet_ms: int = ...,
        surface_depth: int = ...,
        surface_expiry: float = ...,
        **parameters: Unpack[_SharedKeywords],
    ) -> None: ...

@overload
def crosscheck(
    network: Literal["edges"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_EdgesKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["corners"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_CornersKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["segment"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_SegmentKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["symmetry"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_SymmetryKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["signature"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_SignatureKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["objects"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_ObjectsKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["regions"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_RegionsKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["axes"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_AxesKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: Literal["shape"],
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_ShapeKeywords],
) -> CrossCheck: ...
@overload
def crosscheck(
    network: str | Circuit,
    image: ImageLike | None = None,
    /,
    *,
    backends: Sequence[str] | str | None = None,
    preset: str | None = None,
    perturb: Mapping[str, Value] | None = None,
    **options: Unpack[_SharedKeywords],
) -> CrossCheck:
    """Compare every layer's spikes and sampled potentials, by default on `lava` and `brian2`.

    `perturb` changes parameters on the second backend only. Other keywords are `Network`'s. Beside a
    chip backend, `brian2` runs the same integer circuit. A Circuit needs no image. Of an event recording,
    the noise filter is checked too, and the network on one frame.
    """

@overload
def build_circuit(
    network: Literal["edges"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_EdgesKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["corners"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_CornersKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["segment"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SegmentKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["symmetry"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SymmetryKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["signature"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SignatureKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["objects"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_ObjectsKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["regions"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_RegionsKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["axes"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_AxesKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: Literal["shape"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_ShapeKeywords],
) -> Circuit: ...
@overload
def build_circuit(
    network: str,
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SharedKeywords],
) -> Circuit:
    """A network's integer circuit, which depends only on the parameters and the frame's size.

    Give an image, whose spikes become the circuit's input, or `shape=(height, width)` for silent inputs. The other
    keywords are `preset` and the network's parameters.
    """

@overload
def fit(
    network: Literal["edges"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_EdgesKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["corners"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_CornersKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["segment"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SegmentKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["symmetry"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SymmetryKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["signature"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SignatureKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["objects"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_ObjectsKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["regions"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_RegionsKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["axes"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_AxesKeywords],
) -> Fit: ...
@overload
def fit(
    network: Literal["shape"],
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_ShapeKeywords],
) -> Fit: ...
@overload
def fit(
    network: str | Circuit,
    image: ImageLike | None = None,
    /,
    *,
    shape: Sequence[int] | None = None,
    preset: str | None = None,
    **options: Unpack[_SharedKeywords],
) -> Fit:
    """Whether a Circuit, or a network's circuit for that image or `shape=(height, width)`, fits Loihi 2."""

@overload
def export(
    network: Literal["edges"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_EdgesKeywords],
) -> None: ...
@overload
def export(
    network: Literal["corners"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_CornersKeywords],
) -> None: ...
@overload
def export(
    network: Literal["segment"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_SegmentKeywords],
) -> None: ...
@overload
def export(
    network: Literal["symmetry"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_SymmetryKeywords],
) -> None: ...
@overload
def export(
    network: Literal["signature"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_SignatureKeywords],
) -> None: ...
@overload
def export(
    network: Literal["objects"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_ObjectsKeywords],
) -> None: ...
@overload
def export(
    network: Literal["regions"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_RegionsKeywords],
) -> None: ...
@overload
def export(
    network: Literal["axes"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_AxesKeywords],
) -> None: ...
@overload
def export(
    network: Literal["shape"],
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_ShapeKeywords],
) -> None: ...
@overload
def export(
    network: str | Circuit,
    image: ImageLike | None = None,
    /,
    *,
    path: str | PathLike[str],
    shape: Sequence[int] | None = None,
    portable: bool = False,
    preset: str | None = None,
    **options: Unpack[_SharedKeywords],
) -> None:
    """Write a Circuit, or a network's circuit for that image or `shape=(height, width)`, as a NIR graph.

    With `portable`, the graph has the form that snnTorch and Norse run, and its input, if there is any, is written
    beside X.nir as X.input.npy: steps × the shape of the Input node. Only a feed-forward circuit can have that form.
    """

@overload
def recognize(
    images: list[_Image] | tuple[_Image, ...],
    gallery: str | PathLike[str],
    *,
    similarity: str = ...,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    **options: Unpack[_SignatureKeywords],
) -> list[Match]:
    """A `Match` for an array or a path, or a list of them for a list. Other keywords are `Network`'s.

    The gallery is a memory from `learn` or its file, which the network "shape" reads; or a folder of images, whose
    signatures are compared. A memory's match also has `angle_deg`, `mirrored` and `nearest`, and its `label` is None
    where the score is below `min_score=`. An event recording, as a path or a structured array, is one query.
    """

@overload
def recognize(
    images: OneImage,
    gallery: str | PathLike[str],
    *,
    similarity: str = ...,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    **options: Unpack[_SignatureKeywords],
) -> Match:
    """A `Match` for an array or a path, or a list of them for a list. Other keywords are `Network`'s.

    The gallery is a memory from `learn` or its file, which the network "shape" reads; or a folder of images, whose
    signatures are compared. A memory's match also has `angle_deg`, `mirrored` and `nearest`, and its `label` is None
    where the score is below `min_score=`. An event recording, as a path or a structured array, is one query.
    """

@overload
def recognize(
    images: list[_Image] | tuple[_Image, ...],
    gallery: Memory | str | PathLike[str],
    *,
    similarity: str = ...,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    **options: Unpack[_ShapeKeywords],
) -> list[MemoryMatch]:
    """A `Match` for an array or a path, or a list of them for a list. Other keywords are `Network`'s.

    The gallery is a memory from `learn` or its file, which the network "shape" reads; or a folder of images, whose
    signatures are compared. A memory's match also has `angle_deg`, `mirrored` and `nearest`, and its `label` is None
    where the score is below `min_score=`. An event recording, as a path or a structured array, is one query.
    """

@overload
def recognize(
    images: OneImage,
    gallery: Memory | str | PathLike[str],
    *,
    similarity: str = ...,
    backend: str = ...,
    preset: str | None = ...,
    record: bool = ...,
    **options: Unpack[_ShapeKeywords],
) -> MemoryMatch:
    """A `Match` for an array or a path, or a list of them for a list. Other keywords are `Network`'s.

    The gallery is a memory from `learn` or its file, which the network "shape" reads; or a folder of images, whose
    signatures are compared. A memory's match also has `angle_deg`, `mirrored` and `nearest`, and its `label` is None
    where the score is below `min_score=`. An event recording, as a path or a structured array, is one query.
    """
