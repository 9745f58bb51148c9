"""Which tests are slow, and which must share a process. The root conftest.py turns these into markers."""

from fnmatch import fnmatchcase

import pytest

#: Patterns for the ids of the tests that `--quick` leaves out, beside those that are marked `slow` where they stand.
#: A test belongs here if it takes about a second or more, with all its cases together.
_SLOW = (
    # These start a browser, a kernel or another Python.
    "tests/browser/*",
    "notebooks/*",
    "tests/solver/*",
    "tests/test_kernel_cache.py::*",
    "tests/test_package.py::test_with_*",
    "tests/test_package.py::test_ctrl_c_*",
    "tests/test_package.py::test_a_script_*",
    "tests/study/test_simulation.py::*",
    "tests/plotting/test_plot.py::test_no_widget_is_imported",
    "tests/*::test_*workers*",
    # These fit real files, or fit again and again.
    "docs/*",
    "tests/test_reference_data.py::*",
    "tests/cli/test_diagnostics.py::*",
    "tests/cli/test_commands.py::test_clusters_*",
    "tests/estimators/mixture/test_cross_validation.py::*",
    "tests/estimators/mixture/test_clustering.py::*",
    "tests/log_concave/test_density.py::test_fit_matches_the_plain_reference",
    "tests/log_concave/test_density.py::test_fit_ignores_order_*",
    "tests/log_concave/test_density.py::test_awkward_samples*",
    "tests/log_concave/test_density.py::test_regions_*",
    "tests/log_concave/test_density.py::test_t3_matches_*",
    "tests/estimators/solvers/test_optimum.py::test_no_density_beats_*",
    "tests/estimators/smoothing/test_smoothed.py::test_draws_*",
    "tests/estimators/smoothing/test_smoothed.py::test_regions_*",
    "tests/hulls/skeletons/test_skeletons.py::test_the_papers_origin_never_*",
    "tests/inference/test_intervals.py::test_intervals_are_as_wide_*",
    "tests/inference/test_intervals.py::test_rough_warm_*",
    "tests/io/files/test_damage.py::*",
    "tests/io/taxa/test_names.py::test_our_newick_*",
    "tests/io/trees/test_trees.py::test_memory_*",
    "tests/plotting/test_plot.py::test_trees_and_densities_*",
    "tests/study/test_known.py::test_ise_matches_*",
    "tests/study/test_known.py::test_mass_and_sampler*",
    # These take an explorer through every example, view or lesson.
    "tests/widgets/test_challenges.py::test_each_challenge_*",
    "tests/widgets/test_challenges.py::test_the_code_in_the_answers_*",
    "tests/widgets/views/test_choose_k.py::*",
    "tests/widgets/test_whole_board.py::*",
    "tests/widgets/test_explorer.py::test_closing_*",
    "tests/widgets/test_explorer.py::test_*every_view*",
    "tests/widgets/test_explorer.py::test_em_steps_*",
    "tests/widgets/test_explorer.py::test_random_gestures_*",
    "tests/widgets/test_faults.py::test_undo_*",
    "tests/widgets/test_faults.py::test_a_slow_open_*",
    "tests/widgets/test_faults.py::test_a_bug_in_*",
    "tests/widgets/test_files.py::test_a_save_comes_back_whole*",
    "tests/widgets/export/test_pictures.py::*",
    "tests/widgets/export/test_pixels.py::*",
    "tests/widgets/export/test_recordings.py::*",
    "tests/widgets/views/test_hull.py::test_a_large_sample_*",
    "tests/widgets/views/test_hull.py::test_each_new_point_*",
    "tests/widgets/views/test_diagnostics.py::test_intervals_*",
    "tests/widgets/views/test_diagnostics.py::test_a_mixture_*",
)


def markers_for(test_id: str) -> list[pytest.MarkDecorator]:
    """Give the markers that follow from a test's place and name."""
    file = test_id.partition("::")[0]
    markers = [pytest.mark.slow] if any(fnmatchcase(test_id, pattern) for pattern in _SLOW) else []
    if file.startswith("tests/browser/"):
        # One process runs them all, so that the servers start once and two browsers never compete.
        markers += [pytest.mark.browser, pytest.mark.xdist_group("browser")]
    elif file.endswith(".ipynb"):
        markers.append(pytest.mark.xdist_group(file))  # the cells share a kernel, and run in order
    return markers
