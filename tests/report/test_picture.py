import matplotlib


def test_the_picture_is_saved_beside_the_usual_output(report, tmp_path):
    assert report("--plot", tmp_path / "report.PNG") == report()
    assert (tmp_path / "report.PNG").read_bytes().startswith(b"\x89PNG")


def test_the_picture_shows_a_replay_and_names_unstable_rules(report, log, tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        report(log([0, 1, 2], [30, 10, 20]), "--plot", tmp_path / "report.svg")
    drawn = (tmp_path / "report.svg").read_text(encoding="utf-8")
    assert "Unstable: resume, resample, restart" in drawn
    assert "replay of the log" in drawn
