import os
import subprocess
import sys

import pytest

from geodata.findings import texts
from service.code_pages import SPELL_OUT
from service.terms import labels
from tests.paths import ROOT


@pytest.mark.parametrize(
    ("text", "code_page", "written"),
    [
        ("0.15 m/s², w₀, −1.2, © 上海 η", "gbk", "0.15 m/s^2, w0, -1.2, (c) 上海 η"),
        ("10² 𠮷", "gbk", "10^2 \\U00020bb7"),
        ("βgz ≥ 1, Lǚ 沪", "cp1252", "betagz >= 1, Lu \\u6caa"),
    ],
)
def test_what_a_code_page_lacks_is_spelt_out(text, code_page, written):
    assert text.encode(code_page, SPELL_OUT).decode(code_page) == written


def test_none_of_our_own_text_needs_an_escape_in_code_page_936():
    own = [text for name in ("terms", "terminal") for pair in labels(name).values() for text in pair]
    own += [text for pair in texts().values() for text in pair.values()]
    assert [text for text in own if "\\u" in text.encode("gbk", SPELL_OUT).decode("gbk")] == []


def test_the_command_line_uses_it(tmp_path):
    command = [sys.executable, "-m", "service", "loads", str(tmp_path / "m².json")]
    variables = os.environ | {"PYTHONIOENCODING": "gbk"}
    done = subprocess.run(command, env=variables, capture_output=True, cwd=ROOT)
    assert "m^2.json" in done.stderr.decode("gbk")
