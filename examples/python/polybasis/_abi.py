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

SONAME = "libpolybasis.so.1"
ALL_IRREPS = -1
MAX_AXIS_ORDER = 1000
MAX_BALL_RADIUS = 2048
MAX_DEGREE = 4096
HARMONICS = {"real": 0, "complex": 1}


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


def _opaque(name: str) -> Any:
    return POINTER(type(name, (Structure,), {}))


STATUS = ENUM = c_int
DOUBLES = POINTER(c_double)
FLOATS = POINTER(c_float)
INTS = POINTER(c_int)
SIZES = POINTER(c_size_t)
PROGRESS = CFUNCTYPE(c_int, c_double, c_void_p)
OUTPUT = CFUNCTYPE(c_int, POINTER(c_char), c_size_t, c_void_p)
OPTIONS = _opaque("pb_options")
GROUP = _opaque("pb_group")
BASIS = _opaque("pb_basis")
GRID = _opaque("pb_grid")
STATS = _opaque("pb_stats")
BALL = _opaque("pb_ball")
BALL_STATS = _opaque("pb_ball_stats")
TABLE = _opaque("pb_table")

# name: (result type, argument types), in the order of the header
FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {
    "pb_version": (c_char_p, []),
    "pb_last_error": (c_char_p, []),
    "pb_options_new": (STATUS, [POINTER(OPTIONS)]),
    "pb_options_free": (None, [OPTIONS]),
    "pb_options_set_threads": (STATUS, [OPTIONS, c_int]),
    "pb_options_set_memory_cap": (STATUS, [OPTIONS, c_size_t]),
    "pb_options_set_progress": (STATUS, [OPTIONS, PROGRESS, c_void_p]),
    "pb_group_new": (STATUS, [c_char_p, POINTER(GROUP)]),
    "pb_group_from_rotations": (STATUS, [c_size_t, DOUBLES, POINTER(GROUP)]),
    "pb_group_turn": (STATUS, [GROUP, DOUBLES, POINTER(GROUP)]),
    "pb_group_free": (None, [GROUP]),
    "pb_group_name": (c_char_p, [GROUP]),
    "pb_group_symbol": (c_char_p, [GROUP]),
    "pb_group_alias": (c_char_p, [GROUP, c_int]),
    "pb_group_frame": (STATUS, [GROUP, DOUBLES, c_size_t]),
    "pb_frame_count": (c_int, []),
    "pb_frame_name": (c_char_p, [c_int, c_int]),
    "pb_group_order": (c_int, [GROUP]),
    "pb_group_rotations": (STATUS, [GROUP, DOUBLES, c_size_t]),
    "pb_group_product": (c_int, [GROUP, c_int, c_int]),
    "pb_group_product_table": (STATUS, [GROUP, INTS, c_size_t]),
    "pb_group_inverse": (c_int, [GROUP, c_int]),
    "pb_group_class_count": (c_int, [GROUP]),
    "pb_group_class_of": (c_int, [GROUP, c_int]),
    "pb_group_axis_count": (c_int, [GROUP]),
    "pb_group_axes": (STATUS, [GROUP, DOUBLES, c_size_t]),
    "pb_group_axis_order": (c_int, [GROUP, c_int]),
    "pb_irrep_count": (c_int, [GROUP]),
    "pb_irrep_dim": (c_int, [GROUP, c_int]),
    "pb_irrep_name": (c_char_p, [GROUP, c_int]),
    "pb_irrep_find": (STATUS, [GROUP, c_char_p, INTS]),
    "pb_irrep_multiplicity": (c_int, [GROUP, c_int, c_int]),
    "pb_real_irreps": (STATUS, [GROUP, c_int, DOUBLES, c_size_t]),
    "pb_real_characters": (STATUS, [GROUP, c_int, DOUBLES, c_size_t]),
    "pb_complex_irrep_count": (c_int, [GROUP]),
    "pb_complex_irrep_dim": (c_int, [GROUP, c_int]),
    "pb_complex_irrep_name": (c_char_p, [GROUP, c_int]),
    "pb_complex_irrep_parent": (c_int, [GROUP, c_int]),
    "pb_complex_irrep_indicator": (c_int, [GROUP, c_int]),
    "pb_complex_irreps": (STATUS, [GROUP, c_int, DOUBLES, c_size_t]),
    "pb_complex_characters": (STATUS, [GROUP, c_int, DOUBLES, c_size_t]),
    "pb_frobenius_schur": (STATUS, [c_size_t, c_int, DOUBLES, INTS]),
    "pb_realify": (STATUS, [c_size_t, c_int, DOUBLES, DOUBLES, c_size_t, DOUBLES, c_size_t]),
    "pb_wigner_matrix": (STATUS, [c_int, DOUBLES, DOUBLES, c_size_t]),
    "pb_basis_new": (STATUS, [GROUP, c_int, c_int, c_int, OPTIONS, POINTER(BASIS)]),
    "pb_basis_bytes": (STATUS, [GROUP, c_int, c_int, c_int, OPTIONS, SIZES]),
    "pb_basis_free": (None, [BASIS]),
    "pb_basis_size": (c_size_t, [BASIS]),
    "pb_basis_group": (GROUP, [BASIS]),
    "pb_basis_min_degree": (c_int, [BASIS]),
    "pb_basis_max_degree": (c_int, [BASIS]),
    "pb_basis_irrep": (c_int, [BASIS]),
    "pb_basis_isa": (c_char_p, [BASIS]),
    "pb_basis_count": (c_size_t, [BASIS, c_int, c_int]),
    "pb_basis_index": (STATUS, [BASIS, c_int, c_int, c_int, c_int, SIZES]),
    "pb_basis_label": (STATUS, [BASIS, c_size_t, INTS, INTS, INTS, INTS]),
    "pb_basis_labels": (STATUS, [BASIS, INTS, c_size_t]),
    "pb_basis_coeffs": (STATUS, [BASIS, c_int, c_int, ENUM, DOUBLES, c_size_t]),
    "pb_basis_complex_coeffs": (STATUS, [BASIS, c_int, c_int, ENUM, DOUBLES, c_size_t]),
    "pb_basis_complex_size": (c_size_t, [BASIS, c_int]),
    "pb_basis_projector": (STATUS, [BASIS, c_int, c_int, c_int, c_int, ENUM, DOUBLES, c_size_t]),
    "pb_eval": (STATUS, [BASIS, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_eval_float": (STATUS, [BASIS, c_size_t, DOUBLES, FLOATS, c_size_t]),
    "pb_eval_angles": (STATUS, [BASIS, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_eval_complex": (STATUS, [BASIS, c_int, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_eval_gradient": (STATUS, [BASIS, c_size_t, DOUBLES, DOUBLES, c_size_t, DOUBLES, c_size_t]),
    "pb_harmonics_size": (c_size_t, [BASIS, ENUM]),
    "pb_to_harmonics": (STATUS, [BASIS, ENUM, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_from_harmonics": (STATUS, [BASIS, ENUM, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_synthesize": (STATUS, [BASIS, c_size_t, DOUBLES, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_synthesize_float": (
        STATUS,
        [BASIS, c_size_t, DOUBLES, c_size_t, DOUBLES, FLOATS, c_size_t],
    ),
    "pb_synthesize_gradient": (
        STATUS,
        [BASIS, c_size_t, DOUBLES, c_size_t, DOUBLES, DOUBLES, c_size_t],
    ),
    "pb_synthesize_adjoint": (
        STATUS,
        [BASIS, c_size_t, DOUBLES, c_size_t, DOUBLES, DOUBLES, DOUBLES, c_size_t],
    ),
    "pb_rotate": (STATUS, [BASIS, DOUBLES, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_rotate_by_element": (STATUS, [BASIS, c_int, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_power": (STATUS, [BASIS, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_project": (STATUS, [BASIS, c_int, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_grid_new": (STATUS, [BASIS, c_int, c_int, OPTIONS, POINTER(GRID)]),
    "pb_grid_free": (None, [GRID]),
    "pb_grid_theta_count": (c_int, [GRID]),
    "pb_grid_phi_count": (c_int, [GRID]),
    "pb_grid_thetas": (STATUS, [GRID, DOUBLES, c_size_t]),
    "pb_grid_points": (STATUS, [GRID, DOUBLES, c_size_t]),
    "pb_grid_weights": (STATUS, [GRID, DOUBLES, c_size_t]),
    "pb_grid_synthesize": (STATUS, [GRID, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_grid_analyze": (STATUS, [GRID, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_stats_new": (STATUS, [BASIS, c_size_t, OPTIONS, POINTER(STATS)]),
    "pb_stats_free": (None, [STATS]),
    "pb_stats_add": (STATUS, [STATS, c_size_t, DOUBLES]),
    "pb_stats_merge": (STATUS, [STATS, STATS]),
    "pb_stats_count": (c_size_t, [STATS]),
    "pb_stats_export_size": (c_size_t, [STATS]),
    "pb_stats_export": (STATUS, [STATS, DOUBLES, c_size_t]),
    "pb_stats_import": (STATUS, [STATS, DOUBLES, c_size_t]),
    "pb_stats_mean": (STATUS, [STATS, DOUBLES, c_size_t]),
    "pb_stats_block_size": (c_size_t, [STATS, c_int]),
    "pb_stats_covariance": (STATUS, [STATS, c_int, DOUBLES, DOUBLES, c_size_t]),
    "pb_stats_variance": (STATUS, [STATS, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_new": (STATUS, [BASIS, c_double, c_double, OPTIONS, POINTER(BALL)]),
    "pb_ball_free": (None, [BALL]),
    "pb_ball_basis": (BASIS, [BALL]),
    "pb_ball_radius": (c_double, [BALL]),
    "pb_ball_band_limit": (c_double, [BALL]),
    "pb_ball_size": (c_size_t, [BALL]),
    "pb_ball_radial_count": (c_size_t, [BALL, c_int]),
    "pb_ball_zeros": (STATUS, [BALL, c_int, DOUBLES, c_size_t]),
    "pb_ball_index": (STATUS, [BALL, c_int, c_int, c_int, c_int, c_int, SIZES]),
    "pb_ball_label": (STATUS, [BALL, c_size_t, INTS, INTS, INTS, INTS, INTS]),
    "pb_ball_labels": (STATUS, [BALL, INTS, c_size_t]),
    "pb_ball_eval_radial": (STATUS, [BALL, c_int, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_eval": (STATUS, [BALL, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_analyze": (
        STATUS,
        [BALL, c_size_t, c_size_t, c_size_t, DOUBLES, FLOATS, OPTIONS, DOUBLES, c_size_t],
    ),
    "pb_ball_synthesize": (
        STATUS,
        [BALL, c_size_t, c_size_t, c_size_t, DOUBLES, DOUBLES, OPTIONS, FLOATS, c_size_t],
    ),
    "pb_ball_convert": (STATUS, [BALL, BALL, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_rotate": (STATUS, [BALL, DOUBLES, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_project": (STATUS, [BALL, c_int, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_shells": (STATUS, [BALL, DOUBLES, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_power": (STATUS, [BALL, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_radial_power": (STATUS, [BALL, DOUBLES, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_shares": (STATUS, [BALL, c_size_t, DOUBLES, DOUBLES, c_size_t]),
    "pb_ball_stats_new": (STATUS, [BALL, OPTIONS, POINTER(BALL_STATS)]),
    "pb_ball_stats_free": (None, [BALL_STATS]),
    "pb_ball_stats_add": (STATUS, [BALL_STATS, c_size_t, DOUBLES, OPTIONS]),
    "pb_ball_stats_merge": (STATUS, [BALL_STATS, BALL_STATS, OPTIONS]),
    "pb_ball_stats_count": (c_size_t, [BALL_STATS]),
    "pb_ball_stats_export_size": (c_size_t, [BALL_STATS]),
    "pb_ball_stats_export": (STATUS, [BALL_STATS, DOUBLES, c_size_t]),
    "pb_ball_stats_import": (STATUS, [BALL_STATS, DOUBLES, c_size_t, OPTIONS]),
    "pb_ball_stats_mean": (STATUS, [BALL_STATS, DOUBLES, c_size_t]),
    "pb_ball_stats_variance": (
        STATUS,
        [BALL_STATS, c_size_t, c_size_t, c_size_t, DOUBLES, OPTIONS, FLOATS, c_size_t],
    ),
    "pb_table_read": (STATUS, [GROUP, c_char_p, OPTIONS, POINTER(TABLE)]),
    "pb_table_parse": (STATUS, [GROUP, c_size_t, c_char_p, OPTIONS, POINTER(TABLE)]),
    "pb_table_free": (None, [TABLE]),
    "pb_table_min_degree": (c_int, [TABLE]),
    "pb_table_max_degree": (c_int, [TABLE]),
    "pb_table_irrep_number": (c_int, [TABLE, c_int]),
    "pb_table_repair_count": (c_size_t, [TABLE]),
    "pb_table_deviation": (c_double, [TABLE]),
    "pb_table_change_of_basis": (STATUS, [TABLE, c_int, c_int, DOUBLES, DOUBLES, c_size_t]),
    "pb_from_table": (STATUS, [TABLE, BASIS, c_size_t, DOUBLES, DOUBLES, DOUBLES, c_size_t]),
    "pb_to_table": (STATUS, [TABLE, BASIS, c_size_t, DOUBLES, DOUBLES, DOUBLES, c_size_t]),
    "pb_table_write": (STATUS, [BASIS, c_int, ENUM, OUTPUT, c_void_p]),
}
