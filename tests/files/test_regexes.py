import pickle
import re

import pytest

from workbench.files.regexes import regex


def test_an_expression_is_compiled_on_first_use_and_can_go_to_a_cluster():
    broken = regex("(")
    assert broken.pattern == "("
    with pytest.raises(re.error):
        broken.match("")
    assert pickle.loads(pickle.dumps(regex("a+", re.IGNORECASE))).findall("aA b") == ["aA"]
