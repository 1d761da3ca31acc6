"""``ijsp simulate --output`` saves a plan in another form, without a new search."""

import ijsp


def test_the_saved_plan_is_the_given_one(cli):
    cli("solve", "i-ft06", "--method", "ga", "-o", "plan.json")
    assert cli("simulate", "i-ft06", "plan.json", "-o", "plan.csv")[0] == 0
    shop = ijsp.load("i-ft06")
    given, saved = (ijsp.read_schedule(name, shop) for name in ("plan.json", "plan.csv"))
    assert saved.starts.tolist() == given.starts.tolist()


def test_the_given_plan_is_not_overwritten(cli):
    cli("solve", "i-ft06", "--method", "ga", "-o", "plan.json")
    code, _, error = cli("simulate", "i-ft06", "plan.json", "-o", "plan.json")
    assert (code, "would be overwritten" in error) == (2, True)
