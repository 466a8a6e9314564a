"""What the pages say at the edges: after a change of mind, and about awkward pairs of genes."""

import thp_core as thp


def test_the_headline_of_checks_counts_a_replication(app):
    held = thp.fit(thp.example("leukaemia")).test().replicate().edges.replicated
    text = app.go("Checks").click("Split in halves").text
    assert f"other half of the samples: {held.sum()} of {len(held)} links." in text
    assert "No check has passed" not in text
