"""Print the performance table, on one core, after compilation: python -m benchmarks [GROUP ...]"""

import sys
import warnings

from benchmarks.common import hold_to_one_core, machine, timed

OTHER_CORES = hold_to_one_core()


def main(chosen):
    import treeviz_lc as tv
    from benchmarks import choosing, fitting, forest, others, page, smoothing, startup, trust
    from tests import reference
    from treeviz_lc._compile import warm_up_everything

    groups = {
        "fits": fitting.fits,
        "large": fitting.large,
        "real": fitting.real,
        "refit": fitting.refit,
        "em": others.em,
        "choosing": lambda: choosing.choosing(OTHER_CORES),
        "scoring": others.scoring,
        "check": trust.check,
        "outliers": trust.outliers,
        "intervals": lambda: trust.intervals(OTHER_CORES),
        "smoothing": smoothing.held_out,
        "t3": others.t3,
        "skeletons": others.skeletons,
        "reading": others.reading,
        "forest": forest.forest,
        "browser": lambda: page.browser(OTHER_CORES),
        "forest-page": lambda: page.forest_page(OTHER_CORES),
        "startup": startup.startup,
    }
    if unknown := set(chosen) - set(groups):
        return f"no group {', '.join(unknown)}; choose from {', '.join(groups)}"
    warnings.simplefilter("ignore", tv.ReadWarning)
    warm_up_everything()
    small = tv.paper_case(3).sample(5, random_state=0)
    baseline, slow = timed(lambda: reference.fit(small))
    seconds, fast = timed(lambda: tv.LogConcaveDensity().fit(small).score(small), 5)
    print(f"{machine()}.\nBaseline: the tests' plain reference fits 5 trees in {baseline:.1f} s ({slow:.5f}).")
    print(f"The package takes {seconds * 1000:.0f} ms ({fast:.5f}), {baseline / seconds:.0f} times less.\n")
    print("| work | measured | must reach | aim | ÷ baseline | note |\n|---|---|---|---|---|---|")
    missed = 0
    for name in chosen or groups:
        for row in groups[name]():
            print(row.line(baseline), flush=True)
            missed += row.value is not None and not row.holds
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
