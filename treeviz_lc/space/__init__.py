"""Where trees live (the paper's section 2).

A `Space` (in `base`, `t3` and `t4`) knows its cells, their names and its geometry. A `Sample` is a list of
trees in one space. Users hold `Points`, a thin cover over a `Sample`; `as_sample` and `to_points` convert.
"""
