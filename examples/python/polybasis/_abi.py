"""The declarations of polybasis.h, as data. Importing this module does not load the library."""

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char,
    c_char_p,
    c_double,
    c_float,
    c_int,
    c_size_t,
    c_void_p,
)
from enum import IntEnum
from typing import Any


def _opaque(name: str) -> Any:
    return POINTER(type(name, (Structure,), {}))


# Generated from polybasis.h by examples/bindings/generate: do not edit.

MAX_AXIS_ORDER = 1000
MAX_DEGREE = 4096
ALL_IRREPS = -1
MAX_BALL_RADIUS = 2048
MAX_IMAGE_SIDE = 4096
MAX_SLICED_MAPS = 4096
MAX_MODEL_SIDE = 1024
MAX_STATES = 1000
MAX_ISING_SITES = 120
CORRECTION_COUNT = 7
PASS_HEADER_SIZE = 6


class Status(IntEnum):
    """The values of pb_status."""

    OK = 0
    ARGUMENT = 1
    SHORT_BUFFER = 2
    NOT_FINITE = 3
    NO_MEMORY = 4
    MEMORY_CAP = 5
    CANCELLED = 6
    THREAD = 7
    GROUP_NAME = 8
    NOT_ROTATION = 9
    NOT_GROUP = 10
    NOT_UNITARY = 11
    REDUCIBLE = 12
    COMPLEX_IRREP = 13
    PSEUDO_REAL = 14
    NOT_CLOSED = 15
    LAPACK = 16
    IO = 17
    FORMAT = 18
    MISMATCH = 19


class Harmonics(IntEnum):
    """The values of pb_harmonics."""

    REAL = 0
    COMPLEX = 1


class Verdict(IntEnum):
    """The values of pb_verdict."""

    HOLDS = 0
    BROKEN = 1
    ABSENT = 2
    UNDECIDED = 3
    ROUND = 4


class Measure(IntEnum):
    """The values of pb_measure."""

    CENTRE = 0
    PEAK = 1
    SCORE = 2
    SIGNIFICANCE = 3
    NOISE = 4
    ANGLE_ERROR = 5
    CENTRE_ERROR = 6
    HIDDEN = 7
    RADIUS = 8
    BAND_LIMIT = 9
    BOUND = 10
    BOUND_OF_DENSITY = 11
    BOUND_BAND_LIMIT = 12
    ANISOTROPY = 13
    EMPTY_DIRECTIONS = 14


class Estimate(IntEnum):
    """The values of pb_estimate."""

    CORRECTIONS = 0
    GOOD = 7
    CONTRAST = 8
    STATES = 9


class Prior(IntEnum):
    """The values of pb_prior."""

    ONE_SITE = 0
    EACH_SITE = 1


class Figure(IntEnum):
    """The values of pb_figure."""

    LIKELIHOOD = 0
    CLASSES = 1
    CORRECTIONS = 2
    NOISE = 3
    SHELLS = 4
    SITES = 5
    COUNTS = 6


class Maps(IntEnum):
    """The values of pb_maps."""

    MEANS = 0
    CHANGES = 1
    UNPENALISED = 2


class Step(IntEnum):
    """The values of pb_step."""

    MEAN = 1
    OUTLIERS = 2
    CROSS = 4


OPTIONS = _opaque("pb_options")
GROUP = _opaque("pb_group")
BASIS = _opaque("pb_basis")
GRID = _opaque("pb_grid")
STATS = _opaque("pb_stats")
BALL = _opaque("pb_ball")
BALL_STATS = _opaque("pb_ball_stats")
SYMMETRY = _opaque("pb_symmetry")
SLICER = _opaque("pb_slicer")
BACKPROJECTION = _opaque("pb_backprojection")
RECONSTRUCTION = _opaque("pb_reconstruction")
MODEL = _opaque("pb_model")
PASS = _opaque("pb_pass")
TABLE = _opaque("pb_table")
PROGRESS = CFUNCTYPE(c_int, c_double, c_void_p)
OUTPUT = CFUNCTYPE(c_int, POINTER(c_char), c_size_t, c_void_p)

