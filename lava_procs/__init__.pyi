# Written from the networks' declarations by `make stubs`. Do not edit.

from typing import Literal

from bridge.core.activity import ImageLike, Shape
from lava_procs.engine.process import CircuitProcess as CircuitProcess
from lava_procs.events.process import EventFilter as EventFilter
from lava_procs.process import NetworkProcess
from lava_procs.regions.process import RegionSheet as RegionSheet

class EdgeDetector(NetworkProcess):
    """Edge detection: a neuron for each pixel and oriented filter, and an output neuron for each pixel.

    With K a filter, and S the spikes of a pixel's filter neurons in one step:

        filters:  tau_synapse du/dt = gain (K correlated with the stimulus) - u
        output:   tau_synapse du/dt = -u,  and at each step  u += output_weight (S - surround * mean S nearby)
        both:     tau_membrane dv/dt = u - v;  where v > threshold, a spike, and v = 0

    The last line is neuron="reduced". With "conductance", excitation and inhibition open conductances instead. With
    "hodgkin_huxley", u / threshold sets the current into a full Hodgkin-Huxley neuron, which has no reset.

    With thin=True, as in preset="contours", neurons without a leak take the place of that output layer. They add up
    the filters' spikes for duration_ms, with P for S under a small Gaussian:

        rivals:  v += a neighbour's P - the pixel's own P, or a like difference;  at the end, a spike where v > 0
        crests:  a spike where the rivals leave the pixel above both neighbours across the edge
        lines:   v += output_weight (P + collinear * S along a line - surround * mean S nearby - inhibitor * mean S)
        output:  fires at every step, once its pixel has had a crest's spike and a line's

    The lines' threshold then falls to 0 in `levels` steps of `threshold`, so a stronger line fires sooner.

    a_in: what `encode` makes of an image, from 0 to 1: brightness to the power gamma, H×W, or 3×H×W with the
        red-green and blue-yellow channels.
    s_out: H×W spike counts, or in lock-step mode the output layer's spikes. With thin=True a whole frame gives 1 on
        the contours and 0 elsewhere, which CornerDetector and SymmetryDetector take as it is.
    v: H×W, in mV above rest, after any reset. With thin=True, 1 for each line's spike and directions / 2 for a crest's.
    threshold: in mV above rest, for both layers.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: tuned or paper or contours.
        name: Lava's name for the Process.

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

    Example:
        process = EdgeDetector(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class CornerDetector(NetworkProcess):
    """Corners and segment endpoints, by a spiking 3D Hough transform.

    Edge pixels excite chains of Hough neurons, from which the neurons u, s and c send one spike for each edge pixel
    along a short piece of line. Those drive the pattern neurons p1 (a segment's end) and p2 (a corner's arm):

        input to p1 = c - endpoint_penalty·(c at the sides) - overrun_penalty·eta·delta_p·(u beyond the end)
        input to p2 = c - corner_penalty·(s at the sides)
        potential <- sign(potential)·max(|potential| - leak, 0) + input;  at the threshold, spike and return to 0

    n5 fires where two p2 neurons meet at a corner's angle. Each p1 or n5 spike is a vote for the edge pixels in its
    cell. The output layer has a neuron for each pixel:

        v <- v + vote·(spikes that arrive)    for the first eta·delta_p + 6 steps
        v <- v + 1                            from then on; the first to fire silences itself and its window

    a_in: H×W edge spikes as 0 and 1, or the codes with directions that `encode` makes.
        EdgeDetector(preset="contours") can feed it directly.
    s_out: H×W votes at the detected points, or in lock-step mode the output layer's spikes.
        margin_px and crowded_share act on the result alone, after these.

    v is in steps of that rise, and one vote is (window_px // 2 + 1)² of them. A frame starts with v at head starts
    of less than a vote, which break ties. threshold is that of p1, in spikes. The lower it is, the more votes a
    pixel can get, and the more steps a frame takes.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: tuned or paper or events.
        name: Lava's name for the Process.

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

    Example:
        process = CornerDetector(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class Segmenter(NetworkProcess):
    """Segmentation by synchrony.

    Each pixel is a neuron that fires at v >= threshold and resets to 0. s are the last step's spikes, and Z is the
    global inhibitor's. With dynamics=wave, one object after another fires once, and `done` ends the frame:

        pixels     v += 1 - Z + w·Σs_neighbours - 4w·s_self
        inhibitor  v += Σs_pixels
        done       v += 1 - Z

    With dynamics=oscillators, x is 1 on objects, and n counts the neighbours whose trace L is above 0:

        pixels     v <- decay(v) + noise + x·(drive + coupling/n · Σs_neighbours) - inhibition·Z
                   L <- decay(L) + 8191·s
        inhibitor  v <- decay(v) + noise + coupling·Σs_pixels

    a_in: an H×W mask, 0 on the background, or what `encode` makes of an image; scenes×H×W with `scenes`.
    s_out: H×W labels, or in lock-step mode the pixel neurons' spikes.
    v: the pixel neurons' potentials, H×W. Waves count in what a neuron gains in a step, and start below 0.
        Oscillators count in whole units of 10 µV above rest, and a refractory one discards what is set.
    threshold: for waves in the unit of v, rounded up, and shared by `done`. For oscillators in mV, so 20 is a v of
        2000, and shared by the inhibitor. Setting it in mid-frame leaves the weights as they are.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: tuned or paper or events.
        name: Lava's name for the Process.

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

    Example:
        process = Segmenter(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class SymmetryDetector(NetworkProcess):
    """Mirror-symmetry density: a coincidence detector at each pixel (George et al., 2021).

    All points fire at step 0, and reach each detector within `radius` after their distance. With h the weight that
    arrives in a step, a detector follows

        v <- max(v·(1 - leak) + score(h) - constant_leak, 0);  at v >= threshold it sends v, and v <- 0

    score(h) is h itself for scoring=count, and (h - mean) / deviation, against chance, for zscore.

    a_in: the input points' whole-number weights from 0 to 255, H×W, or 2×H×W for two sets.
    EdgeDetector(preset="contours") can feed it directly.
    s_out: the H×W read-out of the payloads, or in lock-step mode the output layer's graded spikes. Both are in
    1/256 of the density's unit.
    v: the last detector layer's potentials, in 1/256 too. With leak=1 a value that you set is gone after a step, and
    with layers or feedback each new epoch clears it. For sets=inter, or set_scheme=exact, the output layer is
    `combined`, which keeps no potential: v is then 0.
    threshold: that of all detectors, in whole coincidences or standard deviations.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: tuned or paper or events.
        name: Lava's name for the Process.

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

    Example:
        process = SymmetryDetector(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class RipplePond(NetworkProcess):
    """The Ripple Pond Network: spikes ripple inwards on a disc, which turns an image into a pattern in time.

    Every neuron forgets within a step. With a[n] the relays of ring n:

        a[n](t)      = a[n + 1](t - 1) or its sensor(t - 1)
        sum(t)       = Σ a[0](t - 1), for each disc
        inhibitor(t) = Σ a(t - 1) + Σ sensors(t - 1), which blocks the sensors; only with shutter="asynchronous"

    a_in: frames × rings × arms of lit sensors (0 or 1), as `encode` makes them.
    s_out: the pattern, discs × steps, or in lock-step mode each summing neuron's graded spike.
    v: for each disc, the number of spikes that its summing neuron has just counted. The next step overwrites it, so
        setting it changes no spike.
    threshold: the feature strength that lights a sensor. It acts in the front end: on a held image from the next
        step at which the shutter opens, and otherwise on what `encode` makes afterwards.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: tuned or paper or events.
        name: Lava's name for the Process.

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

    Example:
        process = RipplePond(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class ObjectFinder(NetworkProcess):
    """Objects counted and outlined, by integer LIF neurons.

    With c a pixel's contrast, and T the threshold:

        on         fires where c > T + 1.5·noise; ladders of neurons read the noise and the peak
        strong     fires where c > 0.75·noise + peak_share·peak
        crests     fires where c > local_share·(mean of c nearby) + peak_share·peak/4
        figure     fires where all three do
        ground     a wave over the background; what it cannot reach is inside an object
        core       fires until a wave from the outline stops it, so its spikes count the pixel's depth
        pixels     fire once, in waves that start at the deepest places and sink level by level

    a_in: H×W contrast in sixteenths of a grey level, plus 4080, as `encode` makes it of an image.
    s_out: H×W labels, or in lock-step mode the pixel neurons' spikes.
    v: the pixel neurons' potentials, H×W, in 1/64 of a weight. They keep only 1/4096 from step to step, and fire
        above 0, so setting one to 4096 starts a wave there.
    threshold: in grey levels of 255. It is the ON cells', which fire in a frame's step 6, counted from 0.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: things or text or events.
        name: Lava's name for the Process.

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

    Example:
        process = ObjectFinder(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
        seed: int | None = ...,
        objects: Literal["light", "dark"] = ...,
        size_px: float = ...,
        threshold: float = ...,
        peak_share: float = ...,
        local_share: float = ...,
        surround: bool = ...,
        fill_holes: bool = ...,
        split: bool = ...,
    ) -> None: ...

class RegionFinder(NetworkProcess):
    """The whole region network as one Process: an EdgeDetector's neurons, and then a RegionSheet's.

    Those two give the equations. The edge neurons are those of EdgeDetector(directions=4, output_weight_mv=50,
    surround=0), with the gains and scales below.

    a_in: what `encode` makes of an image, as for EdgeDetector: H×W or 3×H×W, from 0 to 1.
    s_out: H×W labels from 1, or in lock-step mode each pixel's one spike.
    v: H×W, of the neurons that recruit the pixels, which fire above 4: an open gate gives 4, and each neighbour 1.
    threshold: in edge spikes. A flood that has begun keeps the one that it had.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: photos.
        name: Lava's name for the Process.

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

    Example:
        process = RegionFinder(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class AxisDetector(NetworkProcess):
    """Mirror axes: direction-selective spikes travel along lanes, and meet midway on a candidate axis.

    Every cell with an edge fires at step 0, and its spike travels both ways along its lane, a cell a step. With L and R
    the eight edge channels that reach a detector from the left and the right in one step, it sends

        (Σ L[k]·R[mirror image of k] - 29/256·ΣL·ΣR) · (likeness of the two colours)²

    Pools add what neighbouring detectors send, and release it after the longest delay. In the next step, the last,
    an axis neuron adds a row of pools into v, and sends v if that is above the threshold.

    a_in: directions × 11 channels × lanes × cells, whole numbers from 0 to 255, as `encode` makes them from a picture
    of any size.
    s_out: the axis neurons' graded spikes, as directions × 3 lengths × pools × positions. docs/axes.md gives their
    places, and the payload that stands for a score of 1.
    v: the axis neurons' potentials. They do not leak, so a value that you set adds to the frame's evidence.
    threshold: that of the axis neurons, as a score.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: photos or chip.
        name: Lava's name for the Process.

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

    Example:
        process = AxisDetector(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...

class ShapeMemory(NetworkProcess):
    """A Ripple Pond that keeps its sectors apart, memory neurons that read it, and a race that finds the best of them.

    With d a disc, b a time bin and s a sector:

        bins[d, b, s]    = Σ over rings and arms of lit sensors, with Gaussian weights in both
        pattern[d, b, s] = gain[b] · the number of thresholds that bins[d, b, s] reaches
        memory[e, turn]  = Σ weights[e, d, b, s] · pattern[d, b, s + turn], and likewise for the mirrored pattern
        winner[e]        fires if example e has the largest memory // 64, and that is above 0

    a_in: discs × rings × arms of lit sensors (0 or 1), as `encode` makes them.
    s_out: for each example, whether its winner neuron fired in the frame, or in lock-step mode in that step.
    v: the winner neurons' potentials, in weights: -1 while the inhibitor holds them back, and otherwise 0. The next
        step overwrites it, so setting it changes no spike.
    threshold: the gradient that fires a sensor. It acts in the front end, from the next frame. A memory that you
        give fixes it.

    Vars, which Monitor can probe and `set` changes between runs:
        v: the output layer's potentials after the last step.
        threshold: the parameter of that name, with shape (1,).

    Arguments:
        image: a picture to hold, as an array. Or else:
        shape: the shape of the stimuli that will arrive on `a_in`; `encode` makes one from a picture.
        lock_step: by default each Lava step runs a whole frame. With lock_step, it is one step of the network, and
            `a_in` counts only at a frame's first step.
        preset: objects or events.
        name: Lava's name for the Process.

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

    Example:
        process = ShapeMemory(image=skimage.data.camera(), lock_step=True)
    """

    def __init__(
        self,
        *,
        image: ImageLike | None = ...,
        shape: Shape | None = ...,
        lock_step: bool = ...,
        preset: str | None = ...,
        name: str | None = ...,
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
    ) -> None: ...
