"""Every version of every stored format must open for ever. Never regenerate these samples."""

import shutil

import pytest

import ijsp

SHOP = ijsp.Instance(
    [[(0, 3, 5.5), (1, 2)], [(1, 4, 6), (0, 1)]],
    [(6, 8), -7],
    [2, 1],
    [0, 1],
    job_names=["Beam", "Shaft"],
    machine_names=["Saw", "Lathe"],
)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_instances_and_schedules_of_version_1(root, suffix):
    samples = root / "tests" / "samples"
    assert ijsp.read(samples / f"instance-v1.{suffix}") == SHOP
    assert ijsp.read_schedule(samples / f"schedule-v1.{suffix}", SHOP) == ijsp.Schedule(
        SHOP, [0, 1, 0, 1]
    )


def test_a_set_up_of_version_1(root):
    assert ijsp.GeneticSetup.read(
        root / "tests" / "samples" / "setup-v1.json"
    ) == ijsp.GeneticSetup.paper("lex1")


def test_a_study_of_version_1(root, tmp_path):
    study = ijsp.study.Study(
        shutil.copytree(root / "tests" / "samples" / "study-v1", tmp_path / "study")
    )
    assert dict(study.instances) == {"sample": SHOP}
    assert [ijsp.Schedule(SHOP, row.sequence).tardiness for row in study.rows] == [
        (row.lower, row.upper) for row in study.rows
    ]
    assert len(study.rows) == 10
    assert study.tables()["table2"].rows[0][-1] == "optimal"
