import pytest

import owzh_lib as ow


def test_text_stays_text_in_html():
    html = ow.Table(["<b>"], [["<script>&"]])._repr_html_()
    assert "&lt;b&gt;" in html and "&lt;script&gt;&amp;" in html and "<script>" not in html


def test_printed_values_keep_the_papers_digits():
    printed = ow.paper.TABLES["channel-sine"]
    text = str(ow.error_table({(256, 8): ow.Errors(0.03, 0.03, 0.03, 1e-5)}, "cells", printed))
    assert "0.0300 (0.0301)" in text and "(0.00298)" in text and "1.0e-05" in text


def test_a_short_row_is_refused():
    with pytest.raises(ValueError, match="row 0 has 1 entries for 2 columns"):
        ow.Table(["a", "b"], [[1]])