# name: (result type, argument types)
FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {
    "pb_version": (c_char_p, []),
    "pb_last_error": (c_char_p, []),
    "pb_options_new": (c_int, [POINTER(OPTIONS)]),
    "pb_options_free": (None, [OPTIONS]),
    "pb_options_set_threads": (c_int, [OPTIONS, c_int]),
    "pb_options_set_memory_cap": (c_int, [OPTIONS, c_size_t]),
    "pb_available_memory": (c_size_t, []),
    "pb_available_processors": (c_int, []),
    "pb_options_set_progress": (c_int, [OPTIONS, PROGRESS, c_void_p]),
    "pb_set_cancel_flag": (None, [POINTER(c_int)]),
    "pb_group_new": (c_int, [c_char_p, POINTER(GROUP)]),
    "pb_group_from_rotations": (c_int, [c_size_t, POINTER(c_double), POINTER(GROUP)]),
    "pb_group_from_matrices": (c_int, [c_size_t, POINTER(c_double), POINTER(GROUP)]),
    "pb_group_turn": (c_int, [GROUP, POINTER(c_double), POINTER(GROUP)]),
    "pb_group_free": (None, [GROUP]),
    "pb_group_name": (c_char_p, [GROUP]),
    "pb_group_symbol": (c_char_p, [GROUP]),
    "pb_group_alias": (c_char_p, [GROUP, c_int]),
    "pb_group_frame": (c_int, [GROUP, POINTER(c_double), c_size_t]),
    "pb_frame_count": (c_int, []),
    "pb_frame_name": (c_char_p, [c_int, c_int]),
    "pb_group_order": (c_int, [GROUP]),
    "pb_group_has_mirrors": (c_int, [GROUP]),
    "pb_group_rotations": (c_int, [GROUP, POINTER(c_double), c_size_t]),
    "pb_group_product": (c_int, [GROUP, c_int, c_int]),
    "pb_group_product_table": (c_int, [GROUP, POINTER(c_int), c_size_t]),
    "pb_group_inverse": (c_int, [GROUP, c_int]),
    "pb_group_class_count": (c_int, [GROUP]),
    "pb_group_class_of": (c_int, [GROUP, c_int]),
    "pb_group_axis_count": (c_int, [GROUP]),
    "pb_group_axes": (c_int, [GROUP, POINTER(c_double), c_size_t]),
    "pb_group_axis_order": (c_int, [GROUP, c_int]),
    "pb_irrep_count": (c_int, [GROUP]),
    "pb_irrep_dim": (c_int, [GROUP, c_int]),
    "pb_irrep_name": (c_char_p, [GROUP, c_int]),
    "pb_irrep_find": (c_int, [GROUP, c_char_p, POINTER(c_int)]),
    "pb_irrep_multiplicity": (c_int, [GROUP, c_int, c_int]),
    "pb_real_irreps": (c_int, [GROUP, c_int, POINTER(c_double), c_size_t]),
    "pb_real_characters": (c_int, [GROUP, c_int, POINTER(c_double), c_size_t]),
    "pb_complex_irrep_count": (c_int, [GROUP]),
    "pb_complex_irrep_dim": (c_int, [GROUP, c_int]),
    "pb_complex_irrep_name": (c_char_p, [GROUP, c_int]),
    "pb_complex_irrep_parent": (c_int, [GROUP, c_int]),
    "pb_complex_irrep_indicator": (c_int, [GROUP, c_int]),
    "pb_complex_irreps": (c_int, [GROUP, c_int, POINTER(c_double), c_size_t]),
    "pb_complex_characters": (c_int, [GROUP, c_int, POINTER(c_double), c_size_t]),
    "pb_frobenius_schur": (c_int, [c_size_t, c_int, POINTER(c_double), POINTER(c_int)]),
    "pb_realify": (
        c_int,
        [
            c_size_t,
            c_int,
            POINTER(c_double),
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_wigner_matrix": (c_int, [c_int, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_basis_new": (c_int, [GROUP, c_int, c_int, c_int, OPTIONS, POINTER(BASIS)]),
    "pb_basis_bytes": (c_int, [GROUP, c_int, c_int, c_int, OPTIONS, POINTER(c_size_t)]),
    "pb_basis_free": (None, [BASIS]),
    "pb_basis_size": (c_size_t, [BASIS]),
    "pb_basis_group": (GROUP, [BASIS]),
    "pb_basis_min_degree": (c_int, [BASIS]),
    "pb_basis_max_degree": (c_int, [BASIS]),
    "pb_basis_irrep": (c_int, [BASIS]),
    "pb_basis_isa": (c_char_p, [BASIS]),
    "pb_basis_count": (c_size_t, [BASIS, c_int, c_int]),
    "pb_basis_index": (c_int, [BASIS, c_int, c_int, c_int, c_int, POINTER(c_size_t)]),
    "pb_basis_label": (
        c_int,
        [BASIS, c_size_t, POINTER(c_int), POINTER(c_int), POINTER(c_int), POINTER(c_int)],
    ),
    "pb_basis_labels": (c_int, [BASIS, POINTER(c_int), c_size_t]),
    "pb_basis_coeffs": (c_int, [BASIS, c_int, c_int, c_int, POINTER(c_double), c_size_t]),
    "pb_basis_complex_coeffs": (c_int, [BASIS, c_int, c_int, c_int, POINTER(c_double), c_size_t]),
    "pb_basis_complex_size": (c_size_t, [BASIS, c_int]),
    "pb_basis_projector": (
        c_int,
        [BASIS, c_int, c_int, c_int, c_int, c_int, POINTER(c_double), c_size_t],
    ),
    "pb_eval": (c_int, [BASIS, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_eval_float": (c_int, [BASIS, c_size_t, POINTER(c_double), POINTER(c_float), c_size_t]),
    "pb_eval_angles": (c_int, [BASIS, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_eval_complex": (
        c_int,
        [BASIS, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_eval_gradient": (
        c_int,
        [
            BASIS,
            c_size_t,
            POINTER(c_double),
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_harmonics_size": (c_size_t, [BASIS, c_int]),
    "pb_to_harmonics": (
        c_int,
        [BASIS, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_from_harmonics": (
        c_int,
        [BASIS, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_synthesize": (
        c_int,
        [
            BASIS,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_synthesize_float": (
        c_int,
        [
            BASIS,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_synthesize_gradient": (
        c_int,
        [
            BASIS,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_synthesize_adjoint": (
        c_int,
        [
            BASIS,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_double),
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_rotate": (
        c_int,
        [BASIS, POINTER(c_double), c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_rotate_by_element": (
        c_int,
        [BASIS, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_power": (c_int, [BASIS, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_project": (c_int, [BASIS, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_grid_new": (c_int, [BASIS, c_int, c_int, OPTIONS, POINTER(GRID)]),
    "pb_grid_free": (None, [GRID]),
    "pb_grid_theta_count": (c_int, [GRID]),
    "pb_grid_phi_count": (c_int, [GRID]),
    "pb_grid_thetas": (c_int, [GRID, POINTER(c_double), c_size_t]),
    "pb_grid_points": (c_int, [GRID, POINTER(c_double), c_size_t]),
    "pb_grid_weights": (c_int, [GRID, POINTER(c_double), c_size_t]),
    "pb_grid_synthesize": (c_int, [GRID, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_grid_analyze": (c_int, [GRID, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_stats_new": (c_int, [BASIS, c_size_t, OPTIONS, POINTER(STATS)]),
    "pb_stats_free": (None, [STATS]),
    "pb_stats_add": (c_int, [STATS, c_size_t, POINTER(c_double)]),
    "pb_stats_merge": (c_int, [STATS, STATS]),
    "pb_stats_count": (c_size_t, [STATS]),
    "pb_stats_export_size": (c_size_t, [STATS]),
    "pb_stats_export": (c_int, [STATS, POINTER(c_double), c_size_t]),
    "pb_stats_import": (c_int, [STATS, POINTER(c_double), c_size_t]),
    "pb_stats_mean": (c_int, [STATS, POINTER(c_double), c_size_t]),
    "pb_stats_block_size": (c_size_t, [STATS, c_int]),
    "pb_stats_covariance": (c_int, [STATS, c_int, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_stats_variance": (c_int, [STATS, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_ball_new": (c_int, [BASIS, c_double, c_double, OPTIONS, POINTER(BALL)]),
    "pb_ball_free": (None, [BALL]),
    "pb_ball_basis": (BASIS, [BALL]),
    "pb_ball_radius": (c_double, [BALL]),
    "pb_ball_band_limit": (c_double, [BALL]),
    "pb_ball_size": (c_size_t, [BALL]),
    "pb_ball_radial_count": (c_size_t, [BALL, c_int]),
    "pb_ball_zeros": (c_int, [BALL, c_int, POINTER(c_double), c_size_t]),
    "pb_ball_index": (c_int, [BALL, c_int, c_int, c_int, c_int, c_int, POINTER(c_size_t)]),
    "pb_ball_label": (
        c_int,
        [
            BALL,
            c_size_t,
            POINTER(c_int),
            POINTER(c_int),
            POINTER(c_int),
            POINTER(c_int),
            POINTER(c_int),
        ],
    ),
    "pb_ball_labels": (c_int, [BALL, POINTER(c_int), c_size_t]),
    "pb_ball_eval_radial": (
        c_int,
        [BALL, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_ball_eval": (c_int, [BALL, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_ball_analyze": (
        c_int,
        [
            BALL,
            c_size_t,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            OPTIONS,
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_ball_synthesize": (
        c_int,
        [
            BALL,
            c_size_t,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            POINTER(c_double),
            OPTIONS,
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_ball_convert": (
        c_int,
        [BALL, BALL, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_ball_rotate": (
        c_int,
        [BALL, POINTER(c_double), c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_ball_project": (
        c_int,
        [BALL, c_int, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_ball_shells": (
        c_int,
        [BALL, POINTER(c_double), c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_ball_power": (c_int, [BALL, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_ball_radial_power": (
        c_int,
        [BALL, POINTER(c_double), c_size_t, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_ball_shares": (c_int, [BALL, c_size_t, POINTER(c_double), POINTER(c_double), c_size_t]),
    "pb_ball_stats_new": (c_int, [BALL, OPTIONS, POINTER(BALL_STATS)]),
    "pb_ball_stats_free": (None, [BALL_STATS]),
    "pb_ball_stats_add": (c_int, [BALL_STATS, c_size_t, POINTER(c_double), OPTIONS]),
    "pb_ball_stats_merge": (c_int, [BALL_STATS, BALL_STATS, OPTIONS]),
    "pb_ball_stats_count": (c_size_t, [BALL_STATS]),
    "pb_ball_stats_export_size": (c_size_t, [BALL_STATS]),
    "pb_ball_stats_export": (c_int, [BALL_STATS, POINTER(c_double), c_size_t]),
    "pb_ball_stats_import": (c_int, [BALL_STATS, POINTER(c_double), c_size_t, OPTIONS]),
    "pb_ball_stats_mean": (c_int, [BALL_STATS, POINTER(c_double), c_size_t]),
    "pb_ball_stats_variance": (
        c_int,
        [
            BALL_STATS,
            c_size_t,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            OPTIONS,
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_symmetry_find": (
        c_int,
        [
            c_size_t,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
            GROUP,
            c_int,
            c_double,
            c_double,
            OPTIONS,
            POINTER(SYMMETRY),
        ],
    ),
    "pb_symmetry_find_with_mirrors": (
        c_int,
        [
            c_size_t,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
            c_double,
            c_double,
            OPTIONS,
            POINTER(SYMMETRY),
        ],
    ),
    "pb_symmetry_free": (None, [SYMMETRY]),
    "pb_symmetry_count": (c_int, [SYMMETRY]),
    "pb_symmetry_group": (GROUP, [SYMMETRY, c_int]),
    "pb_symmetry_subgroup": (GROUP, [SYMMETRY, c_int]),
    "pb_symmetry_verdict": (c_int, [SYMMETRY, c_int]),
    "pb_symmetry_measure": (c_int, [SYMMETRY, c_int, c_int, POINTER(c_double), c_size_t]),
    "pb_map_move": (
        c_int,
        [
            c_size_t,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_double),
            c_size_t,
            OPTIONS,
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_slicer_new": (c_int, [c_size_t, c_size_t, POINTER(c_float), OPTIONS, POINTER(SLICER)]),
    "pb_slicer_free": (None, [SLICER]),
    "pb_slicer_apply": (
        c_int,
        [
            SLICER,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_backprojection_new": (c_int, [c_size_t, c_size_t, OPTIONS, POINTER(BACKPROJECTION)]),
    "pb_backprojection_free": (None, [BACKPROJECTION]),
    "pb_backprojection_add": (
        c_int,
        [
            BACKPROJECTION,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
        ],
    ),
    "pb_backprojection_maps": (c_int, [BACKPROJECTION, OPTIONS, POINTER(c_float), c_size_t]),
    "pb_backprojection_merge": (c_int, [BACKPROJECTION, BACKPROJECTION, OPTIONS]),
    "pb_backprojection_export_size": (c_size_t, [BACKPROJECTION]),
    "pb_backprojection_export": (c_int, [BACKPROJECTION, OPTIONS, POINTER(c_double), c_size_t]),
    "pb_backprojection_import": (c_int, [BACKPROJECTION, POINTER(c_double), c_size_t]),
    "pb_ctf": (
        c_int,
        [
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_double),
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_poses_from_euler": (
        c_int,
        [c_size_t, POINTER(c_double), POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_reconstruction_new": (c_int, [c_size_t, OPTIONS, POINTER(RECONSTRUCTION)]),
    "pb_reconstruction_free": (None, [RECONSTRUCTION]),
    "pb_reconstruction_add": (
        c_int,
        [
            RECONSTRUCTION,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
        ],
    ),
    "pb_reconstruction_size": (c_size_t, [c_size_t]),
    "pb_reconstruction_equations": (
        c_int,
        [RECONSTRUCTION, GROUP, OPTIONS, POINTER(c_float), c_size_t],
    ),
    "pb_reconstruct": (
        c_int,
        [
            c_size_t,
            POINTER(c_float),
            c_size_t,
            c_double,
            OPTIONS,
            POINTER(c_float),
            c_size_t,
            POINTER(c_float),
            c_size_t,
        ],
    ),
    "pb_model_new": (
        c_int,
        [
            GROUP,
            c_size_t,
            c_size_t,
            POINTER(c_double),
            c_size_t,
            POINTER(c_float),
            OPTIONS,
            POINTER(MODEL),
        ],
    ),
    "pb_model_with_modes": (
        c_int,
        [MODEL, GROUP, POINTER(c_int), POINTER(c_float), POINTER(c_float), OPTIONS, POINTER(MODEL)],
    ),
    "pb_model_with_sites": (
        c_int,
        [
            MODEL,
            c_int,
            c_size_t,
            POINTER(c_int),
            POINTER(c_float),
            POINTER(c_float),
            OPTIONS,
            POINTER(MODEL),
        ],
    ),
    "pb_model_free": (None, [MODEL]),
    "pb_model_state_count": (c_size_t, [MODEL]),
    "pb_model_change_count": (c_size_t, [MODEL]),
    "pb_model_export_size": (c_size_t, [MODEL]),
    "pb_model_export": (c_int, [MODEL, POINTER(c_double), c_size_t]),
    "pb_model_import": (c_int, [MODEL, POINTER(c_double), c_size_t, OPTIONS, POINTER(MODEL)]),
    "pb_model_evidence": (
        c_int,
        [
            MODEL,
            c_int,
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
            POINTER(c_int),
            POINTER(c_double),
            OPTIONS,
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_model_tune": (
        c_int,
        [MODEL, c_size_t, POINTER(c_double), OPTIONS, POINTER(c_double), c_size_t, POINTER(MODEL)],
    ),
    "pb_pass_new": (c_int, [MODEL, OPTIONS, POINTER(PASS)]),
    "pb_pass_free": (None, [PASS]),
    "pb_pass_add": (
        c_int,
        [
            PASS,
            c_int,
            c_size_t,
            POINTER(c_double),
            POINTER(c_float),
            POINTER(c_float),
            POINTER(c_int),
            POINTER(c_double),
            POINTER(c_double),
            POINTER(c_double),
            c_size_t,
        ],
    ),
    "pb_pass_merge": (c_int, [PASS, PASS]),
    "pb_pass_export_size": (c_size_t, [PASS]),
    "pb_pass_export": (c_int, [PASS, POINTER(c_double), c_size_t]),
    "pb_pass_import": (c_int, [PASS, POINTER(c_double), c_size_t]),
    "pb_pass_figure": (c_int, [PASS, c_int, POINTER(c_double), c_size_t]),
    "pb_pass_maps": (c_int, [PASS, c_int, OPTIONS, POINTER(c_float), c_size_t]),
    "pb_pass_step": (c_int, [PASS, c_int, c_double, OPTIONS, POINTER(MODEL)]),
    "pb_table_read": (c_int, [GROUP, c_char_p, OPTIONS, POINTER(TABLE)]),
    "pb_table_parse": (c_int, [GROUP, c_size_t, c_char_p, OPTIONS, POINTER(TABLE)]),
    "pb_table_free": (None, [TABLE]),
    "pb_table_min_degree": (c_int, [TABLE]),
    "pb_table_max_degree": (c_int, [TABLE]),
    "pb_table_irrep_number": (c_int, [TABLE, c_int]),
    "pb_table_repair_count": (c_size_t, [TABLE]),
    "pb_table_deviation": (c_double, [TABLE]),
    "pb_table_change_of_basis": (
        c_int,
        [TABLE, c_int, c_int, POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_from_table": (
        c_int,
        [TABLE, BASIS, c_size_t, POINTER(c_double), POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_to_table": (
        c_int,
        [TABLE, BASIS, c_size_t, POINTER(c_double), POINTER(c_double), POINTER(c_double), c_size_t],
    ),
    "pb_table_write": (c_int, [BASIS, c_int, c_int, OUTPUT, c_void_p]),
}

# End of the generated lines.
