"""The few lines that join the browser's modules into one script."""

import pytest

from treeviz_lc.widgets import browser

LIBRARY = "export const one = 1;\nconst hidden = 2;\n"
UNJOINABLE = [
    'import library from "./library.js";',
    'import * as library from "./library.js";',
    'import { one as two } from "./library.js";',
    "import { one } from './library.js';",
    'import { one } from "a-package";',
    'import "./library.js";',
    'import { hidden } from "./library.js";',
    'import { one } from "./missing.js";',
    'import { one } from "./lesson.js";',
    'const library = import("./library.js");',
    "const here = import.meta.url;",
    "const two = 2;\nexport { two };",
    'export { one } from "./library.js";',
    "export default function two() {}",
    "export let two = 2;",
    "export const { two } = {};",
    "export function* two() {}",
    "const two = await 2;",
    'const end = "</script>";',
]


@pytest.fixture
def join(monkeypatch, tmp_path):
    def joined(source):
        (tmp_path / "library.js").write_text(LIBRARY)
        (tmp_path / "lesson.js").write_text(source)
        return browser.script.__wrapped__("lesson")

    monkeypatch.setattr(browser, "files", lambda _: tmp_path)
    return joined


@pytest.mark.parametrize("source", UNJOINABLE)
def test_a_form_that_cannot_be_joined_is_refused_by_the_files_name(join, source):
    with pytest.raises(ValueError, match=r"^lesson\.js cannot be joined"):
        join(source)


def test_comments_may_speak_of_any_form(join):
    script = join('/** @import { A } from "./a.js" */\n// export default\nimport {\n  one,\n} from "./library.js";\n')
    assert script.index('modules["library"] =') < script.index('one } = modules["library"]')
